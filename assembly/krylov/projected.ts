// y(s) = exp(s z T) e_1 for the operator T projected on a Krylov basis, and the error that it leaves:
// at most beta |z| times the integral of |y_last(s)| (Jawecki, Auzinger and Koch, BIT 60, 157 (2020), theorem 1).

import { setIdentity } from "../linalg/layout";
import { tridiagonalEigen } from "../linalg/tridiagonal";
import { normSquared, scaleReal } from "../linalg/vector";
import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind, zeros } from "../runtime/scratch";
import { Krylov } from "./basis";

const SAMPLES: i32 = 4;

/** The logarithm of the factor that the last `projectedExponential` took out of y, lest it overflow. */
export let logGrowth: f64 = 0;

function byEigenvalues(space: Krylov, m: i32, zRe: f64, zIm: f64, estimate: bool): f64 {
  const values = doubles(m);
  const vectors = doubles(m * m);
  const y = space.weights;
  values.copy(space.alpha, m);
  setIdentity(vectors, 1, m, m);
  tridiagonalEigen(m, values, space.beta, vectors, m);
  const dominant = values[zRe > 0 ? m - 1 : 0];
  let mean = 0.0;
  for (let sample = estimate ? 1 : SAMPLES; sample <= SAMPLES; sample++) {
    const s = <f64>sample / SAMPLES;
    y.clear(2 * m);
    for (let k = 0; k < m; k++) {
      const size = vectors[k * m] * (zRe === 0 ? 1 : Math.exp(s * zRe * (values[k] - dominant)));
      const re = size * Math.cos(s * zIm * values[k]);
      const im = size * Math.sin(s * zIm * values[k]);
      for (let j = sample < SAMPLES ? m - 1 : 0; j < m; j++) {
        y[2 * j] += re * vectors[k * m + j];
        y[2 * j + 1] += im * vectors[k * m + j];
      }
    }
    mean += lastComponent(y, m, sample);
  }
  logGrowth = zRe * dominant;
  // In imaginary time the result is renormalised, so its error counts against its own size.
  const norm = Math.sqrt(normSquared(2 * m, y, 0));
  scaleReal(2 * m, 1 / norm, y);
  logGrowth = zRe === 0 ? 0 : logGrowth + Math.log(norm);
  return mean / norm;
}

/** One term of the trapezium rule. */
function lastComponent(y: Doubles, m: i32, sample: i32): f64 {
  return (Math.sqrt(normSquared(2, y.from(2 * m - 2), 0)) * (sample < SAMPLES ? 1 : 0.5)) / SAMPLES;
}

/** A bound on the norm of the projected operator, less its first diagonal element. */
export function projectedSpread(space: Krylov): f64 {
  let most = 0.0;
  for (let j = 0; j < space.order; j++) {
    let sum = abs(space.alpha[j] - space.alpha[0]) + space.beta[j];
    if (space.hermitian) {
      if (j > 0) sum += space.beta[j - 1];
    } else {
      const column = space.columns.from(2 * j * space.mostOrder);
      for (let i = 0; i < 2 * j + 2; i++) if (i !== 2 * j) sum += abs(column[i]);
    }
    most = max(most, sum);
  }
  return most;
}

/** next = z (T - alpha_0) term */
function multiplyHessenberg(space: Krylov, m: i32, zRe: f64, zIm: f64, term: Doubles, next: Doubles): void {
  next.clear(2 * m + 2);
  for (let j = 0; j < m; j++) {
    const re = zRe * term[2 * j] - zIm * term[2 * j + 1];
    const im = zRe * term[2 * j + 1] + zIm * term[2 * j];
    const column = space.columns.from(2 * j * space.mostOrder);
    for (let i = 0; i <= 2 * j; i += 2) {
      const real = i === 2 * j ? column[i] - space.alpha[0] : column[i];
      next[i] += real * re - column[i + 1] * im;
      next[i + 1] += real * im + column[i + 1] * re;
    }
    next[2 * j + 2] += space.beta[j] * re;
    next[2 * j + 3] += space.beta[j] * im;
  }
}

function byTaylorSeries(space: Krylov, m: i32, zRe: f64, zIm: f64): f64 {
  const pieces = <i32>Math.ceil((Math.hypot(zRe, zIm) * projectedSpread(space)) / (2 * SAMPLES) + 1e-9);
  const y = space.weights;
  const term = zeros(2 * m + 2);
  const next = zeros(2 * m + 2);
  let mean = 0.0;
  y.clear(2 * m);
  y[0] = 1;
  for (let piece = 1; piece <= pieces * SAMPLES; piece++) {
    term.copy(y, 2 * m);
    for (let power = 1; normSquared(2 * m, term, 0) > 1e-34; power++) {
      const divisor = <f64>power * pieces * SAMPLES;
      multiplyHessenberg(space, m, zRe / divisor, zIm / divisor, term, next);
      term.copy(next, 2 * m);
      for (let j = 0; j < 2 * m; j++) y[j] += term[j];
    }
    if (piece % pieces === 0) mean += lastComponent(y, m, piece / pieces);
  }
  const c = Math.cos(zIm * space.alpha[0]);
  const s = Math.sin(zIm * space.alpha[0]);
  for (let j = 0; j < 2 * m; j += 2) {
    const re = y[j];
    y[j] = c * re - s * y[j + 1];
    y[j + 1] = s * re + c * y[j + 1];
  }
  logGrowth = zRe * space.alpha[0];
  return mean;
}

/** Sets the space's weights to y(1) on its first m vectors. Returns the error, if `estimate` asks for it. */
export function projectedExponential(space: Krylov, m: i32, zRe: f64, zIm: f64, estimate: bool): f64 {
  const position = mark();
  const mean = space.hermitian ? byEigenvalues(space, m, zRe, zIm, estimate) : byTaylorSeries(space, m, zRe, zIm);
  rewind(position);
  return space.beta[space.order - 1] * Math.hypot(zRe, zIm) * (m === 1 ? 1 : mean);
}
