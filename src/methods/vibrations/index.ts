// Variational vibrational levels.

import type { Listing } from "../method.ts";

export const vibrationsMethods: Listing[] = [
  ["vscf", async () => (await import("./vscf.ts")).vscf],
  ["vci", async () => (await import("./vci.ts")).vci],
  ["mfci", async () => (await import("./mfci.ts")).mfci],
  ["contracted", async () => (await import("./contracted.ts")).contracted],
];
