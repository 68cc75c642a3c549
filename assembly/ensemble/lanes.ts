// Functions of one register: a value for each of the trajectories that move together.

import { Doubles } from "../runtime/arrays";

export const LANES: i32 = 16;

/** The Taylor coefficients of cos(sqrt z) and of sin(sqrt z) / sqrt z, in turn. */
const TRIGONOMETRIC = memory.data<f64>([
  1,
  1,
  -0.5,
  -1 / 6.0,
  1 / 24.0,
  1 / 120.0,
  -1 / 720.0,
  -1 / 5040.0,
  1 / 40320.0,
  1 / 362880.0,
  -1 / 3628800.0,
  -1 / 39916800.0,
  1 / 479001600.0,
  1 / 6227020800.0,
  -1 / 87178291200.0,
  -1 / 1307674368000.0,
]);

/** cos(sqrt z), or with `sinc` sin(sqrt z) / sqrt z. The usual small angles need neither root nor range reduction. */
export function turn(sinc: i32, z: Doubles, result: Doubles): void {
  const c = TRIGONOMETRIC + 8 * sinc;
  for (let i = 0; i < LANES; i += 2) {
    const x = z.pair(i);
    let sum = f64x2.add(v128.load64_splat(c, 96), f64x2.mul(x, v128.load64_splat(c, 112)));
    sum = f64x2.add(v128.load64_splat(c, 80), f64x2.mul(x, sum));
    sum = f64x2.add(v128.load64_splat(c, 64), f64x2.mul(x, sum));
    sum = f64x2.add(v128.load64_splat(c, 48), f64x2.mul(x, sum));
    sum = f64x2.add(v128.load64_splat(c, 32), f64x2.mul(x, sum));
    sum = f64x2.add(v128.load64_splat(c, 16), f64x2.mul(x, sum));
    result.setPair(i, f64x2.add(f64x2.splat(1), f64x2.mul(x, sum)));
    if (!v128.any_true(f64x2.gt(x, f64x2.splat(0.4)))) continue;
    for (let lane = 0; lane < 2; lane++) {
      const square = lane ? f64x2.extract_lane(x, 1) : f64x2.extract_lane(x, 0);
      const angle = Math.sqrt(square);
      if (square > 0.4) result[i + lane] = sinc ? Math.sin(angle) / angle : Math.cos(angle);
    }
  }
}

/** Adding this leaves a small number's nearest integer in the low bits. */
const ROUNDER: f64 = 6755399441055744.0;

/** exp to two roundings, as 2^n exp(r) with |r| <= ln(2) / 2. Below exp(-345) it is 0, so that no product is subnormal. */
export function exponential(source: Doubles, result: Doubles): void {
  for (let i = 0; i < LANES; i += 2) {
    const given = source.pair(i);
    const x = f64x2.pmin(given, f64x2.splat(709.8));
    const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), f64x2.splat(ROUNDER));
    const n = f64x2.sub(shifted, f64x2.splat(ROUNDER));
    const high = f64x2.sub(x, f64x2.mul(n, f64x2.splat(6.9314718036912381649e-1)));
    const r = f64x2.sub(high, f64x2.mul(n, f64x2.splat(1.90821492927058770002e-10)));
    // The Pade approximant (even + odd) / (even - odd) of sixth order.
    const square = f64x2.mul(r, r);
    let even = f64x2.add(f64x2.splat(840), square);
    even = f64x2.add(f64x2.splat(75600), f64x2.mul(square, even));
    even = f64x2.add(f64x2.splat(665280), f64x2.mul(square, even));
    let odd = f64x2.add(f64x2.splat(10080), f64x2.mul(square, f64x2.splat(42)));
    odd = f64x2.mul(r, f64x2.add(f64x2.splat(332640), f64x2.mul(square, odd)));
    const near = f64x2.add(f64x2.splat(1), f64x2.div(f64x2.add(odd, odd), f64x2.sub(even, odd)));
    const power = i64x2.shl(i64x2.add(shifted, i64x2.splat(1023)), 52);
    result.setPair(i, f64x2.mul(near, v128.andnot(power, f64x2.lt(given, f64x2.splat(-345)))));
  }
}

/** A cubic spline's derivative of some order. `table` has x, y and y'' of each knot. Beyond the knots it is NaN. */
export function spline(knots: i32, table: Doubles, order: i32, source: Doubles, result: Doubles): void {
  for (let lane = 0; lane < LANES; lane++) {
    const x = source[lane];
    let low = 0;
    for (let span = knots - 1; span > 1; ) {
      const half = span >> 1;
      low += select<i32>(half, 0, table[3 * (low + half)] <= x);
      span -= half;
    }
    const knot = table.from(3 * low);
    const width = knot[3] - knot[0];
    const b = (x - knot[0]) / width;
    const a = 1 - b;
    let value = a * knot[2] + b * knot[5];
    if (order === 0)
      value = a * knot[1] + b * knot[4] + (((a * a - 1) * a * knot[2] + (b * b - 1) * b * knot[5]) * width * width) / 6;
    if (order === 1)
      value = (knot[4] - knot[1]) / width + (((3 * b * b - 1) * knot[5] - (3 * a * a - 1) * knot[2]) * width) / 6;
    if (order > 2) value = order === 3 ? (knot[5] - knot[2]) / width : 0;
    result[lane] = min(a, b) >= -1e-9 ? value : NaN;
  }
}
