// The motion of one mode under its own terms. The paper takes only the kinetic energy out of the potential; taking
// the mode's whole Hamiltonian costs the same, and leaves the splitting only the couplings to get wrong.

import { fourier } from "../../../bindings/dvr.ts";
import { diagonalMatrix, hermitianEigen, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Factor } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { callOnEntries } from "../../model/entries.ts";
import { denseMatrix, realIfPossible } from "../../model/matrices.ts";
import type { Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { weightedCore } from "../../tensor/train/train.ts";
import { coefficientAt } from "./operator.ts";

/** On a longer Fourier grid, an FFT with the potential split off is cheaper than the eigenvectors. */
const MOST_DENSE_POINTS = 256;

/** Without vectors, the eigenfunctions are the plane waves. */
interface Spectrum {
  energies: Tensor;
  vectors?: Tensor;
}

const phases = (energies: Tensor, step: number): Tensor => callOnEntries("exp", [energies.copy(2).scale(0, -step)]);

/** The sum of the terms at a time: their dense matrices, or their values as they are stored. */
function summed(space: Space, terms: readonly Term[], time: number, shape: number[]): Tensor {
  const total = Tensor.zeros(shape, 2);
  for (const term of terms) {
    const { re, im } = coefficientAt(term, time);
    const factor = space.matrix(term.factors[0]);
    scope(() => void total.add(shape.length === 2 ? denseMatrix(factor) : factor.values, re, im));
  }
  return total;
}

/** Whether the terms that are not diagonal are Hermitian together. */
export function isHermitian(space: Space, terms: readonly Term[], time: number): boolean {
  const others = terms.filter(({ factors }) => space.matrix(factors[0]).kind !== "diagonal");
  if (others.length === 0) return true;
  const { size } = space.modes[others[0].factors[0].mode].basis;
  return scope(() => {
    const waves = others.every(({ factors }) => space.matrix(factors[0]).kind === "fourier");
    const total = summed(space, others, time, waves ? [size] : [size, size]);
    const adjoint = (waves ? total : total.transpose()).conjugate();
    return adjoint.add(total, -1).largest() <= 1e-10 * total.largest();
  });
}

export class FreeMode {
  readonly #space: Space;
  readonly #size: number;
  readonly #kinetic: readonly Term[];
  readonly #driven: readonly Term[];
  readonly #table: Tensor | undefined;
  /** The part of the potential that the spectrum includes, and the constant part that it does not. */
  readonly #inside: Tensor;
  readonly #outside: Tensor;
  readonly #spectrum: Spectrum | undefined;

  /** `field` is a further real potential. */
  constructor(space: Space, terms: readonly Term[], field: Tensor) {
    const factorOf = (term: Term): Factor => space.matrix(term.factors[0]);
    const diagonal = terms.filter((term) => factorOf(term).kind === "diagonal");
    this.#space = space;
    this.#size = field.size;
    this.#kinetic = terms.filter((term) => !diagonal.includes(term));
    this.#driven = diagonal.filter((term) => term.clock);
    const factors = this.#kinetic.map(factorOf);
    const waves = field.size > MOST_DENSE_POINTS && factors.every(({ kind }) => kind === "fourier");
    this.#table = waves && factors[0]?.kind === "fourier" ? factors[0].table : undefined;
    const constant = diagonal.filter((term) => !term.clock);
    const potential = summed(space, constant, 0, [field.size]).add(field);
    this.#inside = (this.#table || factors.length === 0 ? Tensor.zeros([field.size], 1) : potential.copy(1)).keep();
    this.#outside = potential.add(this.#inside, -1).keep();
    if (factors.length > 0 && !this.#kinetic.some((term) => term.clock)) this.#spectrum = this.#spectrumAt(0);
    this.#spectrum?.energies.keep();
    this.#spectrum?.vectors?.keep();
  }

  /** Whether a step of any length is exact. */
  get exact(): boolean {
    return this.#outside.largest() === 0 && [...this.#kinetic, ...this.#driven].every((term) => !term.clock);
  }

  #spectrumAt(time: number): Spectrum {
    const size = this.#size;
    return scope(() => {
      if (this.#table) return { energies: summed(this.#space, this.#kinetic, time, [size]).copy(1) };
      const matrix = summed(this.#space, this.#kinetic, time, [size, size]).add(diagonalMatrix(this.#inside));
      const { values, vectors } = hermitianEigen(realIfPossible(matrix));
      return { energies: Tensor.from([size], values), vectors };
    });
  }

  /** A function of the Hamiltonian, given by its values at the energies, times a core. */
  #function(core: Tensor, time: number, values: (energies: Tensor) => Tensor): Tensor {
    if (this.#kinetic.length === 0) return core;
    const { energies, vectors } = this.#spectrum ?? this.#spectrumAt(time);
    if (vectors)
      return multiplyLeg(vectors, weightedCore(multiplyLeg(vectors, core, 1, "adjoint"), values(energies)), 1);
    const waves = weightedCore(fourier(core, 1, false, this.#table), values(energies).scale(1 / this.#size));
    return fourier(waves, 1, true, this.#table);
  }

  /** A new core, moved on by half a step. The second half takes its factors in the other order, for symmetry. */
  moved(core: Tensor, step: number, time: number, half: "first" | "second"): Tensor {
    return scope(() => {
      const potential = summed(this.#space, this.#driven, time, [this.#size]).add(this.#outside);
      const kick = (given: Tensor): Tensor =>
        potential.largest() > 0 ? weightedCore(given, phases(potential, step / 2)) : given;
      const drift = (given: Tensor): Tensor => this.#function(given, time, (energies) => phases(energies, step / 2));
      const result = half === "first" ? kick(drift(core)) : drift(kick(core));
      return result === core ? core.copy() : result;
    });
  }

  /** The spread in energy of a function of this mode, about the mean energy of another. */
  spread(excited: Tensor, given: Tensor, time: number): number {
    return scope(() => {
      const image = (values: Tensor): Tensor => {
        const core = values.copy(2).reshape(1, values.size, 1);
        const result = weightedCore(core, this.#outside);
        return this.#kinetic.length > 0
          ? result.add(this.#function(core, time, (energies) => energies.copy()))
          : result;
      };
      const mean = given.overlap(image(given)).re / given.overlap(given).re;
      return image(excited).add(excited, -mean).norm() / excited.norm() || 0;
    });
  }
}
