// Watson's effective inverse inertia at many points, without its series.

import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind } from "../runtime/scratch";

/** Of a 3 x 3 matrix. Returns the determinant. */
export function invert3(m: Doubles, inverse: Doubles): f64 {
  for (let a = 0; a < 3; a++) {
    for (let b = 0; b < 3; b++) {
      const i = 3 * ((b + 1) % 3);
      const j = 3 * ((b + 2) % 3);
      inverse[3 * a + b] = m[i + ((a + 1) % 3)] * m[j + ((a + 2) % 3)] - m[i + ((a + 2) % 3)] * m[j + ((a + 1) % 3)];
    }
  }
  const determinant = m[0] * inverse[0] + m[1] * inverse[3] + m[2] * inverse[6];
  for (let at = 0; at < 9; at++) inverse[at] /= determinant;
  return determinant;
}

/** Rows of three, each times a 3 x 3 matrix: out_ia = sum_b m_ab rows_ib. */
export function turn(count: i32, m: Doubles, rows: Doubles, out: Doubles): void {
  for (let i = 0; i < 3 * count; i += 3) {
    for (let a = 0; a < 3; a++)
      out[i + a] = m[3 * a] * rows[i] + m[3 * a + 1] * rows[i + 1] + m[3 * a + 2] * rows[i + 2];
  }
}

/**
 * mu = I''^-1 Ie I''^-1, with I'' = Ie + sum_k slopes_k q_k. `q` is [modes, points] and `mu` [9, points].
 * Beyond a linear geometry, where the Eckart frame is no longer one, it is NaN.
 */
export function inverseInertia(
  modes: i32,
  points: i32,
  inertia: Doubles,
  slopes: Doubles,
  q: Doubles,
  mu: Doubles,
): void {
  const position = mark();
  const m = doubles(9);
  const inverse = doubles(9);
  const half = doubles(9);
  for (let point = 0; point < points; point++) {
    m.copy(inertia, 9);
    for (let mode = 0; mode < modes; mode++) {
      for (let at = 0; at < 9; at++) m[at] += slopes[9 * mode + at] * q[mode * points + point];
    }
    const positive = invert3(m, inverse) > 0 && m[0] > 0 && inverse[8] > 0;
    turn(3, inertia, inverse, half);
    turn(3, inverse, half, m);
    for (let at = 0; at < 9; at++) mu[at * points + point] = positive ? m[at] : NaN;
  }
  rewind(position);
}
