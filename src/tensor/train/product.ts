// The rounded elementwise product of two trains, which never forms a core of the full ranks R r. A sweep to the right
// finds a subspace of each bond by a randomised range finder (Halko, Martinsson and Tropp, SIAM Rev. 53, 217 (2011)).
// The sweep back cuts the product by its singular values within them, which is also a step of subspace iteration.

import type { Complex } from "../../../bindings/complex.ts";
import { hermitianEigen, multiply, multiplyLeg, qr, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { productCore } from "../../../bindings/train.ts";
import { sum } from "../../model/lists.ts";
import { type Accuracy, type Rounded, rankFor, round, tailOf } from "./round.ts";
import { chained, mirrored, ranksOf, type Train, tall } from "./train.ts";

/** A function on the grid, whose values may be matrices on the points of one site. */
export interface Multiplier {
  train: Train;
  /** That core's points are pairs of row and column. The other train's are the column, then any index of its own. */
  matrixAt?: number;
}

interface Truncation {
  /** How many of a bond's descending singular values to keep. */
  rank(values: readonly number[]): number;
  /** No more are kept. */
  mostRank: number;
  /** The least singular value that matters, as a part of the largest. */
  resolution: number;
  /** Whether the multiplier is nearly unitary and of rank one, so that the other train's bonds are a good first guess. */
  gentle?: boolean;
  /** Whether the multiplier's values and the other train's norm are of order 1, which 32-bit products need. */
  normalised?: boolean;
  /** Of the random numbers. */
  key: number;
}

/** Singular values from a Gram matrix are noise below this part of the largest. */
const GRAM_NOISE = 5e-8;
/** Above this resolution the large products are taken in 32 bits, whose noise is a thirtieth of it. */
export const SINGLE_RESOLUTION = 5e-6;
const LEAST_OVERSAMPLING = 4;
const ROUNDING = 1e-15;
/** How far each vector of a bond's basis may be from orthogonal to the others. */
const BASIS_NOISE = 4e-15;
/** What a sketch misses is taken to be at most twice what is cut within it. */
const FINE_SHARE = 0.1;

const oversampling = (rank: number): number => LEAST_OVERSAMPLING + Math.floor(rank / 5);

/** `productCore` for a core of matrices. */
function matrixCore(left: Tensor, u: Tensor, x: Tensor): Tensor {
  const [[rows], [uLeft, pairs, uRight], [xLeft, points, xRight]] = [left.shape, u.shape, x.shape];
  const side = Math.round(Math.sqrt(pairs));
  const half = multiply(left.reshape(rows * uLeft, xLeft), x.reshape(xLeft, points * xRight));
  const byColumn = u.reshape(uLeft, side, side, uRight).unfold(1);
  const whole = multiplyLeg(
    byColumn.reshape(uLeft * side, uRight * side),
    half.reshape(rows, uLeft * side, (points / side) * xRight),
    1,
    "transposed",
  );
  return whole
    .reshape(rows, uRight, points * xRight)
    .unfold(1)
    .reshape(rows * points, xRight, uRight)
    .unfold(1);
}

/** A core of the product with its left bond projected, as a matrix with a column for each pair of right bond values. */
function projected(left: Tensor, u: Tensor, x: Tensor, isMatrix: boolean, single: boolean): Tensor {
  const core = scope(() => (isMatrix ? matrixCore(left, u, x) : productCore(left, u, x, single)));
  return core.reshape(left.shape[0] * x.shape[1], u.shape[2] * x.shape[2]);
}

/** <psi|multiplier|psi>; several, if the core of matrices holds several, one after the other. */
export function means({ train: u, matrixAt }: Multiplier, psi: Train, single = false): Complex[] {
  const middle = matrixAt ?? 0;
  const passed = (left: Tensor, core: Tensor, x: Tensor, isMatrix = false): Tensor =>
    multiply(tall(x), projected(left, core, x, isMatrix, single), "adjoint", "plain", single);
  const unit = (): Tensor => Tensor.identity(1);
  return scope(() => {
    const sites = [...psi.keys()];
    const left = chained(sites.slice(0, middle), unit, (before, site) => passed(before, u[site], psi[site]));
    const right = chained(sites.slice(middle + 1).reverse(), unit, (before, site) =>
      passed(before, mirrored(u[site]), mirrored(psi[site])),
    );
    const points = psi[middle].shape[1] * (matrixAt === undefined ? 1 : psi[middle].shape[1]);
    return Array.from({ length: u[middle].shape[1] / points }, (_, index) =>
      scope(() =>
        passed(left, u[middle].slice(1, index * points, points), psi[middle], matrixAt !== undefined).overlap(
          right,
          false,
        ),
      ),
    );
  });
}

/** The leading left singular vectors. The Gram matrix gives them much faster, where its precision will do. */
function leading(matrix: Tensor, rank: Truncation["rank"], precise: boolean): { basis: Tensor; values: number[] } {
  return scope(() => {
    const [rows, columns] = matrix.shape;
    if (precise || matrix.largest() < 1e-100) {
      const { u, values } = svd(matrix);
      return { basis: u.slice(1, 0, Math.min(values.length, rank(values))), values };
    }
    const isWide = rows <= columns;
    const gram = isWide ? multiply(matrix, matrix, "plain", "adjoint") : multiply(matrix, matrix, "adjoint");
    const { values: squares, vectors } = hermitianEigen(gram.scale(-1));
    const values = squares
      .filter((square) => square < GRAM_NOISE * GRAM_NOISE * squares[0])
      .map((square) => Math.sqrt(-square));
    const count = Math.min(values.length, rank(values));
    const chosen = vectors.slice(1, 0, count);
    if (isWide) return { basis: chosen, values };
    const inverse = Tensor.identity(count);
    for (let k = 0; k < count; k++) inverse.re[k * (count + 1)] = 1 / values[k];
    return { basis: multiply(matrix, multiply(chosen, inverse)), values };
  });
}

/** `width` combinations of the columns. The first `known` are the first columns themselves. */
function sketch(matrix: Tensor, width: number, known: number, key: number): Tensor {
  const columns = matrix.shape[1];
  if (width >= columns) return matrix;
  const random = Tensor.random([columns, width - known], 1, key);
  random.re.fill(0, 0, known * (width - known));
  const mixed = multiply(matrix, random);
  return known > 0 ? Tensor.join(1, [matrix.slice(1, 0, known), mixed]) : mixed;
}

/** Undefined if a bond needs more than its width, which is then raised. */
function attempt(by: Multiplier, x: Train, truncation: Truncation, widths: number[]): Rounded | undefined {
  const { train: u, matrixAt } = by;
  const { mostRank, gentle, key } = truncation;
  const precise = truncation.resolution < 20 * GRAM_NOISE;
  const single = Boolean(truncation.normalised) && truncation.resolution >= SINGLE_RESOLUTION;
  const lefts = [Tensor.identity(1)];
  /** Whether the sketch may have missed a part of a bond. */
  const partial = widths.map((width, site) => {
    const [left, missed] = scope(() => {
      const core = projected(lefts[site], u[site], x[site], site === matrixAt, single);
      if (core.shape[0] <= width) return [core, false] as const;
      const sample = sketch(core, width, gentle ? Math.min(x[site].shape[2], width) : 0, key * x.length + site);
      const basis = precise ? qr(sample).q : leading(sample, () => width, false).basis;
      return [multiply(basis, core, "adjoint", "plain", single), sample !== core] as const;
    });
    lefts.push(left);
    return missed;
  });
  const train: Tensor[] = [];
  let [right, cut, enough] = [Tensor.identity(1), 0, true];
  for (let site = x.length - 1; site >= 0; site--) {
    const before = right;
    [train[site], right] = scope(() => {
      const core = projected(before, mirrored(u[site]), mirrored(x[site]), site === matrixAt, single);
      const legs = [before.shape[0], x[site].shape[1]];
      if (site === 0) return [mirrored(core.reshape(...legs, 1)), before];
      const centre = multiply(core, lefts[site], "plain", "transposed", single);
      const { basis, values } = leading(centre, (all) => Math.min(mostRank, truncation.rank(all)), precise);
      const rank = basis.shape[1];
      cut += tailOf(values, rank);
      if (partial[site - 1] && rank + Math.ceil(oversampling(rank) / 2) > widths[site - 1]) enough = false;
      if (partial[site - 1]) widths[site - 1] = Math.max(widths[site - 1], rank + oversampling(rank));
      return [mirrored(basis.reshape(...legs, rank)), multiply(basis, core, "adjoint", "plain", single)];
    });
    before.free();
    lefts[site].free();
  }
  return enough ? { train, error: Math.sqrt(cut) } : undefined;
}

/**
 * Both trains should be centred, the multiplier in a measure that covers the other. The error counts the singular
 * values that were cut, and not what the sketch has missed.
 */
export function roundedProduct(by: Multiplier, x: Train, truncation: Truncation): Rounded {
  const { mostRank, gentle } = truncation;
  const limited = (width: number): number => Math.min(width, mostRank + oversampling(mostRank));
  const others = ranksOf(by.train);
  let widths = ranksOf(x).map((rank, bond) => limited(gentle ? rank + oversampling(rank) : rank + others[bond] + 4));
  for (;;) {
    const raised = [...widths];
    const rounded = scope(() => attempt(by, x, truncation, raised));
    if (rounded) return rounded;
    // A bond that was too narrow has also starved its neighbours.
    widths = raised.map((width) => limited(Math.ceil(1.3 * width)));
  }
}

/** For any two trains. The sketch is made finer than asked, so that what it misses is a small part of the error. */
export function accurateProduct(a: Train, b: Train, accuracy: Accuracy): Rounded {
  const { absolute = 0, relative = 0, mostRank = Infinity } = accuracy;
  const share = (part: number): Accuracy => ({ absolute: part * absolute, relative: part * relative });
  return scope(() => {
    const [u, x] = [a, b].map((train) => round(train, { relative: ROUNDING }).train);
    const fine = { ...share(FINE_SHARE), relative: Math.max(ROUNDING, FINE_SHARE * relative) };
    const sketched = roundedProduct({ train: u }, x, {
      rank: (values) => rankFor(values, fine, x.length - 1),
      mostRank: 2 * mostRank + LEAST_OVERSAMPLING,
      resolution: fine.relative / Math.sqrt(x.length),
      key: 0,
    });
    const { train, error } = round(sketched.train, { ...share(1 - 3 * FINE_SHARE), mostRank });
    const noise = BASIS_NOISE * sum(ranksOf(train)) * train[0].largest();
    return { train, error: error + 3 * sketched.error + noise * Math.sqrt(train[0].size) };
  });
}
