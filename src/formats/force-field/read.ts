// Readers of the force fields that other programs write. See docs/force-fields.md.

export { readGaussian } from "./gaussian.ts";
export { readMidas } from "./midas.ts";
