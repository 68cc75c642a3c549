// The one-mode functions whose products are the configurations. Harmonic functions keep a polynomial sparse, so they
// are used where they are close to the modals of the self-consistent ground state, and those modals elsewhere.

import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { UNSIZED_POINTS } from "../../model/basis.ts";
import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Space } from "../../model/space.ts";
import { betweenFunctions, betweenProducts, freeFactors, type ModalOperator } from "./modal-operator.ts";
import { dipoleOf, isUnsized, MOST_FUNCTIONS, Primitives } from "./primitives.ts";

export interface Modals {
  model: Model;
  /** The model's, with the grids on which `functions` stand. */
  space: Space;
  sizes: number[];
  /** By mode, as kept columns on its grid. */
  functions: Tensor[];
  hamiltonian: ModalOperator;
  dipole: ModalOperator[];
  /** Of each mode's functions in the mean field, from the lowest. */
  energies: number[][];
  /** The same, but zero for electronic states, whose levels need not lie near their vertical energies. */
  costs: number[][];
  /** By mode and function, how much of it lies at the edge of a basis that could be larger. */
  edges: number[][];
  /** The energy of the mean-field ground state. */
  reference: number;
  /** The mean of the first excitation energies. */
  quantum: number;
}

/** For an oscillator to be near its mean-field levels: its weight in the lowest, and the error of its first quantum. */
const LEAST_WEIGHT = 0.8;
const MOST_MISMATCH = 0.15;
/** More functions than modals, so that the highest modals are not those of the edge. */
const SPARE_FUNCTIONS = 8;

const diagonalOf = (matrix: Tensor): number[] =>
  Array.from({ length: matrix.shape[0] }, (_, index) => matrix.re[index * (matrix.shape[0] + 1)]);

/** By mode, whether the functions of its basis are to be used as they are. */
export function plainModes(model: Model, kind: "basis" | "vscf" | "fitting"): boolean[] {
  const { modes, electronic } = model.space;
  const plain = modes.map(({ basis }, mode) => mode === electronic || (basis.kind === "oscillator" && kind !== "vscf"));
  if (kind !== "fitting") return plain;
  return scope(() => {
    const primitives = new Primitives(model, () => UNSIZED_POINTS);
    const hamiltonian = primitives.operator(model.hamiltonian);
    const field = primitives.guess(hamiltonian);
    const fits = plain.map((candidate, mode) => {
      if (!candidate || mode === electronic || primitives.sizes[mode] < 2) return candidate;
      const [diagonal, { values, vectors }] = [diagonalOf(field.on(mode)), field.levels(mode)];
      // The level that is most like the first function, since lower ones may lie in a hole.
      const weights = vectors.slice(0, 0, 1).weights(1);
      const own = weights.indexOf(Math.max(...weights));
      const quantum = values[own + 1] - values[own];
      return weights[own] > LEAST_WEIGHT && Math.abs(diagonal[1] - diagonal[0] - quantum) < MOST_MISMATCH * quantum;
    });
    freeFactors(hamiltonian);
    return fits;
  });
}

/** Up to `sizeOf` functions of each mode, and all electronic states. The operators are kept. */
export function buildModals(model: Model, plain: readonly boolean[], sizeOf: (mode: number) => number): Modals {
  return scope(() => {
    const { electronic } = model.space;
    const wanted = (mode: number): number => Math.min(MOST_FUNCTIONS, sizeOf(mode));
    const primitives = new Primitives(model, (mode) => wanted(mode) + (plain[mode] ? 0 : SPARE_FUNCTIONS));
    const whole = primitives.operator(model.hamiltonian);
    const field = primitives.guess(whole);
    field.settle([...plain.keys()].filter((mode) => !plain[mode] || mode === electronic));
    const sizes = primitives.sizes.map((size, mode) => (mode === electronic ? size : Math.min(size, wanted(mode))));
    const modes = sizes.map((size, mode) => {
      const available = primitives.sizes[mode];
      const { values, vectors } = plain[mode]
        ? { values: diagonalOf(field.on(mode)), vectors: Tensor.identity(available) }
        : field.levels(mode);
      const columns = vectors.slice(1, 0, size);
      const lowest = Math.min(...values);
      // The diagonal of a polynomial may turn down; its first step goes on for ever.
      const energies = values
        .slice(0, size)
        .map((value, n) =>
          plain[mode] && mode !== electronic ? n && n * Math.abs(values[1] - values[0]) : value - lowest,
        );
      const isCut = size < available || isUnsized(model, mode);
      const edges = primitives.edgeWeights(mode, columns).map((weight, n) => (isCut && n >= size - 2 ? 1 : weight));
      return { functions: multiply(primitives.functions[mode], columns), energies, edges };
    });
    const reference = betweenProducts(whole, field.modals, field.modals);
    freeFactors(whole);
    const functions = modes.map((mode) => mode.functions.keep());
    const energies = modes.map((mode) => mode.energies);
    const quanta = energies.map((values) => Math.abs((values[1] ?? 0) - values[0]));
    return {
      model,
      space: primitives.space,
      sizes,
      functions,
      hamiltonian: betweenFunctions(primitives.space, model.hamiltonian, functions),
      dipole: dipoleOf(model).map((component) => betweenFunctions(primitives.space, component, functions)),
      energies,
      costs: energies.map((values, mode) => (mode === electronic ? values.map(() => 0) : values)),
      edges: modes.map((mode) => mode.edges),
      reference,
      quantum: sum(quanta) / quanta.length || Math.abs(reference) || 1,
    };
  });
}

export function freeModals({ hamiltonian, dipole }: Pick<Modals, "hamiltonian" | "dipole">): void {
  for (const operator of [hamiltonian, ...dipole]) freeFactors(operator);
}
