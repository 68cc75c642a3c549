// The discrete phase points of GDTWA (Lang, Vendrell and Hauke, J. Chem. Phys. 155, 024111 (2021)). For the state s,
// A = |s><s| + |s><w| + |w><s| with w_j = (+-1 +- i) / 2 on every other state, and that has the rank 2.

import { add, call, divide, isNode, select, type Value } from "../ensemble/graph.ts";
import { conjugated, type Pair, pair, pairProduct, pairSum, squaredSize, weighted } from "../ensemble/pair.ts";
import type { Mixture } from "./electrons.ts";

/** The eigenvalues of A. */
export const pointWeights = (size: number): number[] => [1, -1].map((sign) => (1 + sign * Math.sqrt(2 * size - 1)) / 2);

/** From a pure state, and two normal deviates for each state, of which the signs are used. */
export function phasePoint(state: readonly Pair[], normals: readonly Value[]): Mixture {
  const sizes = state.map(squaredSize);
  const pivot = sizes.some(isNode) ? 0 : sizes.indexOf(Math.max(...(sizes as number[])));
  const half = (normal: Value): Value => select(normal, 0.5, -0.5);
  const signs = state.map((_, j) => (j === pivot ? pair(0) : pair(half(normals[2 * j]), half(normals[2 * j + 1]))));
  // The reflection in u = state + phase |pivot> takes the pivot to the state, and the other states to its complement.
  const modulus = call("sqrt", sizes[pivot]);
  const phase = pair(
    ...([state[pivot].re, state[pivot].im].map((part, k) => select(modulus, divide(part, modulus), 1 - k)) as [
      Value,
      Value,
    ]),
  );
  const overlap = pairSum(state.map((amplitude, j) => pairProduct(conjugated(amplitude), signs[j])));
  const share = weighted(divide(-1, add(1, modulus)), overlap);
  const other = state.map((amplitude, j) =>
    pairSum([signs[j], pairProduct(share, j === pivot ? pairSum([amplitude, phase]) : amplitude)]),
  );
  return pointWeights(state.length).map((weight) => {
    const scale = 1 / Math.sqrt(weight * weight + (state.length - 1) / 2);
    return {
      weight,
      vector: state.map((amplitude, j) => weighted(scale, pairSum([weighted(weight, amplitude), other[j]]))),
    };
  });
}
