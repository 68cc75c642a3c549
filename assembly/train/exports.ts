export { pickSlices, productCore } from "./cores";
export { maxVolume } from "./max-volume";
