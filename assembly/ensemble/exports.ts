export { runAdaptive } from "./adaptive";
export { execute } from "./machine";
export { runSplit } from "./split";
export { fillNormals } from "./stream";
export { mergeMoments } from "./tally";
