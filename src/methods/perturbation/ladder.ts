// Operators in the ladder operators of the normal modes, in symmetric order. Index 2k stands for a_k, and 2k + 1 for
// its adjoint. An operator is sum_n (1/n!) sum f(i_1, ..., i_n) b_i1 ... b_in, with symmetric coefficients f.

import type { Polynomial } from "../../model/molecule/polynomial.ts";

/** The excited modes of a harmonic state, ascending, and repeated for each quantum. */
export type State = readonly number[];

export const lowering = (mode: number): number => 2 * mode;
export const raising = (mode: number): number => 2 * mode + 1;
export const modeOf = (index: number): number => index >> 1;
export const adjoint = (index: number): number => index ^ 1;
/** [b, adjoint of b] */
export const commutator = (index: number): number => (index & 1 ? -1 : 1);

export function quantaOf(state: State, mode: number): number {
  const first = state.indexOf(mode);
  return first < 0 ? 0 : state.lastIndexOf(mode) - first + 1;
}

/** The fewest ladder operators that turn `from` into `to`, in ascending order. */
export function stepsBetween(to: State, from: State): number[] {
  const steps: number[] = [];
  for (let i = 0, j = 0; i < to.length || j < from.length; ) {
    if (to[i] === from[j]) [i, j] = [i + 1, j + 1];
    else if (j === from.length || to[i] < from[j]) steps.push(raising(to[i++]));
    else steps.push(lowering(from[j++]));
  }
  return steps;
}

/** <to| product of the steps |from>, over the factorials of their repetitions. */
export function amplitude(steps: readonly number[], from: State): number {
  return steps.reduce((value, index, at) => {
    const [repeat, quanta] = [at - steps.indexOf(index) + 1, quantaOf(from, modeOf(index))];
    return (value * Math.sqrt(index & 1 ? quanta + repeat : quanta - repeat + 1)) / repeat;
  }, 1);
}

/** The sum, over the ways to give each slot a variable of its mode, of the signs that a and its adjoint have in d. */
function signedOrders(variables: readonly number[], modes: readonly number[], raised: number, count: number): number {
  const from = (slot: number, used: number): number => {
    if (slot === modes.length) return 1;
    let sum = 0;
    variables.forEach((variable, at) => {
      if ((used >> at) & 1 || variable % count !== modes[slot]) return;
      sum += (variable >= count && (raised >> slot) & 1 ? -1 : 1) * from(slot + 1, used | (1 << at));
    });
    return sum;
  };
  return from(0, 0);
}

/** The coefficients of a symbol of degree four or less, with q = (a + a+)/sqrt 2 and d = (a - a+)/sqrt 2. */
export class Ladder {
  /** For each sorted list of modes, a coefficient for each choice of which are raised. */
  readonly #blocks = new Map<number, number[]>();

  constructor(
    symbol: Polynomial,
    readonly modes: number,
  ) {
    const patterns = new Map<string, number[]>();
    for (const { coefficient, variables } of symbol) {
      const sorted = variables.map((variable) => variable % modes).sort((a, b) => a - b);
      const shape = variables.map((variable) => sorted.indexOf(variable % modes) + (variable < modes ? 0 : 4)).join();
      const pattern =
        patterns.get(shape) ??
        Array.from(
          { length: 1 << sorted.length },
          (_, raised) => signedOrders(variables, sorted, raised, modes) / Math.sqrt(1 << sorted.length),
        );
      patterns.set(shape, pattern);
      const key = this.#key(sorted);
      const block = this.#blocks.get(key);
      this.#blocks.set(
        key,
        pattern.map((weight, raised) => weight * coefficient + (block?.[raised] ?? 0)),
      );
    }
  }

  #key(modes: readonly number[]): number {
    return modes.reduce((key, mode) => key * (this.modes + 1) + mode + 1, 0);
  }

  at(...indices: number[]): number {
    indices.sort((a, b) => a - b);
    const block = this.#blocks.get(this.#key(indices.map(modeOf)));
    return block?.[indices.reduce((raised, index, slot) => raised | ((index & 1) << slot), 0)] ?? 0;
  }
}
