export { addEntrywise, fillGaussians } from "./entries";
export { orthogonalise } from "./orthogonalise";
