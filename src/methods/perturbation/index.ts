// Vibrational perturbation theory.

import type { Listing } from "../method.ts";

export const perturbationMethods: Listing[] = [["vpt2", async () => (await import("./method.ts")).vpt2]];
