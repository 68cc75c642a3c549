// Generalised perturbation theory (Cassam-Chenai and Lievin, Int. J. Quantum Chem. 93, 245 (2003); for a polyad,
// Cassam-Chenai et al. (2015)). The recursion solves H U = U E for an isometry U whose block in the polyad is symmetric,
// so an order costs one application of the perturbation. The series may diverge, as it does for water from J = 5.

import { mapBinary } from "../../../bindings/elementary.ts";
import { diagonalMatrix, hermitianEigen, hermitianEigenvalues, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Pieces } from "../eigen/solver.ts";
import { applyRotation, type Manifold, originsOf, type Vibrations } from "./hamiltonian.ts";
import type { Rotor } from "./rotor.ts";
import type { Range } from "./settings.ts";

/** In hartree. Terms below it are rounding noise, whose rise says nothing. */
const NOISE = 1e-13;

/** The terms E_k and U_k, for a real perturbation of a diagonal matrix. It keeps them until `free`. */
export class EffectiveSeries {
  readonly hamiltonians: Tensor[];
  readonly waves: Tensor[];
  /** 1 / (v_j - v_a) for a outside the polyad, and v_i - v_j within it. */
  readonly #resolvent: Tensor;
  readonly #gaps: Tensor;

  /** The polyad is the `size` rows from `first` on. `perturb` gives the perturbation times columns. */
  constructor(
    diagonal: readonly number[],
    readonly first: number,
    readonly size: number,
    readonly perturb: (columns: Tensor) => Tensor,
  ) {
    const own = diagonal.slice(first, first + size);
    const isInside = (row: number): boolean => row >= first && row < first + size;
    const inverses = diagonal.flatMap((energy, row) =>
      own.map((target) => (isInside(row) ? 0 : 1 / (target - energy))),
    );
    this.#resolvent = Tensor.from([diagonal.length, size], inverses).keep();
    this.#gaps = Tensor.from(
      [size, size],
      own.flatMap((energy) => own.map((other) => energy - other)),
    ).keep();
    this.hamiltonians = [diagonalMatrix(Tensor.from([size], own)).keep()];
    this.waves = [this.#embedded(Tensor.identity(size)).keep()];
  }

  #embedded(block: Tensor): Tensor {
    return scope(() =>
      Tensor.join(0, [Tensor.zeros([this.first, this.size], 1), block]).slice(0, 0, this.#resolvent.shape[0]),
    );
  }

  /** Adds the next order. */
  raise(): void {
    const { waves, hamiltonians, first, size } = this;
    const order = waves.length;
    scope(() => {
      const [norm, rest] = [Tensor.zeros([size, size], 1), this.perturb(waves[order - 1])];
      for (let s = 1; s < order; s++) {
        scope(() => {
          norm.add(multiply(waves[s], waves[order - s], "transposed"), -0.5);
          rest.add(multiply(waves[s], hamiltonians[order - s]), -1);
        });
      }
      hamiltonians.push(
        rest
          .slice(0, first, size)
          .add(mapBinary("*", this.#gaps, norm))
          .keep(),
      );
      waves.push(mapBinary("*", rest, this.#resolvent).add(this.#embedded(norm)).keep());
    });
  }

  free(): void {
    for (const tensor of [...this.hamiltonians, ...this.waves, this.#resolvent, this.#gaps]) tensor.free();
  }
}

/** A series diverges if its last term exceeds the two before; one of them may vanish by chance. */
const rises = (terms: readonly number[], noise: number): boolean =>
  terms.length > 1 && terms[terms.length - 1] > Math.max(noise, ...terms.slice(-3, -1));

/** `equilibrium` is the rigid rotor's mu by `PAIRS`, which gives the levels at order 0. */
export function* perturbedLevels(
  vibrations: Vibrations,
  rotor: Rotor,
  { bands, order, equilibrium }: { bands: Range; order: number; equilibrium: readonly number[] },
): Pieces<Manifold> {
  const origins = originsOf(vibrations);
  const size = (bands.to - bands.from + 1) * rotor.size;
  const shape = [origins.length, rotor.size, size];
  const series = new EffectiveSeries(
    origins.flatMap((origin) => rotor.energies.map(() => origin)),
    bands.from * rotor.size,
    size,
    (columns) => applyRotation(vibrations, rotor, columns.reshape(...shape)).reshape(...columns.shape),
  );
  while (series.waves.length <= Math.max(1, order)) {
    series.raise();
    yield series.waves.length / (order + 2);
  }
  const manifold = scope((): Manifold => {
    const sums = series.hamiltonians.map((term) => term.copy());
    for (let k = 1; k < sums.length; k++) sums[k].add(sums[k - 1]);
    const rigid = equilibrium.map((mu) => Tensor.identity(origins.length).scale(mu));
    const turned = applyRotation(
      { ...vibrations, mu: rigid, coriolis: vibrations.coriolis.map((K) => K.copy().scale(0)) },
      rotor,
      series.waves[0].reshape(...shape),
    );
    sums[0].add(turned.reshape(...series.waves[0].shape).slice(0, series.first, size));
    if (!Number.isFinite(sums[order].largest())) return { energies: [], errors: [], orders: [] };
    const spectra = sums.map(hermitianEigenvalues);
    const changes = spectra.slice(1).map((values, k) => values.map((value, at) => Math.abs(value - spectra[k][at])));
    const terms = changes.slice(0, order).map((moves) => Math.max(...moves));
    const { values, vectors } = hermitianEigen(sums[order]);
    const waves = series.waves.slice(0, order + 1).map((wave) => multiply(wave, vectors).keep());
    const lengths = waves.slice(1).map((wave) => Math.sqrt(Math.max(...wave.weights(1))));
    return {
      energies: values,
      errors: changes[changes.length - 1],
      orders: waves.map((wave) => wave.reshape(...shape)),
      series: { terms, diverges: rises(terms.slice(1), NOISE) || rises(lengths, Math.sqrt(NOISE)) },
    };
  });
  series.free();
  return manifold;
}
