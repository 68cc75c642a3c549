// The states that resonances couple, and their matrices (VPT2+K: Rosnik and Polik, Mol. Phys. 112, 261 (2014)).

import { mapBinary } from "../../../bindings/elementary.ts";
import { hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { mean } from "../../model/lists.ts";
import { leadingRows } from "../vibrations/labels.ts";
import type { Effective } from "./effective.ts";
import { modeOf, type State, stepsBetween } from "./ladder.ts";
import type { Shell } from "./resonances.ts";
import type { Multiplet } from "./states.ts";

/** Between two states, by their numbers. */
type Coupling = readonly [first: number, second: number, value: number];

interface Polyad {
  states: State[];
  /** Without the couplings. */
  energies: number[];
  couplings: Coupling[];
}

export interface Eigenstate {
  energy: number;
  /** The harmonic state that names it. No two eigenstates share one. */
  leading: State;
  weight: number;
  /** The heaviest of the others. */
  second?: { state: State; weight: number };
  /** Of the properties that `solvePolyad` was given. */
  sums: number[];
}

/** A Darling-Dennison coupling is kept if it is this share of its gap, and the gap this share of a frequency at most. */
const LEAST_MIXING = 0.1;
const WIDEST_GAP = 0.25;
/** Relative to the frequencies. */
const NOISE = 1e-11;
const LARGEST_POLYAD = 5000;

/** Finds the couplings of one multiplet after another, and then sorts the states into polyads. */
export class PolyadSearch {
  readonly #states: State[];
  readonly #energies: number[];
  /** The numbers of each multiplet's states. */
  readonly #members: number[][];
  readonly #couplings: Coupling[] = [];

  /** The multiplets stand by rising energy. A coupling may change the quanta of `reach` shells at most. */
  constructor(
    readonly effective: Effective,
    readonly shells: readonly Shell[],
    readonly multiplets: readonly Multiplet[],
    readonly reach: number,
  ) {
    this.#states = multiplets.flatMap(({ states }) => states);
    this.#energies = this.#states.map((state) => effective.energy(state));
    let count = 0;
    this.#members = multiplets.map(({ states }) => states.map(() => count++));
  }

  #block(first: number, second: number): Coupling[] {
    const least = NOISE * this.shells[0].frequency;
    return this.#members[first].flatMap((a) =>
      this.#members[second].flatMap((b): Coupling[] => {
        const value = a < b ? this.effective.element(this.#states[a], this.#states[b]) : 0;
        return Math.abs(value) > least ? [[a, b, value]] : [];
      }),
    );
  }

  /** Within a multiplet, and with those above it. */
  couple(first: number): void {
    const { multiplets, shells } = this;
    const widest = WIDEST_GAP * shells[shells.length - 1].frequency;
    const level = (multiplet: number): number => mean(this.#members[multiplet].map((state) => this.#energies[state]));
    for (let second = first; second < multiplets.length; second++) {
      const gap = multiplets[second].energy - multiplets[first].energy;
      if (gap > widest) break;
      const steps = stepsBetween(multiplets[first].shells, multiplets[second].shells);
      if (steps.length > 4 || new Set(steps).size > this.reach) continue;
      if (steps.length > 0 && gap > WIDEST_GAP * shells[modeOf(steps[0])].frequency) continue;
      const block = this.#block(first, second);
      if (block.length === 0) continue;
      const size = Math.min(this.#members[first].length, this.#members[second].length);
      const strength = Math.sqrt(block.reduce((sum, [, , value]) => sum + value * value, 0) / size);
      if (steps.length === 3 || strength >= LEAST_MIXING * Math.min(gap, Math.abs(level(first) - level(second))))
        for (const coupling of block) this.#couplings.push(coupling);
    }
  }

  /** Whether two states are coupled in a polyad, and not by the transformation. */
  coupled(): (first: State, second: State) => boolean {
    const keys = new Set(this.#couplings.map(([a, b]) => `${this.#states[a]} ${this.#states[b]}`));
    return (a, b) => keys.has(`${a} ${b}`) || keys.has(`${b} ${a}`);
  }

  polyads(): Polyad[] {
    const roots = this.#states.map((_, state) => state);
    const rootOf = (state: number): number => {
      while (roots[state] !== roots[roots[state]]) roots[state] = roots[roots[state]];
      return roots[state];
    };
    for (const [a, b] of this.#couplings) roots[rootOf(a)] = rootOf(b);
    const polyads = new Map<number, Polyad>();
    const places = this.#states.map((state, number) => {
      const polyad = polyads.get(rootOf(number)) ?? { states: [], energies: [], couplings: [] };
      polyads.set(rootOf(number), polyad);
      polyad.energies.push(this.#energies[number]);
      return polyad.states.push(state) - 1;
    });
    for (const [a, b, value] of this.#couplings) polyads.get(rootOf(a))?.couplings.push([places[a], places[b], value]);
    return [...polyads.values()];
  }
}

/** For each column of an orthogonal matrix a row of its own. The largest weights choose first. */
function namingRows(vectors: Float64Array, size: number): number[] {
  const rows = new Array<number>(size).fill(-1);
  const taken = new Set<number>();
  for (const least of [0.1, 0.01, 0]) {
    const entries: number[] = [];
    const isFree = (at: number): boolean => rows[at % size] < 0 && !taken.has(Math.floor(at / size));
    for (let at = 0; at < size * size; at++) if (Math.abs(vectors[at]) >= least && isFree(at)) entries.push(at);
    for (const at of entries.sort((a, b) => Math.abs(vectors[b]) - Math.abs(vectors[a]))) {
      if (!isFree(at)) continue;
      rows[at % size] = Math.floor(at / size);
      taken.add(rows[at % size]);
    }
  }
  return rows;
}

/** `amplitudes` of the harmonic states are summed with an eigenvector's entries, and then `means` with their squares. */
export function solvePolyad(
  { states, energies, couplings }: Polyad,
  amplitudes: number[][],
  means: number[][],
): Eigenstate[] {
  const size = states.length;
  if (size > LARGEST_POLYAD) {
    throw new InputError(
      `Resonances couple ${size} states, more than the limit of ${LARGEST_POLYAD}. Ask for fewer levels, or raise "vpt2.threshold".`,
      "levels",
    );
  }
  return scope(() => {
    const matrix = Tensor.zeros([size, size], 1);
    const entries = matrix.re;
    for (let state = 0; state < size; state++) entries[state * (size + 1)] = energies[state];
    for (const [a, b, value] of couplings) entries[a * size + b] = entries[b * size + a] = value;
    const { values, vectors } = hermitianEigen(matrix);
    const sum = (rows: number[][], weights: Tensor): Tensor[] =>
      rows.map((row) => multiply(Tensor.from([1, size], row), weights));
    const sums = [...sum(amplitudes, vectors), ...sum(means, mapBinary("*", vectors, vectors))];
    const rows = namingRows(vectors.re, size);
    const leaders = leadingRows(vectors.re, size);
    return values.map((energy, level) => {
      const entry = vectors.re[rows[level] * size + level];
      const other = leaders[level].find(({ row, weight }) => row !== rows[level] && weight > 0);
      return {
        energy,
        leading: states[rows[level]],
        weight: entry * entry,
        second: other && { state: states[other.row], weight: other.weight },
        sums: sums.map((row) => row.re[level]),
      };
    });
  });
}
