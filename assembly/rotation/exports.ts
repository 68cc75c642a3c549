export { inverseInertia } from "./inertia";
export { polysphericalMetric } from "./polyspherical";
export { prunedStep, weighEntries } from "./pruned";
