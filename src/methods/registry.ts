import { eigenMethods } from "./eigen/index.ts";
import { hartreeMethods } from "./hartree/index.ts";
import { mctdhMethods } from "./mctdh/index.ts";
import type { Listing } from "./method.ts";
import { particlesMethods } from "./particles/index.ts";
import { perturbationMethods } from "./perturbation/index.ts";
import { rotationMethods } from "./rotation/index.ts";
import { trajectoryMethods } from "./trajectories/index.ts";
import { vibrationsMethods } from "./vibrations/index.ts";

/** Every method by name, loaded when it is used. */
export const METHODS: ReadonlyMap<string, Listing[1]> = new Map<string, Listing[1]>([
  ["grid", async () => (await import("./grid/method.ts")).grid],
  [
    "tree",
    async (task) =>
      task === "levels" ? (await import("./vibrations/tree.ts")).treeLevels : (await import("./tree/method.ts")).tree,
  ],
  ...mctdhMethods,
  ...hartreeMethods,
  ["tt-soft", async () => (await import("./tt-soft/method.ts")).ttSoft],
  ...trajectoryMethods,
  ...eigenMethods,
  ...vibrationsMethods,
  ...perturbationMethods,
  ...rotationMethods,
  ...particlesMethods,
]);
