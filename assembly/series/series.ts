// Products of power series, and of the cubic tensors of perturbation theory.

import { Doubles, Integers } from "../runtime/arrays";

/**
 * c = a b up to degree `order`. Coefficients stand by rising degree, and `ends[d]` counts those of degree d or less.
 * The product of monomials i and j is monomial `table[rows[i] + j]`. Zeros of a are skipped. c must start as zero.
 */
export function multiplySeries(
  order: i32,
  ends: Integers,
  rows: Integers,
  table: Integers,
  a: Doubles,
  b: Doubles,
  c: Doubles,
): void {
  for (let degree = 0, i = 0; degree <= order; degree++) {
    const count = ends[order - degree];
    for (; i < ends[degree]; i++) {
      const factor = a[i];
      if (factor === 0) continue;
      const row = rows[i];
      for (let j = 0; j < count; j++) {
        const target = table[row + j];
        c[target] = c[target] + factor * b[j];
      }
    }
  }
}

/** The sum over m of s[a, b, m] t[c, d, m] + s[c, d, m] t[a, b, m]. */
function bothOrders(size: i32, s: Doubles, t: Doubles, a: i32, b: i32, c: i32, d: i32): f64 {
  const first = (a * size + b) * size;
  const second = (c * size + d) * size;
  let sum = f64x2.splat(0);
  for (let m = 0; m < size; m += 2) {
    sum = f64x2.add(sum, f64x2.mul(s.pair(first + m), t.pair(second + m)));
    sum = f64x2.add(sum, f64x2.mul(s.pair(second + m), t.pair(first + m)));
  }
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/** The sum of s[.., .., m] t[.., .., m] over m and the six ways to deal a, b, c, d to s and t. `size` is even. */
export function quarticBracket(size: i32, s: Doubles, t: Doubles, a: i32, b: i32, c: i32, d: i32): f64 {
  return bothOrders(size, s, t, a, b, c, d) + bothOrders(size, s, t, a, c, b, d) + bothOrders(size, s, t, a, d, b, c);
}
