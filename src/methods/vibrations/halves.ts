// Operators on the grids of two groups of modes, and between a few states of each group (Bowman, Carrington and Meyer,
// Mol. Phys. 106, 2145 (2008), sections 4 and 5). The potential may have any form.

import { mapBinary } from "../../../bindings/elementary.ts";
import { diagonalMatrix, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { sumOnGrid } from "../../model/diagonal.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { denseMatrix } from "../../model/matrices.ts";
import type { ModeFactor, Operator, Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";

/** The modes of each group. */
export type Halves = readonly [readonly number[], readonly number[]];

export const isDiagonal = (space: Space, { factors }: Term): boolean =>
  factors.every((factor) => space.matrix(factor).kind === "diagonal");

const row = (values: readonly number[]): Tensor => Tensor.from([1, values.length], values);

/** Its tensors are kept. */
export class SplitOperator {
  /** The sum of the diagonal terms: [points of the first group, points of the second]. */
  readonly potential: Tensor;
  readonly #others: Operator;

  /** With a `ceiling`, the potential rises no higher than that above its least value. */
  constructor(
    readonly space: Space,
    readonly halves: Halves,
    operator: Operator,
    ceiling = Infinity,
  ) {
    this.#others = operator.filter((term) => !isDiagonal(space, term));
    this.potential = scope(() => {
      const terms = operator
        .filter((term) => isDiagonal(space, term))
        .map((term) => ({
          ...term,
          diagonals: new Map(term.factors.map((factor) => [factor.mode, space.matrix(factor).values])),
        }));
      const values = sumOnGrid(space, halves.flat(), terms);
      const top = values.re.reduce((a, b) => Math.min(a, b)) + ceiling;
      const shape = halves.map((modes) => product(modes.map((mode) => space.sizes[mode])));
      return (top < Infinity ? mapBinary("min", values, row([top])) : values).reshape(...shape);
    }).keep();
  }

  /** A term's factors on one group, times functions on its grid, as columns. */
  #times(side: number, factors: readonly ModeFactor[], columns: Tensor): Tensor {
    const modes = this.halves[side];
    const grid = columns.reshape(...modes.map((mode) => this.space.sizes[mode]), columns.shape[1]);
    return factors
      .filter(({ mode }) => modes.includes(mode))
      .reduce(
        (last, factor) => multiplyLeg(denseMatrix(this.space.matrix(factor)), last, modes.indexOf(factor.mode)),
        grid,
      )
      .reshape(...columns.shape);
  }

  #between(side: number, factors: readonly ModeFactor[], columns: Tensor): Tensor {
    return scope(() => multiply(columns, this.#times(side, factors, columns), "transposed"));
  }

  /** The matrix on one group's grid, with the other group in the state `column`. */
  field(side: number, column: Tensor): Tensor {
    return scope(() => {
      const mean = multiplyLeg(row(column.weights(0)), this.potential, 1 - side);
      const [matrix, points] = [diagonalMatrix(mean), Tensor.identity(mean.size)];
      for (const { coefficient, factors } of this.#others) {
        scope(() => {
          matrix.add(
            this.#times(side, factors, points),
            coefficient.re * this.#between(1 - side, factors, column).at(0).re,
          );
        });
      }
      return matrix;
    });
  }

  /** The operator on rows of amplitudes for the products of two sets of states. What it holds is kept until `free`. */
  contracted(states: readonly Tensor[]): { apply(rows: Tensor): Tensor; free(): void } {
    const [first, second] = states;
    const sizes = states.map((columns) => columns.shape[1]);
    const pairs = this.#others.map(({ coefficient, factors }) => [
      this.#between(0, factors, first).scale(coefficient.re).keep(),
      this.#between(1, factors, second).keep(),
    ]);
    const ones = row(new Array<number>(sizes[1]).fill(1));
    // The potential between the second group's states, at each point of the first.
    const slices = Array.from({ length: first.shape[0] }, (_, point) =>
      scope(() => {
        const values = multiply(this.potential.slice(0, point, 1), ones, "transposed");
        return multiply(second, multiplyEntries(second, values).reshape(...second.shape), "transposed");
      }).keep(),
    );
    const apply = (rows: Tensor): Tensor =>
      scope(() => {
        const count = rows.shape[0];
        const amplitudes = rows.reshape(count, ...sizes);
        const onPoints = multiplyLeg(first, amplitudes, 1);
        const images = slices.map((matrix, point) => scope(() => multiplyLeg(matrix, onPoints.slice(1, point, 1), 2)));
        const sum = multiplyLeg(first, Tensor.join(1, images), 1, "transposed");
        for (const [left, right] of pairs) {
          scope(() => {
            sum.add(multiplyLeg(right, multiplyLeg(left, amplitudes, 1), 2));
          });
        }
        return sum.reshape(...rows.shape);
      });
    const free = (): void => {
      for (const matrix of [...pairs.flat(), ...slices]) matrix.free();
    };
    return { apply, free };
  }
}
