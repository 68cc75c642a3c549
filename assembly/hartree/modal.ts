// One mode's function. In the exponential form it is exp(K) u = cos(R) u + sinc(R) k, with K = k u^+ - u k^+,
// R = |k| and k orthogonal to the reference u, so that of the rotated basis only u need be stored.

import { axpy, dot, dotImaginary, normSquared } from "../linalg/vector";
import { Doubles, Integers } from "../runtime/arrays";
import { doubles, mark, rewind } from "../runtime/scratch";

export function sinc(x: f64): f64 {
  return x === 0 ? 1 : Math.sin(x) / x;
}

/** The normalised modal, as `size` real and then imaginary parts. Without a reference, `y` is the modal itself. */
export function modal(size: i32, y: Doubles, reference: Doubles, offset: i32, plane: i32, f: Doubles): f64 {
  const length = Math.sqrt(normSquared(size, y.from(offset), plane));
  for (let i = 0; i < size; i++) f.setPair(2 * i, f64x2.splat(0));
  axpy(size, reference.address ? sinc(length) : 1 / length, 0, y.from(offset), plane, f, size);
  if (reference.address) axpy(size, Math.cos(length), 0, reference.from(offset), plane, f, size);
  return length;
}

/** Writes all the modals, and makes those that have turned further than `limit` their own references. Counts these. */
export function rotateModals(
  modes: i32,
  offsets: Integers,
  plane: i32,
  y: Doubles,
  reference: Doubles,
  limit: f64,
  modals: Doubles,
): i32 {
  let resets = 0;
  for (let mode = 0; mode < modes; mode++) {
    const top = mark();
    const offset = offsets[mode];
    const size = offsets[mode + 1] - offset;
    const f = doubles(2 * size);
    const resetting = modal(size, y, reference, offset, plane, f) > limit;
    const scale = 1 / Math.sqrt(normSquared(size, f, size));
    for (let i = 0; i < 2 * size; i++) {
      const at = offset + (i < size ? i : plane + i - size);
      modals[at] = scale * f[i];
      if (!resetting) continue;
      reference[at] = modals[at];
      y[at] = 0;
    }
    resets += <i32>resetting;
    rewind(top);
  }
  return resets;
}

/** The logarithm of the product of the modals' overlaps. A vanishing overlap counts as 1e-150. */
export function logOverlap(
  modes: i32,
  offsets: Integers,
  plane: i32,
  bra: Doubles,
  ket: Doubles,
  conjugated: bool,
  result: Doubles,
): void {
  result.clear(2);
  for (let mode = 0; mode < modes; mode++) {
    const size = offsets[mode + 1] - offsets[mode];
    const a = bra.from(offsets[mode]);
    const b = ket.from(offsets[mode]);
    // Exchanging the planes of a vector gives i times its conjugate.
    const first = conjugated ? dot(size, a, plane, b, plane) : dot(size, a.from(plane), -plane, b, plane);
    const re = conjugated ? first : -dotImaginary;
    const im = conjugated ? dotImaginary : first;
    result[0] += Math.log(max(re * re + im * im, 1e-300)) / 2;
    result[1] += Math.atan2(im, re);
  }
}
