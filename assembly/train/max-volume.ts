// The rows of a tall matrix whose determinant is locally largest (Goreinov et al., "How to find a good submatrix", 2010).

import { axpy } from "../linalg/vector";
import { Doubles, Integers } from "../runtime/arrays";
import { doubles, mark, rewind } from "../runtime/scratch";

/** An exchange must raise the volume by this factor, so the search ends. */
const LEAST_GAIN: f64 = 1.05;

/** Combines the columns so that `row` becomes the unit vector of `column`. */
function pivot(a: Doubles, m: i32, n: i32, row: i32, column: i32, line: Doubles): void {
  const value = a[row * n + column];
  line.copy(a.from(row * n), n);
  for (let i = 0; i < m; i++) {
    const factor = a[i * n + column] / value;
    axpy(n, -factor, 0, line, 0, a.from(i * n), 0);
    a[i * n + column] = factor;
  }
}

/** Chooses n `rows` of a real m x n matrix of rank n, and overwrites it with A / A[rows], which has no entry above 1.05. */
export function maxVolume(a: Doubles, m: i32, n: i32, rows: Integers): void {
  const position = mark();
  const line = doubles(n);
  for (let step = 0; ; step++) {
    // The first n steps take a column each, and the rest look at all.
    const stride = step < n ? n : 1;
    let best = step < n ? step : 0;
    for (let at = best; at < m * n; at += stride) if (abs(a[at]) > abs(a[best])) best = at;
    if (step >= n && !(abs(a[best]) > LEAST_GAIN && isFinite(a[best]))) break;
    rows[best % n] = best / n;
    pivot(a, m, n, best / n, best % n, line);
  }
  rewind(position);
}
