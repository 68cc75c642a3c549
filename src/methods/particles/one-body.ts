// An operator of one particle, on orbitals that are the rows of a matrix.

import { type Complex, ONE, times } from "../../../bindings/complex.ts";
import { fourier } from "../../../bindings/dvr.ts";
import { mapUnary } from "../../../bindings/elementary.ts";
import { rowProducts } from "../../../bindings/fock.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { sumOnGrid } from "../../model/diagonal.ts";
import { InputError } from "../../model/errors.ts";
import { type Formula, valueAt } from "../../model/formula.ts";
import { denseMatrix, realIfPossible } from "../../model/matrices.ts";
import { clocksOf, type Operator, type Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";

export const clockAt = (clock: Formula | undefined, time: number): Complex => (clock ? valueAt(clock, time) : ONE);

export const isDiagonal = (space: Space, { factors }: Term): boolean =>
  factors.every((factor) => space.matrix(factor).kind === "diagonal");

/** The sum of diagonal terms at each point of all the space's modes, without their clocks. */
export function valuesOnGrid(space: Space, terms: Operator): Tensor {
  const diagonalsOf = (term: Term): Map<number, Tensor> =>
    new Map(term.factors.map((factor) => [factor.mode, space.matrix(factor).values]));
  const values = sumOnGrid(
    space,
    [...space.modes.keys()],
    terms.map((term) => ({ ...term, diagonals: diagonalsOf(term) })),
  );
  return realIfPossible(values).reshape(1, values.size);
}

/** It keeps its tensors. */
export class OneBody {
  readonly clocks: Formula[];
  readonly real: boolean;
  /** Gamma of the terms -i Gamma, at each point. The rest of the operator leaves them out. */
  readonly absorber: Tensor | undefined;
  readonly #diagonals: { clock?: Formula; values: Tensor }[];
  readonly #others: Operator;

  constructor(
    readonly space: Space,
    readonly terms: Operator,
    absorbs = false,
  ) {
    const diagonal = terms.filter((term) => isDiagonal(space, term));
    this.clocks = clocksOf(terms);
    this.#others = terms.filter((term) => !isDiagonal(space, term));
    this.#diagonals = [undefined, ...clocksOf(diagonal)].map((clock) => ({
      clock,
      values: valuesOnGrid(
        space,
        diagonal.filter((term) => term.clock === clock),
      ),
    }));
    if (absorbs) {
      const [constant] = this.#diagonals;
      this.absorber = constant.values.imaginaryPart().scale(-1).keep();
      if (mapUnary("ramp", constant.values.imaginaryPart()).largest() > 1e-12 * this.absorber.largest())
        throw new InputError("An absorber must be -i times a function that is nowhere negative.", terms[0].place);
      constant.values = constant.values.copy(1);
    }
    for (const { values } of this.#diagonals) values.keep();
    this.real = space.isReal(terms.filter((term) => !absorbs || term.clock || !isDiagonal(space, term)));
  }

  #onLeg(factor: Term["factors"][number], rows: Tensor): Tensor {
    const { sizes } = this.space;
    const matrix = this.space.matrix(factor);
    if (matrix.kind !== "fourier" || sizes.length > 1)
      return multiplyLeg(denseMatrix(matrix), rows.reshape(rows.shape[0], ...sizes), factor.mode + 1);
    const waves = rowProducts(matrix.values, fourier(rows, 1, false, matrix.table));
    return fourier(waves, 1, true, matrix.table)
      .scale(1 / sizes[0])
      .withPlanes(rows.planes);
  }

  /** The rows must be complex unless the operator is real. */
  apply(rows: Tensor, time: number): Tensor {
    return scope(() => {
      const images = rowProducts(this.#potential(time), rows);
      for (const { coefficient, clock, factors, potential, place } of this.#others) {
        if (potential) throw new InputError("A function of several coordinates cannot multiply a derivative.", place);
        const { re, im } = times(coefficient, clockAt(clock, time));
        images.add(
          factors.reduce((image, factor) => this.#onLeg(factor, image).reshape(...rows.shape), rows),
          re,
          im,
        );
      }
      return images;
    });
  }

  #potential(time: number): Tensor {
    const [{ values }, ...moving] = this.#diagonals;
    if (moving.length === 0) return values;
    const sum = values.copy(this.real ? 1 : 2);
    for (const part of moving) {
      const { re, im } = clockAt(part.clock, time);
      sum.add(part.values, re, im);
    }
    return sum;
  }

  /**
   * For each mode a matrix, such that their sum resembles the operator plus a further potential. Potentials are cut
   * through their lowest point, so with one mode it is exact.
   */
  separated(further: Tensor, time: number): Tensor[] {
    const { sizes } = this.space;
    const potential = this.#potential(time).copy(1).add(further).re.slice();
    const least = potential.reduce((a, b) => Math.min(a, b));
    const lowest = potential.indexOf(least);
    return sizes.map((size, mode) => {
      const stride = product(sizes.slice(mode + 1));
      const first = lowest - (Math.floor(lowest / stride) % size) * stride;
      const matrix = Tensor.zeros([size, size], this.real ? 1 : 2);
      const entries = matrix.re;
      for (let a = 0; a < size; a++) entries[a * (size + 1)] = potential[first + a * stride] - (mode > 0 ? least : 0);
      for (const { coefficient, clock, factors } of this.#others) {
        if (factors.length > 1 || factors[0].mode !== mode) continue;
        const { re, im } = times(coefficient, clockAt(clock, time));
        matrix.add(denseMatrix(this.space.matrix(factors[0])), re, im);
      }
      return matrix;
    });
  }
}
