// Transition moments from the ground state. The dipole D1 + D2 + D3 takes the contact transformations of the
// Hamiltonian, S and the quartic S', which gives D1 + (D2 + [S, D1]) + (D3 + [S, D2 + [S, D1] / 2] + [S', D1]).
// Resonant terms are in neither S nor S', so no small denominator arises; they act through the polyads' eigenvectors.

import type { Effective } from "./effective.ts";
import { adjoint, amplitude, commutator, type Ladder, lowering, raising, type State, stepsBetween } from "./ladder.ts";

/** <state| D |ground> for one component. It vanishes beyond three quanta. */
export function transitionMoments(
  effective: Effective,
  dipole: Ladder,
  coupled: (first: State, second: State) => boolean,
): (state: State) => number {
  const size = 2 * effective.modes;
  const indices = Array.from({ length: size }, (_, index) => index);
  /** The coefficient at a, b of [S, f], from those of f at each index. */
  const bracket = (a: number, b: number, other: readonly number[]): number => {
    const generator = effective.generator.re.subarray((a * size + b) * size);
    return indices.reduce((sum, m) => sum + commutator(m) * generator[m] * other[adjoint(m)], 0);
  };
  const linear = indices.map((index) => dipole.at(index));
  const halfway = indices.map((a) => indices.map((b) => dipole.at(a, b) + bracket(a, b, linear) / 2));
  const cubic = (a: number, b: number, c: number): number =>
    dipole.at(a, b, c) + bracket(a, b, halfway[c]) + bracket(a, c, halfway[b]) + bracket(b, c, halfway[a]);
  /** <to| S' |from> */
  const rotation = (to: State, from: State): number => {
    const gap = effective.gain(stepsBetween(to, from));
    return gap === 0 || coupled(to, from) ? 0 : effective.element(to, from) / gap;
  };
  const mixing = (state: State, mode: number): number => {
    const slope = linear[raising(mode)];
    if (slope === 0) return 0;
    const at = state.indexOf(mode);
    const neighbours = [[...state, mode].sort((a, b) => a - b), ...(at < 0 ? [] : [state.toSpliced(at, 1)])];
    const back = neighbours.reduce(
      (sum, other) => sum + amplitude(stepsBetween(state, other), other) * rotation(other, []),
      0,
    );
    return slope * (rotation(state, [mode]) - back);
  };
  return (state) => {
    if (state.length === 0 || state.length > 3) return 0;
    const steps = state.map(raising);
    const [a, b, c] = steps;
    if (state.length === 2) return amplitude(steps, []) * (dipole.at(a, b) + bracket(a, b, linear));
    let moment = state.length === 1 ? linear[a] : amplitude(steps, []) * cubic(a, b, c);
    for (let mode = 0; mode < effective.modes; mode++) {
      moment += mixing(state, mode);
      if (state.length === 1) moment += cubic(a, lowering(mode), raising(mode)) / 2;
    }
    return moment;
  };
}
