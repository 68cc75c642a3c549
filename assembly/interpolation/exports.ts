export { interpolate } from "./interpolate";
