export { applyOperator } from "./apply";
export { contract } from "./contract";
