// A step of mean-field configuration interaction (Cassam-Chenai and Lievin, Int. J. Quantum Chem. 93, 245 (2003)):
// parts are joined into groups, each group is solved in the field of the others, and its states make it one part.

import { Configurations } from "../../../bindings/configurations.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { type Eigenstates, lowestStates } from "./eigenstates.ts";
import { leadingRows } from "./labels.ts";
import { type ModalFactor, type ModalOperator, modalFactor, remembering } from "./modal-operator.ts";
import { couplingsOf } from "./moves.ts";
import { configurationsWithin, quantaCosts } from "./truncation.ts";

/** Some modes of the model, with states that stand for them as one mode. */
export interface Part {
  modes: number[];
  /** From the lowest. */
  energies: number[];
  /** For each state, the quantum numbers of `modes` in its leading configuration. */
  leading: number[][];
}

export interface Stage {
  parts: Part[];
  hamiltonian: ModalOperator;
  dipole: ModalOperator[];
  /** A typical excitation energy. */
  quantum: number;
}

export interface GroupLimits {
  /** Numbers of parts, ascending. */
  members: number[];
  quanta: number;
  energy: number;
  keep: number;
}

/** Its matrix may be dense. */
const MOST_CONFIGURATIONS = 12_000;
/** In units of the quantum. */
const ACCURACY = 1e-12;
const NOISE = 1e-14;

