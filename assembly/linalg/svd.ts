// The singular value decomposition by one-sided Jacobi rotations on the triangular factor (Drmac and Veselic,
// SIAM J. Matrix Anal. Appl. 29, 1322 (2008)). It converges for every finite matrix, and keeps small values accurate.

import { Doubles, Integers } from "../runtime/arrays";
import { Fault, fail } from "../runtime/fail";
import { doubles, integers, mark, rewind } from "../runtime/scratch";
import { multiply } from "./gemm";
import { householderQr } from "./householder";
import { setIdentity, swapLastLegs } from "./layout";
import { qr } from "./qr";
import { balancingFactor, dot, dotImaginary, largest, normSquared, rotate, scale, scaleReal } from "./vector";

const MOST_SWEEPS: i32 = 100;
/** Rows with a squared norm below this, in a matrix scaled to 1, count as zero. */
const NEGLIGIBLE: f64 = 1e-140;

function rotateRows(matrix: Doubles, plane: i32, n: i32, p: i32, q: i32, c: f64, s: f64, re: f64, im: f64): void {
  scale(n, re, -im, matrix.from(q * n), plane);
  rotate(n, c, s, matrix.from(p * n), matrix.from(q * n));
  if (plane) rotate(n, c, s, matrix.from(plane + p * n), matrix.from(plane + q * n));
}

/** Rotates the rows of `rows` until they are orthogonal, and those of `record` with them. Sets their squared norms. */
function orthogonaliseRows(rows: Doubles, record: Doubles, plane: i32, n: i32, squares: Doubles): void {
  const tolerance = 4e-16 * Math.sqrt(n);
  for (let sweep = 0, rotated = true; rotated; sweep++) {
    if (sweep === MOST_SWEEPS) fail(Fault.NoConvergence);
    rotated = false;
    for (let p = 0; p < n; p++) squares[p] = normSquared(n, rows.from(p * n), plane);
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (min(squares[p], squares[q]) < NEGLIGIBLE) continue;
        const re = dot(n, rows.from(p * n), plane, rows.from(q * n), plane);
        const im = dotImaginary;
        const size = Math.sqrt(re * re + im * im);
        if (size <= tolerance * Math.sqrt(squares[p] * squares[q]) || size < 1e-150) continue;
        rotated = true;
        const ratio = (squares[q] - squares[p]) / (2 * size);
        const tangent = copysign(1.0, ratio) / (abs(ratio) + Math.sqrt(1 + ratio * ratio));
        const c = 1 / Math.sqrt(1 + tangent * tangent);
        rotateRows(rows, plane, n, p, q, c, c * tangent, re / size, im / size);
        rotateRows(record, plane, n, p, q, c, c * tangent, re / size, im / size);
        squares[p] = normSquared(n, rows.from(p * n), plane);
        squares[q] = normSquared(n, rows.from(q * n), plane);
      }
    }
  }
}

function descendingOrder(n: i32, values: Doubles): Integers {
  const order = integers(n);
  for (let i = 0; i < n; i++) {
    let j = i;
    for (; j > 0 && values[order[j - 1]] < values[i]; j--) order[j] = order[j - 1];
    order[j] = i;
  }
  return order;
}

/** The matrix whose column j is row order[j]. */
function sortedColumns(rows: Doubles, planes: i32, n: i32, order: Integers): Doubles {
  const columns = doubles(planes * n * n);
  for (let p = 0; p < planes * n * n; p += n * n) {
    for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) columns[p + i * n + j] = rows[p + order[j] * n + i];
  }
  return columns;
}

function tallSvd(a: Doubles, planes: i32, m: i32, n: i32, u: Doubles, values: Doubles, vh: Doubles): void {
  const size = planes * n * n;
  const plane = planes === 2 ? n * n : 0;
  const q = doubles(planes * m * n);
  const rows = doubles(size);
  const record = doubles(size);
  const squares = doubles(n);
  qr(a, planes, m, n, q, rows);
  const most = largest(size, rows);
  if (!isFinite(most)) fail(Fault.NotFinite);
  const balance = balancingFactor(most);
  scaleReal(size, balance, rows);
  setIdentity(record, planes, n, n);
  // J R = S V^+, so that U = Q J^+.
  orthogonaliseRows(rows, record, plane, n, squares);
  const order = descendingOrder(n, squares);
  for (let j = 0; j < n; j++) values[j] = Math.sqrt(squares[order[j]]) / balance;
  if (plane) scaleReal(plane, -1, record.from(plane));
  multiply(q, planes, 0, sortedColumns(record, planes, n, order), planes, 0, u, m, n, n);
  // QR normalises the orthogonal rows, and completes those that are zero to a unitary matrix.
  householderQr(sortedColumns(rows, planes, n, order), planes, n, n, record, rows);
  swapLastLegs(record, vh, planes, n, n);
}

/** A = U diag(values) Vh, with k = min(m, n) values, descending. U is m x k and Vh is k x n. */
export function svd(a: Doubles, planes: i32, m: i32, n: i32, u: Doubles, values: Doubles, vh: Doubles): void {
  const position = mark();
  if (m >= n) {
    tallSvd(a, planes, m, n, u, values, vh);
  } else {
    const transposed = doubles(planes * m * n);
    const left = doubles(planes * m * n);
    const right = doubles(planes * m * m);
    swapLastLegs(a, transposed, planes, m, n);
    tallSvd(transposed, planes, n, m, left, values, right);
    swapLastLegs(left, vh, planes, n, m);
    swapLastLegs(right, u, planes, m, m);
  }
  rewind(position);
}
