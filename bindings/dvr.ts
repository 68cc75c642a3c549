// The grids and transforms of `assembly/dvr`, and Fourier transforms.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  oscillatorDvr(n: number, points: number, transform: number, rootWeights: number): void;
  legendreDvr(n: number, m: number, points: number, transform: number, rootWeights: number): void;
  sineDvr(n: number, transform: number): void;
  exponentialDerivative(n: number, order: number, matrix: number): void;
  fourierTableSize(n: number): number;
  fillFourierTable(n: number, table: number): void;
  fourierLeg(tensor: number, outer: number, n: number, inner: number, table: number, inverse: boolean): void;
}

export interface GaussDvr {
  points: number[];
  rootWeights: number[];
  /** From values on the grid to coefficients of the basis functions. */
  transform: Tensor;
}

function gaussDvr(n: number, fill: (points: number, transform: number, rootWeights: number) => void): GaussDvr {
  charge(600 * n * n);
  return scope(() => {
    const [points, rootWeights, transform] = [[n], [n], [n, n]].map((shape) => Tensor.empty(shape, 1));
    fill(points.pointer, transform.pointer, rootWeights.pointer);
    return { points: Array.from(points.re), rootWeights: Array.from(rootWeights.re), transform };
  });
}

/** For unit mass and frequency, about 0. */
export function oscillatorDvr(n: number): GaussDvr {
  return gaussDvr(n, (...arrays) => kernels<Kernels>().oscillatorDvr(n, ...arrays));
}

/** For degrees m .. m + n - 1. The points are angles, descending; the weights are for sin(angle) d(angle). */
export function legendreDvr(n: number, m: number): GaussDvr {
  return gaussDvr(n, (...arrays) => kernels<Kernels>().legendreDvr(n, m, ...arrays));
}

export function sineTransform(n: number): Tensor {
  const transform = Tensor.empty([n, n], 1);
  kernels<Kernels>().sineDvr(n, transform.pointer);
  return transform;
}

/** For a period of 2 pi. */
export function exponentialDerivative(n: number, order: 1 | 2): Tensor {
  const matrix = Tensor.empty([n, n], 1);
  kernels<Kernels>().exponentialDerivative(n, order, matrix.pointer);
  return matrix;
}

/** What transforms of length n need. */
export function fourierTable(n: number): Tensor {
  const table = Tensor.empty([kernels<Kernels>().fourierTableSize(n)], 1);
  kernels<Kernels>().fillFourierTable(n, table.pointer);
  return table;
}

/** result[.., k, ..] = sum_j exp(-2 pi i j k / n) tensor[.., j, ..]; the inverse has the other sign, and no factor 1/n. */
export function fourier(tensor: Tensor, leg: number, inverse = false, table?: Tensor): Tensor {
  return scope(() => {
    const n = tensor.shape[leg];
    const { outer, inner } = tensor.around(leg);
    const result = tensor.copy(2);
    kernels<Kernels>().fourierLeg(result.pointer, outer, n, inner, (table ?? fourierTable(n)).pointer, inverse);
    return result;
  });
}
