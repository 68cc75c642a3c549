// Bases of product functions that are not orthogonal: the kernels of `assembly/gram`.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  addEntrywise(count: number, planes: number, a: number, b: number, target: number): void;
  fillGaussians(size: number, grid: number, count: number, centres: number, width: number, rows: number): void;
  orthogonalise(
    overlaps: number,
    planes: number,
    n: number,
    order: number,
    left: number,
    shares: number,
    recipes: number,
    from: number,
    to: number,
    least: number,
  ): number;
}

/** Floating-point operations between two pauses. */
const PIECE = 3e8;

/** Adds a b, entry by entry, to `target` or to zeros. All have one shape, and all are real or all complex. */
export function addEntrywise(a: Tensor, b: Tensor, target = Tensor.zeros(a.shape, a.planes)): Tensor {
  if ([b, target].some(({ size, planes }) => size !== a.size || planes !== a.planes))
    throw new RangeError("Entrywise products need tensors of one size and kind.");
  kernels<Kernels>().addEntrywise(a.size, a.planes, a.pointer, b.pointer, target.pointer);
  return target;
}

/** [centre, point]: normalised Gaussians, whose densities have the standard deviation `width`. */
export function gaussians(
  { points, rootWeights }: { points: readonly number[]; rootWeights: readonly number[] },
  positions: readonly number[],
  momenta: readonly number[],
  width: number,
): Tensor {
  const [size, count] = [points.length, positions.length];
  charge(200 * size * count);
  return scope(() => {
    const [grid, centres] = [Tensor.from([size], points, rootWeights), Tensor.from([count], positions, momenta)];
    const rows = Tensor.empty([count, size], 2);
    kernels<Kernels>().fillGaussians(size, grid.pointer, count, centres.pointer, width, rows.pointer);
    return rows;
  });
}

/**
 * The functions that are independent to `threshold` times the largest squared norm, of which the first is always one;
 * and in each row of `recipes`, which is kept, their coefficients in one orthonormal function. It pauses now and then.
 */
export function* orthogonalised(
  overlaps: Tensor,
  threshold: number,
): Generator<undefined, { chosen: number[]; recipes: Tensor }> {
  const [{ shape, planes }, n] = [overlaps, overlaps.shape[0]];
  const numbers = Array.from({ length: n }, (_, index) => index);
  const squares = numbers.map((index) => overlaps.at(index * (n + 1)).re);
  const least = threshold * squares.reduce((a, b) => Math.max(a, b));
  const work = [
    Tensor.from([n], numbers),
    Tensor.from([n], squares),
    Tensor.zeros(shape, planes),
    Tensor.zeros(shape, planes),
  ];
  const [order, left, shares, recipes] = work.map((tensor) => tensor.keep().pointer);
  let rank = 0;
  for (let goal = 0; rank === goal && rank < n; yield) {
    const each = 2 * planes * planes * n * (rank + 32);
    goal = Math.min(n, rank + Math.min(128, Math.ceil(PIECE / each)));
    charge(each * (goal - rank));
    rank = kernels<Kernels>().orthogonalise(
      overlaps.pointer,
      planes,
      n,
      order,
      left,
      shares,
      recipes,
      rank,
      goal,
      least,
    );
  }
  const chosen = Array.from(work[0].re.subarray(0, rank));
  for (const tensor of work.slice(0, 3)) tensor.free();
  const square = scope(() => work[3].slice(0, 0, rank).slice(1, 0, rank).keep());
  work[3].free();
  return { chosen, recipes: square };
}
