export { addClusterTerm, clusterFunctions } from "./clusters";
export { logOverlap, rotateModals } from "./modal";
export { hartreeResidual, hartreeSlope } from "./slope";
