// Levels of rotating molecules, and vibrational levels in curvilinear coordinates.

import type { Listing } from "../method.ts";

export const rotationMethods: Listing[] = [
  ["watson", async () => (await import("./watson.ts")).watson],
  ["jacobi-wilson", async () => (await import("./curvilinear.ts")).jacobiWilson],
  ["radau", async () => (await import("./curvilinear.ts")).radau],
  ["jacobi", async () => (await import("./curvilinear.ts")).jacobi],
  ["iterative-mctdh", async () => (await import("../iterative/method.ts")).iterativeMctdh],
];
