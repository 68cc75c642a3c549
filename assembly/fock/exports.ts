export { countingStatistics } from "./counting";
export { holeDiagonal, moveHoles, sweepHoles } from "./holes";
export { listOccupations, matchOccupations, raisingTable } from "./occupations";
export { foldPairs, rowProducts } from "./orbitals";
