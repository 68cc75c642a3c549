// The equations of CC-TDSCF (Zhang, Lee and Zhang, J. Phys. Chem. A 110, 5513 (2006)) for
// psi = sum_a C_a |a> prod_i phi^i_a. A state has a row for each point a: the functions C_a phi^i_a side by side, then C_a.

import { axpy, dot, dotImaginary, normSquared } from "../linalg/vector";
import { Doubles, Integers } from "../runtime/arrays";
import { doubles, mark, rewind } from "../runtime/scratch";

/** Smaller amplitudes have no direction that could be trusted. */
const LEAST_AMPLITUDE = 1e-120;

/** The normalised functions phi, in the same layout. Where the amplitude vanishes, `functions` stays as it is. */
export function clusterFunctions(points: i32, clusters: i32, offsets: Integers, y: Doubles, functions: Doubles): void {
  const width = offsets[clusters] + 1;
  const plane = points * width;
  for (let row = 0; row < plane; row += width) {
    const re = y[row + width - 1];
    const im = y[plane + row + width - 1];
    functions[row + width - 1] = re;
    functions[plane + row + width - 1] = im;
    for (let i = 0; i < clusters; i++) {
      const size = offsets[i + 1] - offsets[i];
      const at = row + offsets[i];
      const length = Math.sqrt(normSquared(size, y.from(at), plane)) * Math.sqrt(re * re + im * im);
      if (!(length > LEAST_AMPLITUDE * LEAST_AMPLITUDE)) continue;
      functions.from(at).clear(size);
      functions.from(plane + at).clear(size);
      axpy(size, re / length, -im / length, y.from(at), plane, functions.from(at), plane);
    }
  }
}

/**
 * Adds (re + i im) times the action of one term to `target`. Its part on the system has `count` elements, each with a
 * row and a column in `pairs` and a value in `values`; `images` are `functions` with its parts on the clusters applied.
 */
export function addClusterTerm(
  points: i32,
  clusters: i32,
  offsets: Integers,
  count: i32,
  pairs: Integers,
  values: Doubles,
  functions: Doubles,
  images: Doubles,
  re: f64,
  im: f64,
  target: Doubles,
): void {
  const top = mark();
  const width = offsets[clusters] + 1;
  const plane = points * width;
  // For each cluster, its overlap and the product of all that comes before it.
  const partial = doubles(4 * clusters);
  for (let pair = 0; pair < count; pair++) {
    const row = width * pairs[2 * pair];
    const column = width * pairs[2 * pair + 1];
    const scaledRe = re * values[pair] - im * values[count + pair];
    const scaledIm = re * values[count + pair] + im * values[pair];
    const amplitude = functions.from(column + width - 1);
    let a = scaledRe * amplitude[0] - scaledIm * amplitude[plane];
    let b = scaledRe * amplitude[plane] + scaledIm * amplitude[0];
    for (let i = 0; i < clusters; i++) {
      const at = offsets[i];
      const overlap = dot(offsets[i + 1] - at, functions.from(row + at), plane, images.from(column + at), plane);
      partial.setPair(4 * i, f64x2(overlap, dotImaginary));
      partial.setPair(4 * i + 2, f64x2(a, b));
      const next = a * overlap - b * dotImaginary;
      b = a * dotImaginary + b * overlap;
      a = next;
    }
    target[row + width - 1] += a;
    target[plane + row + width - 1] += b;
    a = 1;
    b = 0;
    for (let i = clusters - 1; i >= 0; i--) {
      const own = partial.from(4 * i);
      const at = offsets[i];
      const weightRe = a * own[2] - b * own[3];
      const weightIm = a * own[3] + b * own[2];
      axpy(offsets[i + 1] - at, weightRe, weightIm, images.from(column + at), plane, target.from(row + at), plane);
      const next = a * own[0] - b * own[1];
      b = a * own[1] + b * own[0];
      a = next;
    }
  }
  rewind(top);
}
