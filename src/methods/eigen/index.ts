// Eigenvalues by Lanczos, Davidson and relaxation.

import type { Listing } from "../method.ts";

export const eigenMethods: Listing[] = [
  ["lanczos", async () => (await import("./lanczos.ts")).lanczos],
  ["relaxation", async () => (await import("./relaxation.ts")).relaxation],
];
