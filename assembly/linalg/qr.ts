// QR of tall matrices by Cholesky factors of the Gram matrix, which is all GEMM and so runs on threads
// (Yamamoto et al., Electron. Trans. Numer. Anal. 44, 306 (2015)). Householder takes whatever is ill-conditioned.

import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind } from "../runtime/scratch";
import { ADJOINT, multiply } from "./gemm";
import { householderQr } from "./householder";
import { setIdentity } from "./layout";
import { axpy, normSquared, scale } from "./vector";

/** One pass loses orthogonality as the squared condition number, and accuracy in A = Q R as the number itself. */
const ONE_PASS_CONDITION: f64 = 30;
const TWO_PASS_CONDITION: f64 = 3e3;
const LEAST_WORK: f64 = 2e4;

/**
 * Overwrites a Gram matrix with its upper Cholesky factor R, and sets `inverse` to 1/R. Returns the condition number
 * of the matrix with normalised columns (a Frobenius estimate), or infinity if the factor does not exist.
 */
function factorGram(gram: Doubles, planes: i32, n: i32, inverse: Doubles): f64 {
  const plane = planes === 2 ? n * n : 0;
  const squares = doubles(n);
  for (let i = 0; i < n; i++) squares[i] = gram[i * n + i];
  for (let i = 0; i < n; i++) {
    const row = gram.from(i * n);
    if (!(row[i] > 1e-10 * squares[i] && squares[i] > 1e-200 && squares[i] < 1e200)) return Infinity;
    row.clear(i);
    if (plane) row.from(plane).clear(i + 1);
    scale(n - i, 1 / Math.sqrt(row[i]), 0, row.from(i), plane);
    for (let j = i + 1; j < n; j++) {
      axpy(n - j, -row[j], plane ? row[plane + j] : 0, row.from(j), plane, gram.from(j * n + j), plane);
    }
  }
  setIdentity(inverse, planes, n, n);
  let sum = 0.0;
  for (let i = n - 1; i >= 0; i--) {
    const row = gram.from(i * n);
    const target = inverse.from(i * n);
    for (let j = i + 1; j < n; j++) {
      axpy(n - j, -row[j], plane ? -row[plane + j] : 0, inverse.from(j * n + j), plane, target.from(j), plane);
    }
    scale(n - i, 1 / row[i], 0, target.from(i), plane);
    sum += squares[i] * normSquared(n - i, target.from(i), plane);
  }
  return Math.sqrt(sum);
}

function choleskyPass(a: Doubles, planes: i32, m: i32, n: i32, q: Doubles, r: Doubles): f64 {
  const inverse = doubles(planes * n * n);
  multiply(a, planes, ADJOINT, a, planes, 0, r, n, n, m);
  const condition = factorGram(r, planes, n, inverse);
  if (condition <= TWO_PASS_CONDITION) multiply(a, planes, 0, inverse, planes, 0, q, m, n, n);
  return condition;
}

function choleskyQr(a: Doubles, planes: i32, m: i32, n: i32, q: Doubles, r: Doubles): bool {
  const condition = choleskyPass(a, planes, m, n, q, r);
  if (condition <= ONE_PASS_CONDITION) return true;
  if (!(condition <= TWO_PASS_CONDITION)) return false;
  const firstQ = doubles(planes * m * n);
  const firstR = doubles(planes * n * n);
  const secondR = doubles(planes * n * n);
  firstQ.copy(q, planes * m * n);
  firstR.copy(r, planes * n * n);
  if (!(choleskyPass(firstQ, planes, m, n, q, secondR) <= TWO_PASS_CONDITION)) return false;
  multiply(secondR, planes, 0, firstR, planes, 0, r, n, n, n);
  return true;
}

/** A = Q R for any m x n matrix, with k = min(m, n): Q is m x k, and R is k x n with a real diagonal >= 0. */
export function qr(a: Doubles, planes: i32, m: i32, n: i32, q: Doubles, r: Doubles): void {
  const position = mark();
  const done = m >= 2 * n && <f64>m * n * n >= LEAST_WORK && choleskyQr(a, planes, m, n, q, r);
  rewind(position);
  if (!done) householderQr(a, planes, m, n, q, r);
}
