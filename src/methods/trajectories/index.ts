// The methods that rest on classical trajectories or configurations.

import type { Listing } from "../method.ts";

export const trajectoryMethods: Listing[] = [
  ["ehrenfest", async () => (await import("./method.ts")).ehrenfest],
  ["gdtwa", async () => (await import("./method.ts")).gdtwa],
  ["mv-rpmd", async () => (await import("./ring-method.ts")).ringPolymer],
  ["guided-basis", async () => (await import("../static/guided.ts")).guidedBasis],
  ["icwf", async () => (await import("../static/conditional.ts")).icwf],
];
