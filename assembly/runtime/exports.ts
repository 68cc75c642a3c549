export { allocate, bytesInUse, release } from "./heap";
export { closePool, poolAddress, recoverCaller, recoverHelper, serve, useHelpers } from "./threads";
