// Gram-Schmidt from the overlaps alone, which is Cholesky's decomposition with pivots (Higham, Accuracy and Stability
// of Numerical Algorithms, section 10.3). It takes the function with the most left over next, and stops where that is noise.

import { axpy, scale } from "../linalg/vector";
import { Doubles } from "../runtime/arrays";

function swap(values: Doubles, i: i32, j: i32): void {
  const held = values[i];
  values[i] = values[j];
  values[j] = held;
}

/**
 * Takes steps `from` to `to - 1`, and returns the number of orthonormal functions e so far: less than `to` if no function
 * has more than `least` left. The matrices are n x n. `order` holds the functions' numbers by place, and `left` their
 * squared norms outside the e; the first function keeps its place. Row k of `shares` is <e_k|g> by place, and row k of
 * `recipes`, which must be 0 at first, the coefficients of e_k.
 */
export function orthogonalise(
  overlaps: Doubles,
  planes: i32,
  n: i32,
  order: Doubles,
  left: Doubles,
  shares: Doubles,
  recipes: Doubles,
  from: i32,
  to: i32,
  least: f64,
): i32 {
  const plane = planes === 2 ? n * n : 0;
  for (let k = from; k < to; k++) {
    let best = k;
    for (let place = k + 1; place < n && k > 0; place++) if (left[place] > left[best]) best = place;
    if (!(left[best] > least)) return k;
    swap(order, k, best);
    swap(left, k, best);
    const row = shares.from(k * n);
    const recipe = recipes.from(k * n);
    const source = overlaps.from(<i32>order[k] * n);
    for (let place = k + 1; place < n; place++) {
      row[place] = source[<i32>order[place]];
      if (plane) row[plane + place] = source[plane + <i32>order[place]];
    }
    recipe[k] = 1;
    for (let j = 0; j < k; j++) {
      const earlier = shares.from(j * n);
      swap(earlier, k, best);
      if (plane) swap(earlier.from(plane), k, best);
      const im = plane ? earlier[plane + k] : 0;
      axpy(n - k - 1, -earlier[k], im, earlier.from(k + 1), plane, row.from(k + 1), plane);
      axpy(j + 1, -earlier[k], -im, recipes.from(j * n), plane, recipe, plane);
    }
    const factor = 1 / Math.sqrt(left[k]);
    scale(n - k - 1, factor, 0, row.from(k + 1), plane);
    scale(k + 1, factor, 0, recipe, plane);
    for (let place = k + 1; place < n; place++)
      left[place] -= row[place] * row[place] + (plane ? row[plane + place] * row[plane + place] : 0);
  }
  return to;
}
