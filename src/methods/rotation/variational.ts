// The levels of one J by diagonalisation in the J = 0 states (Wodraszka and Manthe, J. Phys. Chem. A 117, 7246 (2013)).

import { diagonalMatrix, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Pieces } from "../eigen/solver.ts";
import { applyRotation, type Manifold, originsOf, type Vibrations } from "./hamiltonian.ts";
import { lowestOfOperator } from "./lowest.ts";
import type { Rotor } from "./rotor.ts";

/** In hartree: 2e-8 cm-1. */
const ACCURACY = 1e-13;

/** The levels numbered from `first` to `end - 1`. */
export function* variationalLevels(vibrations: Vibrations, rotor: Rotor, first: number, end: number): Pieces<Manifold> {
  const origins = originsOf(vibrations);
  const shape = [origins.length, rotor.size];
  const v = diagonalMatrix(Tensor.from([origins.length], origins)).keep();
  const { values, errors, vectors } = yield* lowestOfOperator({
    apply: (columns) =>
      scope(() => {
        const amplitudes = columns.reshape(...shape, columns.shape[1]);
        return applyRotation(vibrations, rotor, amplitudes)
          .add(multiplyLeg(v, amplitudes, 0))
          .reshape(...columns.shape);
      }),
    diagonal: origins.flatMap((origin) => rotor.energies.map((energy) => origin + energy)),
    count: end,
    tolerance: ACCURACY,
    floor: 0.3 * rotor.energies[rotor.size - 1],
  });
  const wanted = vectors.slice(1, first, end - first).keep();
  for (const used of [v, vectors]) used.free();
  return {
    energies: values.slice(first),
    errors: errors.slice(first),
    orders: [wanted.reshape(...shape, end - first)],
  };
}
