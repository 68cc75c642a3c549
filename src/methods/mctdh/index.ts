// MCTDH as the lecture notes give it.

import type { Listing } from "../method.ts";

export const mctdhMethods: Listing[] = [["mctdh", async () => (await import("./method.ts")).mctdh]];
