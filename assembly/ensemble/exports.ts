export { runAdaptive } from "./adaptive";
export { runSplit } from "./split";
export { fillNormals } from "./stream";
export { mergeMoments } from "./tally";
export { execute } from "./machine";
