// The pieces of matrices between product functions.

import { normSquared, scale } from "../linalg/vector";
import { Doubles } from "../runtime/arrays";

/** A Gaussian is 0 beyond this exponent, so that no product of its values is subnormal. */
const LEAST_EXPONENT: f64 = -70;

/** target += a b, entry by entry. All three are real, or all complex. */
export function addEntrywise(count: i32, planes: i32, a: Doubles, b: Doubles, target: Doubles): void {
  let i = 0;
  if (planes === 1) {
    for (; i + 2 <= count; i += 2) target.setPair(i, f64x2.add(target.pair(i), f64x2.mul(a.pair(i), b.pair(i))));
    if (i < count) target[i] += a[i] * b[i];
    return;
  }
  for (; i + 2 <= count; i += 2) {
    const j = count + i;
    const re = f64x2.sub(f64x2.mul(a.pair(i), b.pair(i)), f64x2.mul(a.pair(j), b.pair(j)));
    const im = f64x2.add(f64x2.mul(a.pair(i), b.pair(j)), f64x2.mul(a.pair(j), b.pair(i)));
    target.setPair(i, f64x2.add(target.pair(i), re));
    target.setPair(j, f64x2.add(target.pair(j), im));
  }
  if (i === count) return;
  const j = count + i;
  target[i] += a[i] * b[i] - a[j] * b[j];
  target[j] += a[i] * b[j] + a[j] * b[i];
}

/**
 * Sets each row of the complex `rows` to a Gaussian on a grid, normalised unless it misses the grid. `grid` has the
 * points and then the roots of their weights; `centres` the positions and then the momenta.
 */
export function fillGaussians(size: i32, grid: Doubles, count: i32, centres: Doubles, width: f64, rows: Doubles): void {
  const plane = count * size;
  for (let a = 0; a < count; a++) {
    const row = rows.from(a * size);
    for (let i = 0; i < size; i++) {
      const distance = grid[i] - centres[a];
      const exponent = -(distance * distance) / (4 * width * width);
      const isNear = exponent > LEAST_EXPONENT;
      const height = isNear ? grid[size + i] * Math.exp(exponent) : 0;
      row[i] = isNear ? height * Math.cos(centres[count + a] * distance) : 0;
      row[plane + i] = isNear ? height * Math.sin(centres[count + a] * distance) : 0;
    }
    const square = normSquared(size, row, plane);
    if (square > 0) scale(size, 1 / Math.sqrt(square), 0, row, plane);
  }
}
