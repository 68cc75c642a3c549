export { indexConfigurations } from "./configurations";
export { adoptOutsiders, countResidual, sumResidual } from "./residual";
export { assembleSparse, divideByGaps, mirrorSparse, multiplySparse } from "./sparse";
