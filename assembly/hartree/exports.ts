export { logOverlap, rotateModals } from "./modal";
export { hartreeResidual, hartreeSlope } from "./slope";
