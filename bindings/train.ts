// The kernels of `assembly/train`. A core's legs are left bond, point, right bond.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { planesOf } from "./linalg.ts";
import { Block, scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  productCore(left: number, u: number, x: number, result: number, planes: number, ...sizes: number[]): void;
  pickSlices(vectors: number, core: number, picks: number, result: number, planes: number, ...sizes: number[]): void;
  maxVolume(a: number, m: number, n: number, rows: number): void;
}

/** result[k, i, b, d] = sum over a and c of left[k, a, c] u[a, i, b] x[c, i, d] */
export function productCore(left: Tensor, u: Tensor, x: Tensor, single = false): Tensor {
  const [[rows], [uLeft, points, uRight], [xLeft, , xRight]] = [left.shape, u.shape, x.shape];
  if (left.size !== rows * uLeft * xLeft || x.shape[1] !== points)
    throw new RangeError(`${[left, u, x].map(({ shape }) => shape.join(" x ")).join(", ")} make no product.`);
  return scope(() => {
    const planes = left.planes === 2 ? 2 : planesOf(u, x);
    charge(2 * planes * planes * rows * points * uLeft * xRight * (xLeft + uRight));
    const result = Tensor.empty([rows, points, uRight, xRight], planes);
    const [l, p, q] = [left, u, x].map((tensor) => tensor.withPlanes(planes).pointer);
    const sizes = [rows, points, uLeft, uRight, xLeft, xRight];
    kernels<Kernels>().productCore(l, p, q, result.pointer, planes, ...sizes, Number(single));
    return result;
  });
}

/** result[p, b] = sum over a of vectors[p, a] core[a, picks[p], b]. The picks must be points of the core. */
export function pickSlices(vectors: Tensor, core: Tensor, picks: ArrayLike<number>): Tensor {
  const [left, points, right] = core.shape;
  return scope(() => {
    const planes = planesOf(vectors, core);
    charge(4 * planes * planes * picks.length * left * right);
    const result = Tensor.empty([picks.length, right], planes);
    const table = new Block(4 * picks.length);
    table.integers.set(picks);
    const [v, c] = [vectors, core].map((tensor) => tensor.withPlanes(planes).pointer);
    kernels<Kernels>().pickSlices(v, c, table.pointer, result.pointer, planes, picks.length, left, points, right);
    return result;
  });
}

/** For a real, tall matrix of full rank: a = interpolation a[rows], with no entry of `interpolation` above 1.05. */
export function maxVolume(a: Tensor): { rows: number[]; interpolation: Tensor } {
  const [m, n] = a.shape;
  charge(10 * m * n * n);
  return scope(() => {
    const interpolation = a.copy();
    const rows = new Block(4 * n);
    kernels<Kernels>().maxVolume(interpolation.pointer, m, n, rows.pointer);
    return { rows: Array.from(rows.integers), interpolation };
  });
}
