// The electronic amplitudes of each lane, under that lane's Hermitian matrix. The matrix is a list of the elements on
// and above its diagonal: each a word with the registers of its real and imaginary part, and row * states + column.

import { hermitianEigen } from "../linalg/hermitian";
import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind, zeros } from "../runtime/scratch";
import { LANES } from "./lanes";
import { register, Word } from "./word";

/** A lane that would turn further in one step has run away, and must not hold up the others. */
const MOST_RADIANS: f64 = 64;

/** y += factor w x, lane by lane. */
function addWeighted(factor: f64, w: Doubles, x: Doubles, y: Doubles): void {
  const factors = f64x2.splat(factor);
  for (let i = 0; i < LANES; i += 2)
    y.setPair(i, f64x2.add(y.pair(i), f64x2.mul(f64x2.mul(factors, w.pair(i)), x.pair(i))));
}

/** y += -i factor w x, for the real and imaginary rows of two amplitudes. */
function addTurned(factor: f64, w: Doubles, x: Doubles, y: Doubles): void {
  const factors = f64x2.splat(factor);
  for (let i = 0; i < LANES; i += 2) {
    const weight = f64x2.mul(factors, w.pair(i));
    y.setPair(i, f64x2.add(y.pair(i), f64x2.mul(weight, x.pair(i + LANES))));
    y.setPair(i + LANES, f64x2.sub(y.pair(i + LANES), f64x2.mul(weight, x.pair(i))));
  }
}

/** The largest row sum of any lane, which bounds the eigenvalues. A lane beyond the limit gets NaN amplitudes. */
function largestAngle(registers: usize, elements: Word, count: i32, states: i32, time: f64, vectors: Doubles): f64 {
  const sums = zeros(states * LANES);
  for (let e = 0; e < count; e++) {
    const element = elements.after(e);
    const row = <i32>element.number / states;
    const column = <i32>element.number % states;
    for (let i = 0; i < LANES; i += 2) {
      let size = f64x2.abs(register(registers, element.first).pair(i));
      if (element.second >= 0) size = f64x2.add(size, f64x2.abs(register(registers, element.second).pair(i)));
      sums.setPair(row * LANES + i, f64x2.add(sums.pair(row * LANES + i), size));
      if (row !== column) sums.setPair(column * LANES + i, f64x2.add(sums.pair(column * LANES + i), size));
    }
  }
  let most = 0.0;
  for (let i = 0; i < states * LANES; i++) {
    const angle = sums[i] * abs(time);
    if (!(angle <= MOST_RADIANS)) vectors[i % LANES] = NaN;
    else if (angle > most) most = angle;
  }
  return most;
}

/** Multiplies each vector by exp(-i V time), in Taylor series that are cut at the rounding error. */
export function evolve(
  registers: usize,
  elements: Word,
  count: i32,
  states: i32,
  time: f64,
  vectors: Doubles,
  vectorCount: i32,
): void {
  const position = mark();
  const size = 2 * states * LANES;
  const angle = largestAngle(registers, elements, count, states, time, vectors);
  const pieces = <i32>Math.ceil(angle / 2);
  const all = size * vectorCount;
  let term = doubles(all);
  let next = doubles(all);
  for (let piece = 0; piece < pieces; piece++) {
    for (let i = 0; i < all; i += 2) {
      term.setPair(i, vectors.pair(i));
      next.setPair(i, f64x2.splat(0));
    }
    for (let order = 1, bound = angle / pieces; bound > 1e-15; bound *= angle / pieces / ++order) {
      const factor = time / pieces / order;
      for (let e = 0; e < count; e++) {
        const element = elements.after(e);
        const place = <i32>element.number;
        const re = register(registers, element.first);
        const im = register(registers, element.second);
        let row = 2 * LANES * (place / states);
        let column = 2 * LANES * (place % states);
        for (; row < all; row += size, column += size) {
          addTurned(factor, re, term.from(column), next.from(row));
          if (row !== column) addTurned(factor, re, term.from(row), next.from(column));
          for (let part = 0; element.second >= 0 && part <= LANES; part += LANES) {
            addWeighted(factor, im, term.from(column + part), next.from(row + part));
            addWeighted(-factor, im, term.from(row + part), next.from(column + part));
          }
        }
      }
      for (let i = 0; i < all; i += 2) {
        vectors.setPair(i, f64x2.add(vectors.pair(i), next.pair(i)));
        term.setPair(i, f64x2.splat(0));
      }
      const cleared = term;
      term = next;
      next = cleared;
    }
  }
  rewind(position);
}

/** Sets the vector to each lane's eigenvector of this number, from the lowest. */
export function eigenvector(
  registers: usize,
  elements: Word,
  count: i32,
  states: i32,
  index: i32,
  vector: Doubles,
): void {
  const position = mark();
  const plane = states * states;
  const matrix = zeros(2 * plane);
  const values = doubles(states);
  const vectors = doubles(2 * plane);
  for (let lane = 0; lane < LANES; lane++) {
    let sum = 0.0;
    for (let e = 0; e < count; e++) {
      const element = elements.after(e);
      const upper = <i32>element.number;
      const lower = (upper % states) * states + upper / states;
      const im = element.second < 0 ? 0 : register(registers, element.second)[lane];
      matrix[upper] = register(registers, element.first)[lane];
      matrix[lower] = matrix[upper];
      matrix[plane + upper] = im;
      matrix[plane + lower] = -im;
      sum += matrix[upper] + im;
    }
    if (isFinite(sum)) hermitianEigen(matrix, 2, states, values, vectors);
    for (let i = 0; i < 2 * states; i++)
      vector[i * LANES + lane] = isFinite(sum) ? vectors[(i & 1) * plane + (i >> 1) * states + index] : NaN;
  }
  rewind(position);
}
