// The methods that rest on classical trajectories.

import type { Listing } from "../method.ts";

export const trajectoryMethods: Listing[] = [
  ["ehrenfest", async () => (await import("./method.ts")).ehrenfest],
  ["gdtwa", async () => (await import("./method.ts")).gdtwa],
  ["mv-rpmd", async () => (await import("./ring-method.ts")).ringPolymer],
];
