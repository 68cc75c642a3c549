// Products and decompositions. Every function returns new tensors and leaves its arguments as they were.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { scope } from "./memory.ts";
import { type Planes, Tensor } from "./tensor.ts";

interface Kernels {
  multiply(
    a: number,
    aPlanes: number,
    aForm: number,
    b: number,
    bPlanes: number,
    bForm: number,
    c: number,
    m: number,
    n: number,
    k: number,
  ): void;
  multiplyLeg(
    matrix: number,
    matrixPlanes: number,
    form: number,
    tensor: number,
    tensorPlanes: number,
    result: number,
    outer: number,
    rows: number,
    columns: number,
    inner: number,
  ): void;
  qr(a: number, planes: number, m: number, n: number, q: number, r: number): void;
  svd(a: number, planes: number, m: number, n: number, u: number, values: number, vh: number): void;
  hermitianEigen(matrix: number, planes: number, n: number, values: number, vectors: number): void;
  tridiagonalEigen(n: number, diagonal: number, offDiagonal: number, vectors: number, width: number): void;
}

const FORMS = { plain: 0, transposed: 1, conjugated: 2, adjoint: 3 } as const;
const SINGLE = 4;
type Form = keyof typeof FORMS;

export interface Eigensystem {
  /** Ascending. */
  values: number[];
  /** As columns. */
  vectors: Tensor;
}

function sides(matrix: Tensor, form: Form = "plain"): readonly number[] {
  if (matrix.shape.length !== 2) throw new RangeError(`${matrix.shape.join(" x ")} is not a matrix.`);
  return FORMS[form] & FORMS.transposed ? [matrix.shape[1], matrix.shape[0]] : matrix.shape;
}

export const planesOf = (a: Tensor, b: Tensor): Planes => (a.planes === 2 ? 2 : b.planes);

/** `single` lets two complex matrices, whose largest entries are of order 1, be multiplied in 32 bits. */
export function multiply(a: Tensor, b: Tensor, aForm: Form = "plain", bForm: Form = "plain", single = false): Tensor {
  const [m, k] = sides(a, aForm);
  const [depth, n] = sides(b, bForm);
  if (depth !== k) throw new RangeError(`Cannot multiply ${m} x ${k} by ${depth} x ${n}.`);
  charge(2 * a.planes * b.planes * m * n * k);
  const c = Tensor.empty([m, n], planesOf(a, b));
  const form = FORMS[aForm] | (single ? SINGLE : 0);
  kernels<Kernels>().multiply(a.pointer, a.planes, form, b.pointer, b.planes, FORMS[bForm], c.pointer, m, n, k);
  return c;
}

/** result[.., i, ..] = sum_j form(matrix)[i, j] tensor[.., j, ..] */
export function multiplyLeg(matrix: Tensor, tensor: Tensor, leg: number, form: Form = "plain"): Tensor {
  const [rows, columns] = sides(matrix, form);
  if (columns !== tensor.shape[leg]) {
    throw new RangeError(`Cannot apply ${rows} x ${columns} to leg ${leg} of ${tensor.shape.join(" x ")}.`);
  }
  charge(2 * matrix.planes * tensor.planes * rows * tensor.size);
  const { outer, inner } = tensor.around(leg);
  const result = Tensor.empty(tensor.shape.with(leg, rows), planesOf(matrix, tensor));
  kernels<Kernels>().multiplyLeg(
    matrix.pointer,
    matrix.planes,
    FORMS[form],
    tensor.pointer,
    tensor.planes,
    result.pointer,
    outer,
    rows,
    columns,
    inner,
  );
  return result;
}

/** a = q r, with min(rows, columns) orthonormal columns in q whatever the rank of a. */
export function qr(a: Tensor): { q: Tensor; r: Tensor } {
  const [m, n] = sides(a);
  charge(10 * a.planes * a.size * Math.min(m, n));
  const q = Tensor.empty([m, Math.min(m, n)], a.planes);
  const r = Tensor.empty([Math.min(m, n), n], a.planes);
  kernels<Kernels>().qr(a.pointer, a.planes, m, n, q.pointer, r.pointer);
  return { q, r };
}

/** a = u diag(values) vh, with min(rows, columns) values, descending. */
export function svd(a: Tensor): { u: Tensor; values: number[]; vh: Tensor } {
  const [m, n] = sides(a);
  const k = Math.min(m, n);
  charge(60 * a.planes * a.size * k);
  return scope(() => {
    const u = Tensor.empty([m, k], a.planes);
    const vh = Tensor.empty([k, n], a.planes);
    const values = Tensor.empty([k], 1);
    kernels<Kernels>().svd(a.pointer, a.planes, m, n, u.pointer, values.pointer, vh.pointer);
    return { u, values: Array.from(values.re), vh };
  });
}

function solveHermitian(matrix: Tensor, vectors: number): number[] {
  const [n, columns] = sides(matrix);
  if (n !== columns) throw new RangeError(`${n} x ${columns} is not square.`);
  charge(20 * matrix.planes * n * n * n);
  return scope(() => {
    const values = Tensor.empty([n], 1);
    kernels<Kernels>().hermitianEigen(matrix.pointer, matrix.planes, n, values.pointer, vectors);
    return Array.from(values.re);
  });
}

export function hermitianEigen(matrix: Tensor): Eigensystem {
  const vectors = Tensor.empty(matrix.shape, matrix.planes);
  return { values: solveHermitian(matrix, vectors.pointer), vectors };
}

/** Ascending. */
export function hermitianEigenvalues(matrix: Tensor): number[] {
  return solveHermitian(matrix, 0);
}

/** Only the first `components` of each eigenvector are computed, which saves a factor n in time when it is 1. */
export function tridiagonalEigen(
  diagonal: readonly number[],
  offDiagonal: readonly number[],
  components = diagonal.length,
): Eigensystem {
  const n = diagonal.length;
  charge(n * n * (400 + 10 * components));
  return scope(() => {
    const values = Tensor.from([n], diagonal);
    const couplings = Tensor.from([Math.max(0, n - 1)], offDiagonal.slice(0, Math.max(0, n - 1)));
    const rows = Tensor.identity(n, components);
    kernels<Kernels>().tridiagonalEigen(n, values.pointer, couplings.pointer, rows.pointer, components);
    return { values: Array.from(values.re), vectors: rows.transpose() };
  });
}

export function diagonalMatrix(diagonal: Tensor): Tensor {
  const n = diagonal.size;
  const matrix = Tensor.zeros([n, n], diagonal.planes);
  const [source, target] = [diagonal.block.doubles, matrix.block.doubles];
  for (let i = 0; i < source.length; i++) target[i * n + (i % n)] = source[i];
  return matrix;
}
