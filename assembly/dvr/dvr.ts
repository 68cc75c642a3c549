// Discrete variable representations (Light and Carrington, Adv. Chem. Phys. 114, 263 (2000)).
// `transform[j, a]` is basis function j at point a times the root of that point's weight: a unitary matrix.

import { tridiagonalEigen } from "../linalg/tridiagonal";
import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind } from "../runtime/scratch";

/**
 * The DVR of functions p_j(x) f(x) in which x has the given off-diagonal elements and no diagonal ones.
 * Sets `logWeights` to the logarithm of root(weight) f(x). The polynomials come from their recurrence: an
 * eigenvector would lose the tiny components at the edge of the grid, on which the weights depend.
 */
function gaussDvr(n: i32, couplings: Doubles, points: Doubles, transform: Doubles, logWeights: Doubles): void {
  points.clear(n);
  tridiagonalEigen(n, points, couplings, transform, 0);
  for (let a = 0; 2 * a < n; a++) {
    const distance = 0.5 * (points[n - 1 - a] - points[a]);
    points[a] = -distance;
    points[n - 1 - a] = distance;
  }
  const p = doubles(n);
  for (let a = 0; a < n; a++) {
    let logScale = 0.0;
    p[0] = 1;
    for (let j = 1; j < n; j++) {
      p[j] = (points[a] * p[j - 1] - (j > 1 ? couplings[j - 2] * p[j - 2] : 0)) / couplings[j - 1];
      if (abs(p[j]) < 1e100) continue;
      for (let i = 0; i <= j; i++) p[i] *= 1e-100;
      logScale += 100 * Math.LN10;
    }
    let square = 0.0;
    for (let j = 0; j < n; j++) square += p[j] * p[j];
    for (let j = 0; j < n; j++) transform[j * n + a] = p[j] / Math.sqrt(square);
    logWeights[a] = -logScale - 0.5 * Math.log(square);
  }
}

/** The oscillator of unit mass and frequency, about 0. */
export function oscillatorDvr(n: i32, points: Doubles, transform: Doubles, rootWeights: Doubles): void {
  const position = mark();
  const couplings = doubles(n);
  for (let j = 1; j < n; j++) couplings[j - 1] = Math.sqrt(0.5 * j);
  gaussDvr(n, couplings, points, transform, rootWeights);
  for (let a = 0; a < n; a++) {
    rootWeights[a] = Math.exp(rootWeights[a] + 0.5 * points[a] * points[a] + 0.25 * Math.log(Math.PI));
  }
  rewind(position);
}

/** Associated Legendre functions of order m and degree m .. m + n - 1. The points are angles, and descend. */
export function legendreDvr(n: i32, m: i32, points: Doubles, transform: Doubles, rootWeights: Doubles): void {
  const position = mark();
  const couplings = doubles(n);
  for (let j = 1; j < n; j++) {
    const l = <f64>(m + j);
    couplings[j - 1] = Math.sqrt((l * l - <f64>m * m) / (4 * l * l - 1));
  }
  gaussDvr(n, couplings, points, transform, rootWeights);
  let firstSquared = 0.5;
  for (let l = 1; l <= m; l++) firstSquared *= <f64>(2 * l + 1) / (2 * l);
  for (let a = 0; a < n; a++) {
    const logFirst = 0.5 * (Math.log(firstSquared) + Math.log(1 - points[a] * points[a]) * m);
    rootWeights[a] = Math.exp(rootWeights[a] - logFirst);
    points[a] = Math.acos(points[a]);
  }
  rewind(position);
}

/** The standing waves of a box, on n equidistant points between its walls. */
export function sineDvr(n: i32, transform: Doubles): void {
  const norm = Math.sqrt(2.0 / (n + 1));
  for (let j = 0; j < n; j++) {
    for (let a = 0; a < n; a++) {
      const turns = <f64>((<i64>(j + 1) * (a + 1)) % (2 * n + 2));
      transform[j * n + a] = norm * Math.sin((Math.PI * turns) / (n + 1));
    }
  }
}

/**
 * The first or second derivative in the exponential DVR of n points and period 2 pi, as a real circulant matrix.
 * For even n the shortest wave has no direction: it counts in the second derivative and not in the first.
 */
export function exponentialDerivative(n: i32, order: i32, matrix: Doubles): void {
  const odd = (n & 1) === 1;
  for (let distance = 0; distance < n; distance++) {
    const sign = distance & 1 ? -1.0 : 1.0;
    const sine = Math.sin((Math.PI * min(distance, n - distance)) / n);
    const cosine =
      2 * distance === n ? 0 : copysign(Math.cos((Math.PI * min(distance, n - distance)) / n), n - 2.0 * distance);
    let element: f64;
    if (distance === 0) element = order === 1 ? 0 : -(<f64>n * n + (odd ? -1 : 2)) / 12;
    else if (order === 1) element = (0.5 * sign * (odd ? 1 : cosine)) / sine;
    else element = (-0.5 * sign * (odd ? cosine : 1)) / (sine * sine);
    for (let b = 0; b < n; b++) matrix[((b + distance) % n) * n + b] = element;
  }
}
