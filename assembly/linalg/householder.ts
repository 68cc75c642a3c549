// Householder reflections, and the QR decomposition that they give for any matrix.

import { Doubles } from "../runtime/arrays";
import { Fault, fail } from "../runtime/fail";
import { doubles, mark, rewind } from "../runtime/scratch";
import { setIdentity, swapLastLegs } from "./layout";
import { axpy, balancingFactor, dot, dotImaginary, largest, normSquared, scale } from "./vector";

/**
 * Overwrites x with v such that (1 - v v^+) x is a multiple of the first unit vector, and stores that multiple's
 * real and imaginary parts in `head`. A zero x gives v = 0, the identity.
 */
export function makeReflector(count: i32, x: Doubles, plane: i32, head: Doubles): void {
  let balance = 1.0;
  let square = normSquared(count, x, plane);
  if (!(square > 1e-200 && square < 1e200)) {
    const most = max(largest(count, x), largest(count, x.from(plane)));
    if (!isFinite(most)) fail(Fault.NotFinite);
    balance = balancingFactor(most);
    scale(count, balance, 0, x, plane);
    square = normSquared(count, x, plane);
  }
  head.clear(2);
  if (square === 0) return;
  const norm = Math.sqrt(square);
  const first = plane ? Math.hypot(x[0], x[plane]) : abs(x[0]);
  const hasPhase = first > 1e-30 * norm;
  const phaseRe = hasPhase ? x[0] / first : 1;
  const phaseIm = hasPhase && plane ? x[plane] / first : 0;
  head[0] = (-norm * phaseRe) / balance;
  head[1] = (-norm * phaseIm) / balance;
  x[0] += norm * phaseRe;
  if (plane) x[plane] += norm * phaseIm;
  scale(count, 1 / Math.sqrt(norm * (norm + first)), 0, x, plane);
}

/** y = (1 - v v^+) y */
export function reflect(count: i32, v: Doubles, vPlane: i32, y: Doubles, yPlane: i32): void {
  const re = dot(count, v, vPlane, y, yPlane);
  axpy(count, -re, -dotImaginary, v, vPlane, y, yPlane);
}

/** A = Q R for any m x n matrix, with k = min(m, n): Q is m x k, and R is k x n with a real diagonal >= 0. */
export function householderQr(a: Doubles, planes: i32, m: i32, n: i32, q: Doubles, r: Doubles): void {
  const position = mark();
  const k = min(m, n);
  const columnPlane = planes === 2 ? m * n : 0;
  const qPlane = planes === 2 ? m * k : 0;
  const rPlane = planes === 2 ? k * n : 0;
  const columns = doubles(planes * m * n);
  const heads = doubles(2 * k);
  swapLastLegs(a, columns, planes, m, n);
  r.clear(planes * k * n);
  for (let i = 0; i < k; i++) {
    const v = columns.from(i * m + i);
    makeReflector(m - i, v, columnPlane, heads.from(2 * i));
    for (let j = i + 1; j < n; j++) {
      const column = columns.from(j * m + i);
      reflect(m - i, v, columnPlane, column, columnPlane);
      r[i * n + j] = column[0];
      if (rPlane) r[rPlane + i * n + j] = column[columnPlane];
    }
  }
  const qColumns = doubles(planes * m * k);
  setIdentity(qColumns, planes, k, m);
  for (let j = 0; j < k; j++) {
    const column = qColumns.from(j * m);
    const size = Math.hypot(heads[2 * j], heads[2 * j + 1]);
    if (size >= f64.MIN_NORMAL_VALUE) {
      const phaseRe = heads[2 * j] / size;
      const phaseIm = heads[2 * j + 1] / size;
      scale(1, phaseRe, phaseIm, column.from(j), qPlane);
      scale(n, phaseRe, -phaseIm, r.from(j * n), rPlane);
      r[j * n + j] = size;
    }
    for (let i = j; i >= 0; i--) reflect(m - i, columns.from(i * m + i), columnPlane, column.from(i), qPlane);
  }
  swapLastLegs(qColumns, q, planes, k, m);
  rewind(position);
}
