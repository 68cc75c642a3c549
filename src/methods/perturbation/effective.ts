// The contact transformation exp(S) H exp(-S) to second order (Van Vleck). S removes the cubic terms H3 but for the
// resonant ones R, and leaves H0 + R + W with W = H4 + [S, H3 + R] / 2. In symmetric order the commutator of two cubic
// operators is their Poisson bracket and a constant, so each element of W costs one sum over the modes.

import { quarticBracket } from "../../../bindings/series.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import {
  adjoint,
  amplitude,
  commutator,
  type Ladder,
  lowering,
  modeOf,
  quantaOf,
  raising,
  type State,
  stepsBetween,
} from "./ladder.ts";
import type { Fermi, Shell } from "./resonances.ts";

/** Two cubic tensors. */
export const effectiveBytes = (modes: number): number => 2 * 8 * 8 * modes * modes * modes;

/** Its tensors are kept. */
export class Effective {
  readonly modes: number;
  /** S */
  readonly generator: Tensor;
  /** (H3 + R) / 2, with its last index ready to be summed against that of S. */
  readonly #partner: Tensor;
  readonly #constant: number;
  /** The coefficients of W with two given steps, and a raising and a lowering of each mode. */
  readonly #spectators = new Map<number, number[]>();
  readonly #isResonant: (steps: readonly number[]) => boolean;

  constructor(
    readonly hamiltonian: Ladder,
    readonly frequencies: readonly number[],
    shells: readonly Shell[],
    resonances: readonly Fermi[],
  ) {
    this.modes = frequencies.length;
    const shellOf = frequencies.map((_, mode) => shells.findIndex(({ modes }) => modes.includes(mode)));
    const keys = new Set(resonances.map(({ single, pair }) => [...pair, single].join()));
    this.#isResonant = (steps) => {
      const [j, k, single] = steps.toSorted((a, b) => shellOf[modeOf(a)] - shellOf[modeOf(b)]);
      const exchanges = (j & 1) === (k & 1) && (j & 1) !== (single & 1);
      return exchanges && keys.has([j, k, single].map((index) => shellOf[modeOf(index)]).join());
    };
    const size = 2 * this.modes;
    this.generator = Tensor.zeros([size, size, size], 1).keep();
    this.#partner = Tensor.zeros([size, size, size], 1).keep();
    this.#constant = hamiltonian.at() + this.#fill(this.generator.re, this.#partner.re);
  }

  /** Returns the constant of the commutator. */
  #fill(generator: Float64Array, partner: Float64Array): number {
    const size = 2 * this.modes;
    let constant = 0;
    for (let a = 0; a < size; a++) {
      for (let b = a; b < size; b++) {
        for (let c = b; c < size; c++) {
          const value = this.hamiltonian.at(a, b, c);
          if (value === 0) continue;
          const gap = this.gain([a, b, c]);
          const resonant = gap === 0 || this.#isResonant([a, b, c]);
          for (const [i, j, k] of [
            [a, b, c],
            [a, c, b],
            [b, a, c],
            [b, c, a],
            [c, a, b],
            [c, b, a],
          ]) {
            generator[(i * size + j) * size + k] = resonant ? 0 : value / gap;
            partner[(i * size + j) * size + adjoint(k)] = -commutator(k) * (resonant ? value : value / 2);
          }
          const orders = a === c ? 1 : a === b || b === c ? 3 : 6;
          if (!resonant)
            constant += (orders * commutator(a) * commutator(b) * commutator(c) * value * value) / (48 * gap);
        }
      }
    }
    return constant;
  }

  /** The harmonic energy that some ladder operators add. */
  gain(steps: readonly number[]): number {
    return steps.reduce((sum, index) => sum - commutator(index) * this.frequencies[modeOf(index)], 0);
  }

  #quartic(a: number, b: number, c: number, d: number): number {
    return this.hamiltonian.at(a, b, c, d) + quarticBracket(this.generator, this.#partner, a, b, c, d);
  }

  #withSpectators(a: number, b: number): number[] {
    const key = 2 * this.modes * a + b;
    const row =
      this.#spectators.get(key) ?? this.frequencies.map((_, k) => this.#quartic(a, b, lowering(k), raising(k)));
    this.#spectators.set(key, row);
    return row;
  }

  /** The coefficient of (n_k + 1/2)(n_l + 1/2) in the energy, from the quartic terms and from the cubic ones. */
  anharmonicity(k: number, l: number): { quartic: number; cubic: number } {
    const share = k === l ? 0.25 : 1;
    const quartic = share * this.hamiltonian.at(lowering(k), raising(k), lowering(l), raising(l));
    return { quartic, cubic: share * this.#withSpectators(lowering(k), raising(k))[l] - quartic };
  }

  /** Without the couplings of resonances. */
  energy(state: State): number {
    const filling = this.frequencies.map((_, mode) => quantaOf(state, mode) + 0.5);
    return filling.reduce((sum, n, k) => {
      const row = this.#withSpectators(lowering(k), raising(k));
      let shift = 0;
      for (let l = 0; l < k; l++) shift += row[l] * filling[l];
      return sum + n * (this.frequencies[k] + shift) + (row[k] * (n * n + 0.25)) / 4;
    }, this.#constant);
  }

  /** <to| R + W |from>, for states that differ. */
  element(to: State, from: State): number {
    const steps = stepsBetween(to, from);
    const [a, b, c, d] = steps;
    if (steps.length === 4) return amplitude(steps, from) * this.#quartic(a, b, c, d);
    if (steps.length === 3) return this.#isResonant(steps) ? amplitude(steps, from) * this.hamiltonian.at(a, b, c) : 0;
    if (steps.length !== 2) return 0;
    const sum = this.#withSpectators(a, b).reduce((total, coefficient, k) => {
      const [before, after] = [quantaOf(from, k), quantaOf(to, k)];
      return total + (coefficient * (before + after + 1)) / (2 * (Math.abs(after - before) + 1));
    }, 0);
    return amplitude(steps, from) * sum;
  }
}