/** The products of the states of some parts. Its memory is kept until `free`. */
export class Group {
  readonly set: Configurations;
  states: Eigenstates | undefined;
  readonly #parts: Part[];
  readonly #products = new Map<string, ModalFactor[]>();
  readonly #numbers = new Map<ModalFactor, number>();
  readonly #matrices = new Map<ModalFactor[], Sparse>();
  readonly #means = new Map<ModalFactor[], number>();
  readonly #local = remembering((factor: ModalFactor) => ({
    ...factor,
    mode: this.limits.members.indexOf(factor.mode),
  }));

  constructor(
    readonly stage: Stage,
    readonly limits: GroupLimits,
    path: string,
  ) {
    this.#parts = limits.members.map((member) => stage.parts[member]);
    const numbers = productsWithin(this.#parts, limits);
    if (!numbers)
      throw new InputError(`A group has over ${MOST_CONFIGURATIONS} products. Limit their "energy" or "quanta".`, path);
    this.set = new Configurations(this.#parts.length, numbers);
  }

  /** What a term has on this group, numbered within it: the same object for the same factors, or undefined for none. */
  productIn(factors: readonly ModalFactor[]): ModalFactor[] | undefined {
    const own = factors.filter(({ mode }) => this.limits.members.includes(mode));
    if (own.length === 0) return undefined;
    for (const factor of own) this.#numbers.set(factor, this.#numbers.get(factor) ?? this.#numbers.size);
    const key = own.map((factor) => this.#numbers.get(factor)).join();
    if (!this.#products.has(key)) this.#products.set(key, own.map(this.#local));
    return this.#products.get(key);
  }

  #between(product: ModalFactor[], vectors: Tensor): Tensor {
    if (!this.#matrices.has(product)) {
      const couplings = this.#couplings([{ coefficient: 1, factors: product }]);
      this.#matrices.set(product, Sparse.between(couplings, this.set, this.set).keep());
      couplings.free();
    }
    return scope(() => multiply(vectors, (this.#matrices.get(product) as Sparse).times(vectors), "transposed"));
  }

  #couplings(operator: ModalOperator) {
    return couplingsOf(
      operator,
      this.#parts.map(({ energies }) => energies),
    );
  }

  /** In the ground state; before there is one, in the first product. */
  mean(product: ModalFactor[]): number {
    const { states } = this;
    if (!states) return product.reduce((all, { matrix }) => all * matrix.at(0).re, 1);
    const mean =
      this.#means.get(product) ?? scope(() => this.#between(product, states.vectors.slice(1, 0, 1)).at(0).re);
    this.#means.set(product, mean);
    return mean;
  }

  /** At least `count` states of an operator on the group, and all that lie up to `reach` above the lowest. */
  *solve(operator: ModalOperator, count: number, reach = 0): Generator<void, Eigenstates, void> {
    const { quantum: unit } = this.stage;
    const couplings = this.#couplings(operator);
    const { matrix, diagonal } = Sparse.symmetric(couplings, this.set, NOISE * unit);
    const problem = { matrix: matrix.keep(), diagonal: diagonal.keep(), tolerance: ACCURACY * unit, unit };
    couplings.free();
    const lowest = diagonal.re.reduce((a, b) => Math.min(a, b));
    const expected = diagonal.re.filter((energy) => energy - lowest <= reach).length;
    for (let wanted = reach > 0 ? Math.max(count, expected + 4) : count; ; wanted += wanted >> 1) {
      const states = yield* lowestStates({ ...problem, count: wanted, start: this.states?.vectors });
      if (reach === 0 || wanted >= this.set.count || states.values[wanted - 1] - states.values[0] > reach) {
        for (const used of [matrix, diagonal]) used.free();
        return states;
      }
      states.vectors.free();
    }
  }

  take(states: Eigenstates): void {
    this.states?.vectors.free();
    this.states = states;
    this.#means.clear();
  }

  /** The quantum numbers of the group's modes in a product of its parts' states. */
  numbersOf(row: ArrayLike<number>): number[] {
    return this.#parts.flatMap(({ leading }, index) => leading[row[index]]);
  }

  get modes(): number[] {
    return this.#parts.flatMap(({ modes }) => modes);
  }

  /** The group as one part with the states up to `keep`, and its products as factors on the part number `index`. */
  contracted(index: number, keep: number): { part: Part; factorOf(product: ModalFactor[]): ModalFactor } {
    const { values, vectors } = this.states as Eigenstates;
    const energies = values.map((value) => value - values[0]).filter((energy) => energy <= keep * (1 + 1e-9));
    const kept = vectors.slice(1, 0, energies.length);
    const leading = leadingRows(kept.re, energies.length).map(([{ row }]) => this.numbersOf(this.set.row(row)));
    return {
      part: { modes: this.modes, energies, leading },
      factorOf: remembering((product: ModalFactor[]) => modalFactor(index, this.#between(product, kept))),
    };
  }

  /** Frees the matrices of the products, which are made again if they are needed. */
  forget(): void {
    for (const matrix of this.#matrices.values()) matrix.free();
    this.#matrices.clear();
  }

  free(): void {
    this.forget();
    for (const used of [this.set, this.states?.vectors]) used?.free();
  }
}

export function productsWithin(parts: readonly Part[], { quanta, energy }: Pick<GroupLimits, "quanta" | "energy">) {
  const costs = parts.map(({ energies }) => energies);
  const sizes = costs.map((energies) => energies.length);
  const limits = [
    { costs, most: energy },
    { costs: quantaCosts(sizes), most: quanta },
  ];
  return configurationsWithin(sizes, limits, MOST_CONFIGURATIONS);
}

/** A group's Hamiltonian: with the others in their ground states, or at order 0 without the terms that act on them. */
export function fieldOn(group: Group, groups: readonly Group[], order: number): ModalOperator {
  const coefficients = new Map<ModalFactor[] | undefined, number>();
  for (const { coefficient, factors } of group.stage.hamiltonian) {
    const mean = groups.reduce((all, other) => {
      const product = other === group ? undefined : other.productIn(factors);
      return product ? (order === 0 ? 0 : all * other.mean(product)) : all;
    }, coefficient);
    const own = group.productIn(factors);
    if (mean !== 0) coefficients.set(own, (coefficients.get(own) ?? 0) + mean);
  }
  return [...coefficients].map(([factors = [], coefficient]) => ({ coefficient, factors }));
}

/** The stage in which each solved group is one part. Its factors are kept. */
export function contract(groups: readonly Group[], keeps: readonly number[], stage = groups[0].stage): Stage {
  return scope(() => {
    const contractions = groups.map((group, index) => group.contracted(index, keeps[index]));
    const transformed = (operator: ModalOperator): ModalOperator =>
      operator.map(({ coefficient, factors }) => ({
        coefficient,
        factors: groups.flatMap((group, index) => {
          const product = group.productIn(factors);
          return product ? contractions[index].factorOf(product) : [];
        }),
      }));
    const parts = contractions.map(({ part }) => part);
    return { ...stage, parts, hamiltonian: transformed(stage.hamiltonian), dipole: stage.dipole.map(transformed) };
  });
}
