// Eigenvalues and eigenvectors of a real symmetric tridiagonal matrix, by QR steps with Wilkinson's shift
// (Golub and Van Loan, Matrix Computations, section 8.3).

import { Doubles } from "../runtime/arrays";
import { Fault, fail } from "../runtime/fail";
import { doubles, mark, rewind } from "../runtime/scratch";
import { balancingFactor, largest, rotate, scaleReal } from "./vector";

/** Chases the bulge down the unreduced block from `low` to `high`. */
function shiftedStep(d: Doubles, e: Doubles, low: i32, high: i32, vectors: Doubles, width: i32): void {
  const half = 0.5 * (d[high - 1] - d[high]);
  const square = e[high - 1] * e[high - 1];
  const shift = d[high] - square / (half + copysign(Math.sqrt(half * half + square), half));
  let x = d[low] - shift;
  let bulge = e[low];
  for (let i = low; i < high; i++) {
    let radius = Math.sqrt(x * x + bulge * bulge);
    if (radius < 1e-140) radius = Math.hypot(x, bulge);
    const c = radius > 0 ? x / radius : 1;
    const s = radius > 0 ? bulge / radius : 0;
    if (i > low) e[i - 1] = radius;
    const mixed = s * (d[i + 1] - d[i]) + 2 * c * e[i];
    d[i] += s * mixed;
    d[i + 1] -= s * mixed;
    x = c * mixed - e[i];
    e[i] = x;
    if (i + 1 < high) {
      bulge = s * e[i + 1];
      e[i + 1] *= c;
    }
    if (width) rotate(width, c, -s, vectors.from(i * width), vectors.from((i + 1) * width));
  }
}

function sortAscending(n: i32, values: Doubles, vectors: Doubles, width: i32): void {
  for (let i = 0; i < n; i++) {
    let least = i;
    for (let j = i + 1; j < n; j++) if (values[j] < values[least]) least = j;
    if (least === i) continue;
    const value = values[i];
    values[i] = values[least];
    values[least] = value;
    rotate(width, 0, 1, vectors.from(i * width), vectors.from(least * width));
  }
}

/**
 * Overwrites `diagonal` with the eigenvalues, ascending; `offDiagonal` has n - 1 entries and is kept.
 * The rotations are applied to the n rows of `vectors`, each `width` long. From the identity, row i becomes
 * eigenvector i; from the identity's first column, its first component. A width of 0 asks for values only.
 */
export function tridiagonalEigen(n: i32, diagonal: Doubles, offDiagonal: Doubles, vectors: Doubles, width: i32): void {
  if (n === 0) return;
  const position = mark();
  const e = doubles(n);
  e.copy(offDiagonal, n - 1);
  const most = max(largest(n, diagonal), largest(n - 1, e));
  if (!isFinite(most)) fail(Fault.NotFinite);
  const balance = balancingFactor(most);
  scaleReal(n, balance, diagonal);
  scaleReal(n - 1, balance, e);
  for (let high = n - 1, steps = 0; high > 0; ) {
    let low = high;
    // The floor ends the iteration on a block that is rounding noise of a much larger matrix.
    while (low > 0 && abs(e[low - 1]) > 1e-16 * (abs(diagonal[low - 1]) + abs(diagonal[low])) + 1e-40) low--;
    if (low === high) {
      high--;
    } else {
      if (low > 0) e[low - 1] = 0;
      if (++steps > 60 * n) fail(Fault.NoConvergence);
      shiftedStep(diagonal, e, low, high, vectors, width);
    }
  }
  scaleReal(n, 1 / balance, diagonal);
  sortAscending(n, diagonal, vectors, width);
  rewind(position);
}
