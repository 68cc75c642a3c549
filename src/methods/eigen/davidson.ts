// Block Davidson with thick restarts (Davidson, J. Comput. Phys. 17, 87 (1975); Liu, LBL-8158, 49 (1978)), for a
// Hermitian operator. Vectors are the rows of matrices. It finds no level that is orthogonal to all that the start and
// the preconditioner lead to, so a start should have noise in it, and a few more rows than levels are wanted.

import { hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { multiplyEntries } from "../../model/formula.ts";

interface Eigenproblem {
  /** H times each row, as a new tensor. */
  apply(rows: Tensor): Tensor;
  /** Roughly 1 / (H - value) times each row. It may work in place. */
  precondition?(rows: Tensor, values: readonly number[]): Tensor;
  /** [rows, size], of full rank. Rows beyond `count` watch for levels that would be missed, and measure the gap. */
  start: Tensor;
  count: number;
  /** In the eigenvalues. */
  tolerance: number;
  /** The most vectors to hold, each with its image: at least twice the rows of the start. */
  capacity?: number;
  /** [1, size]. Seeks the one eigenvector that overlaps most with it, in place of the lowest. */
  nearest?: Tensor;
}

/** <a_i|b_j> */
export const overlaps = (a: Tensor, b: Tensor): Tensor => multiply(a, b, "conjugated", "transposed");

/** The rows that a start should have for `count` levels. */
export const guarded = (count: number): number => count + 2 + Math.floor(count / 8);

/** An operator on blocks, from one on single rows. */
export function rowwise(act: (row: Tensor) => Tensor): (rows: Tensor) => Tensor {
  return (rows) =>
    scope(() =>
      Tensor.join(
        0,
        Array.from({ length: rows.shape[0] }, (_, row) =>
          scope(() => act(rows.slice(0, row, 1)).reshape(1, rows.shape[1])),
        ),
      ),
    );
}

/** Each row times its factor, as a new tensor. */
export function scaleRows(rows: Tensor, factors: readonly number[]): Tensor {
  return scope(() =>
    Tensor.join(
      0,
      factors.map((factor, row) => rows.slice(0, row, 1).scale(factor)),
    ),
  );
}

function pick(tensor: Tensor, leg: number, indices: readonly number[]): Tensor {
  return scope(() =>
    Tensor.join(
      leg,
      indices.map((index) => tensor.slice(leg, index, 1)),
    ),
  );
}

/** The combinations of the blocks' rows that the columns of `weights` give. */
function combine(blocks: readonly Tensor[], weights: Tensor): Tensor {
  const sum = Tensor.zeros([weights.shape[1], blocks[0].shape[1]], blocks[0].planes);
  let first = 0;
  for (const block of blocks) {
    scope(() => {
      sum.add(multiply(weights.slice(0, first, block.shape[0]), block, "transposed"));
    });
    first += block.shape[0];
  }
  return sum;
}

/** Orthonormal rows for what `rows` has outside the blocks; undefined if that is rounding noise. */
function newDirections(blocks: readonly Tensor[], given: Tensor): Tensor | undefined {
  return scope(() => {
    let rows = scaleRows(
      given,
      given.weights(0).map((weight) => (weight > 0 ? 1 / Math.sqrt(weight) : 0)),
    );
    for (let pass = 0; pass < 3; pass++) {
      for (const block of blocks) {
        scope(() => {
          rows.add(multiply(overlaps(block, rows), block, "transposed"), -1);
        });
      }
      const { values, vectors } = hermitianEigen(overlaps(rows, rows));
      const kept = values.filter((value) => value > Math.max(1e-22, 1e-13 * values[values.length - 1]));
      if (kept.length === 0) return undefined;
      const norms = Tensor.from(
        [1, kept.length],
        kept.map((value) => 1 / Math.sqrt(value)),
      );
      const ones = Tensor.ones([values.length, 1]);
      const mixing = multiplyEntries(vectors.slice(1, values.length - kept.length, kept.length), multiply(ones, norms));
      const previous = rows;
      rows = multiply(mixing.reshape(values.length, kept.length), previous, "transposed");
      previous.free();
      if (kept[0] > 0.05) break;
    }
    return rows;
  });
}

/** It keeps its tensors until `free`. */
export class Davidson {
  /** Of the vectors that it follows, as many as the start has rows. Ascending, unless `nearest` orders them. */
  values: number[] = [];
  /** The norms of H x - value x. Each is a rigorous bound on the distance to an eigenvalue. */
  residuals: number[] = [];
  /** Estimates of the values' errors, which are quadratic in the residuals once a gap is known. */
  errors: number[] = [];
  applications = 0;
  readonly #problem: Eigenproblem;
  readonly #followed: number;
  readonly #capacity: number;
  #basis: Tensor[] = [];
  #images: Tensor[] = [];
  #projected: Tensor;
  /** The Ritz vectors in the basis, as columns, the best first. */
  #ritz: Tensor;
  /** The largest Ritz value so far, which sets the level of rounding noise. */
  #scale = 0;

  constructor(problem: Eigenproblem) {
    const { start, count, capacity, nearest } = problem;
    this.#problem = problem;
    this.#followed = Math.min(...start.shape);
    this.#capacity = Math.max(2 * this.#followed, capacity ?? Math.max(24, 5 * this.#followed));
    this.#projected = Tensor.zeros([0, 0], start.planes).keep();
    this.#ritz = Tensor.zeros([0, 0], start.planes).keep();
    nearest?.keep();
    scope(() => {
      const rows = newDirections([], start);
      if (!rows || rows.shape[0] < count) throw new RangeError(`The start spans fewer than ${count} directions.`);
      this.#extend(rows);
    });
  }

  /** The first `count` Ritz vectors, as the rows of a new tensor. */
  vectors(count = this.#problem.count): Tensor {
    return scope(() => combine(this.#basis, this.#ritz.slice(1, 0, count)));
  }

  /** One iteration. True when the levels have converged, or as far as rounding lets them. */
  step(): boolean {
    return scope(() => {
      const { count, tolerance, precondition } = this.#problem;
      const { values } = this;
      const weights = this.#ritz.slice(1, 0, values.length);
      const residuals = combine(this.#images, weights);
      scope(() => {
        residuals.add(combine(this.#basis, scaleRows(weights.transpose(), values).transpose()), -1);
      });
      this.#judge(residuals.weights(0).map(Math.sqrt));
      const open = values.flatMap((value, index) => {
        const residual = this.residuals[index];
        if (this.errors[index] <= tolerance || residual <= 2e-14 * this.#scale) return [];
        // A guard is done once it is clear of the wanted levels.
        return index < count || (!this.#problem.nearest && 4 * residual > value - values[count - 1]) ? index : [];
      });
      if (open.length === 0) return true;
      const chosen = pick(residuals, 0, open);
      residuals.free();
      if (this.#projected.shape[0] + open.length > this.#capacity) this.#restart(open.length);
      const corrections = precondition?.(
        chosen.copy(),
        open.map((index) => values[index]),
      );
      const rows = (corrections && newDirections(this.#basis, corrections)) ?? newDirections(this.#basis, chosen);
      if (rows) this.#extend(rows);
      return !rows;
    });
  }

  carry(carry: Carry): void {
    [this.values, this.residuals, this.errors] = carry("values", [this.values, this.residuals, this.errors]);
    [this.applications, this.#scale] = carry("counts", [this.applications, this.#scale]);
    [this.#basis, this.#images] = carry("vectors", [this.#basis, this.#images]);
    [this.#projected, this.#ritz] = carry("matrices", [this.#projected, this.#ritz]);
  }

  free(): void {
    for (const tensor of [...this.#basis, ...this.#images, this.#projected, this.#ritz]) tensor.free();
    this.#problem.nearest?.free();
  }

  /** A residual is orthogonal to the basis, so it lowers its value by its square over the gap to the levels outside. */
  #judge(residuals: number[]): void {
    const { values } = this;
    const outside = this.#problem.nearest ? -Infinity : Math.max(...values.map((value, i) => value - residuals[i]));
    this.residuals = residuals;
    this.errors = residuals.map((residual, index) => {
      const gap = outside - values[index];
      return Math.max(gap > 2 * residual ? (2 * residual * residual) / gap : residual, 4e-15 * this.#scale);
    });
  }

  #extend(rows: Tensor): void {
    const image = this.#problem.apply(rows).reshape(...rows.shape);
    const old = this.#projected.shape[0];
    this.applications += rows.shape[0];
    this.#basis.push(rows.keep());
    this.#images.push(image.keep());
    const columns = Tensor.join(
      0,
      this.#basis.map((block) => overlaps(block, image)),
    );
    const left = old > 0 ? [Tensor.join(0, [this.#projected, columns.slice(0, 0, old).transpose().conjugate()])] : [];
    this.#diagonalise(Tensor.join(1, [...left, columns]));
  }

  #restart(room: number): void {
    const kept = Math.max(this.#followed, Math.min(this.#capacity >> 1, this.#capacity - 2 * room));
    const weights = this.#ritz.slice(1, 0, Math.min(kept, this.#ritz.shape[1]));
    [this.#basis, this.#images] = [this.#basis, this.#images].map((blocks) => {
      const block = combine(blocks, weights).keep();
      for (const old of blocks) old.free();
      return [block];
    });
    this.#diagonalise(multiply(weights, multiply(this.#projected, weights), "adjoint"));
  }

  #diagonalise(projected: Tensor): void {
    const { nearest } = this.#problem;
    let { values, vectors } = hermitianEigen(projected);
    this.#scale = Math.max(this.#scale, -values[0], values[values.length - 1]);
    if (nearest) {
      const inBasis = Tensor.join(
        0,
        this.#basis.map((block) => overlaps(block, nearest)),
      );
      const weights = multiply(vectors, inBasis, "adjoint").weights(0);
      const best = weights.indexOf(Math.max(...weights));
      // Its neighbours in energy are what a restart must keep for it to converge.
      const distance = (index: number): number => (index === best ? -1 : Math.abs(values[index] - values[best]));
      const order = values.map((_, index) => index).sort((a, b) => distance(a) - distance(b));
      [values, vectors] = [order.map((index) => values[index]), pick(vectors, 1, order)];
    }
    this.#projected.free();
    this.#ritz.free();
    [this.#projected, this.#ritz] = [projected.keep(), vectors.keep()];
    this.values = values.slice(0, this.#followed);
  }
}
