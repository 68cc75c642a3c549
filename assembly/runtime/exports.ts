export { allocate, bytesInUse, limitHeap, release } from "./heap";
export {
  chunksHelped,
  createPool,
  enlist,
  helpersEnlisted,
  recoverCaller,
  recoverHelper,
  serve,
  useHelpers,
} from "./threads";
