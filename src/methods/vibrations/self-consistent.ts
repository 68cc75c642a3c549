// The vibrational self-consistent field (Bowman, Carrington and Meyer, Mol. Phys. 106, 2145 (2008), section 6):
// each mode in turn is solved in the mean field of the others.

import { type Eigensystem, hermitianEigen } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { element, type ModalFactor, type ModalOperator, type ModalTerm } from "./modal-operator.ts";

const MOST_ROUNDS = 300;
/** The change in a modal at which it has settled. The energy's error is about its square. */
const SETTLED = 1e-9;

/** A product state. Its tensors belong to the scope that it is used in. */
export class MeanField {
  /** As columns. */
  readonly modals: Tensor[] = [];
  readonly #terms: ModalTerm[][];
  readonly #factors: Set<ModalFactor>[];
  readonly #means = new Map<ModalFactor, number>();

  /** Until a mode has a modal, the terms that act on it give no field. */
  constructor(
    hamiltonian: ModalOperator,
    readonly sizes: readonly number[],
  ) {
    this.#terms = sizes.map(() => []);
    this.#factors = sizes.map(() => new Set());
    for (const term of hamiltonian) {
      for (const factor of term.factors) {
        this.#terms[factor.mode].push(term);
        this.#factors[factor.mode].add(factor);
      }
    }
  }

  set(mode: number, modal: Tensor): void {
    this.modals[mode]?.free();
    this.modals[mode] = modal;
    for (const factor of this.#factors[mode]) this.#means.set(factor, element(factor, modal, modal));
  }

  /** The Hamiltonian of a mode, less a constant. */
  on(mode: number): Tensor {
    const coefficients = new Map<ModalFactor, number>();
    for (const { coefficient, factors } of this.#terms[mode]) {
      const own = factors.find((factor) => factor.mode === mode) as ModalFactor;
      const mean = factors.reduce((all, factor) => (factor === own ? all : all * (this.#means.get(factor) ?? 0)), 1);
      coefficients.set(own, (coefficients.get(own) ?? 0) + coefficient * mean);
    }
    const field = Tensor.zeros([this.sizes[mode], this.sizes[mode]], 1);
    for (const [{ matrix }, coefficient] of coefficients) field.add(matrix, coefficient);
    // The terms of a mode are symmetric only with their partners, whose means may be missing yet.
    return scope(() => field.add(field.transpose()).scale(0.5));
  }

  levels(mode: number): Eigensystem {
    return scope(() => hermitianEigen(this.on(mode)));
  }

  /** Puts the mode into its level with `nodes` nodes, and returns by how much that changed its modal. */
  update(mode: number, nodes = 0): number {
    const modal = scope(() => this.levels(mode).vectors.slice(1, nodes, 1));
    const old = this.modals[mode];
    const change = old ? old.add(modal, -modal.overlap(old).re).norm() : 1;
    this.set(mode, modal);
    return change;
  }

  /** Iterates the given modes. False if they did not settle. */
  settle(modes: readonly number[], nodes?: ArrayLike<number>): boolean {
    for (let round = 0, last = Infinity; round < MOST_ROUNDS; round++) {
      const change = modes.reduce((most, mode) => Math.max(most, this.update(mode, nodes?.[mode])), 0);
      // On a large grid, rounding ends the descent sooner.
      if (change < SETTLED || (change < 1e3 * SETTLED && change >= last)) return true;
      last = change;
    }
    return false;
  }
}
