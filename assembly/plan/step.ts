// One bound step on one piece of a tensor.

import { addFiltered, linesOf } from "../fft/leg";
import { addMultiple, addProducts, setSum } from "../linalg/lanes";
import { multiplyReal } from "../linalg/tile";
import { Doubles } from "../runtime/arrays";
import { Bound, BoundStep } from "./bind";
import { Kind } from "./tables";

/**
 * The entries [o, j, r] of two registers, for o < outer, all j on the step's leg, and r < width.
 * The width is less than the step's `inner` only on leg 0. Plane distances are in bytes, and 0 for real tensors.
 */
@unmanaged
export class Piece {
  source: usize;
  sourcePlane: usize;
  target: usize;
  targetPlane: usize;
  outer: i32;
  width: i32;
  /** Where the piece starts in the whole tensor. */
  offset: i32;
}

function multiplyPlane<T>(step: BoundStep, piece: Piece, matrix: usize, source: usize, target: usize, add: bool): void {
  const n = step.size;
  const line = <usize>n * sizeof<T>();
  if (step.inner === 1) {
    multiplyReal<T>(piece.outer, n, n, source, line, sizeof<T>(), matrix, line, sizeof<T>(), target, line, add);
    return;
  }
  const row = <usize>step.inner * sizeof<T>();
  for (let o = 0; o < piece.outer; o++, source += <usize>n * row, target += <usize>n * row) {
    multiplyReal<T>(n, piece.width, n, matrix, sizeof<T>(), line, source, row, sizeof<T>(), target, row, add);
  }
}

function applyMatrix<T>(step: BoundStep, piece: Piece): void {
  const add = !step.step.opens;
  const x = piece.source;
  const y = piece.target;
  if (step.complex) {
    multiplyPlane<T>(step, piece, step.data, x + 2 * piece.sourcePlane, y + 2 * piece.targetPlane, step.sharedBefore);
    multiplyPlane<T>(step, piece, step.data + step.plane, x + piece.sourcePlane, y, add);
    multiplyPlane<T>(step, piece, step.data + 2 * step.plane, x, y + piece.targetPlane, add);
  } else {
    multiplyPlane<T>(step, piece, step.data, x, y, add);
    if (piece.targetPlane) multiplyPlane<T>(step, piece, step.data, x + piece.sourcePlane, y + piece.targetPlane, add);
  }
}

/** target[to ...] += (entry `at` of the step's data) source[from ...] */
function addRun<T>(step: BoundStep, piece: Piece, at: i32, count: i32, from: i32, to: i32): void {
  const re = load<T>(step.data + <usize>at * sizeof<T>());
  const x = piece.source + <usize>from * sizeof<T>();
  const y = piece.target + <usize>to * sizeof<T>();
  if (re !== 0) {
    addMultiple<T>(count, re, x, y);
    if (piece.targetPlane) addMultiple<T>(count, re, x + piece.sourcePlane, y + piece.targetPlane);
  }
  if (!step.complex) return;
  const im = load<T>(step.data + step.plane + <usize>at * sizeof<T>());
  addMultiple<T>(count, -im, x + piece.sourcePlane, y);
  addMultiple<T>(count, im, x, y + piece.targetPlane);
}

/** target[to ...] += weights[...] source[from ...] */
function addWeighted<T>(piece: Piece, weights: usize, weightPlane: usize, count: i32, from: i32, to: i32): void {
  const x = piece.source + <usize>from * sizeof<T>();
  const y = piece.target + <usize>to * sizeof<T>();
  addProducts<T>(count, 1, weights, x, y);
  if (piece.targetPlane) addProducts<T>(count, 1, weights, x + piece.sourcePlane, y + piece.targetPlane);
  if (!weightPlane) return;
  addProducts<T>(count, -1, weights + weightPlane, x + piece.sourcePlane, y);
  addProducts<T>(count, 1, weights + weightPlane, x, y + piece.targetPlane);
}

function applyByRows<T>(step: BoundStep, piece: Piece): void {
  const n = step.size;
  const inner = step.inner;
  for (let o = 0, start = 0; o < piece.outer; o++, start += n * inner) {
    if (step.kind === Kind.Diagonal && inner === 1) {
      addWeighted<T>(piece, step.data, step.complex ? step.plane : 0, n, start, start);
      continue;
    }
    for (let i = 0, to = start; i < n; i++, to += inner) {
      if (step.kind !== Kind.Sparse) {
        addRun<T>(step, piece, step.kind === Kind.Diagonal ? i : 0, piece.width, to, to);
        continue;
      }
      for (let at = step.rowStarts[i]; at < step.rowStarts[i + 1]; at++) {
        addRun<T>(step, piece, at, piece.width, start + step.columns[at] * inner, to);
      }
    }
  }
}

function applyFourier(step: BoundStep, piece: Piece): void {
  const lines = linesOf(step.size, step.inner, step.factor.fourierTable);
  const lastLeg = step.inner === 1;
  const batches = lastLeg ? 1 : piece.outer;
  for (let o = 0; o < batches; o++) {
    const start = o * step.size * step.inner;
    addFiltered(
      lines,
      lastLeg ? piece.outer : piece.width,
      Doubles.at(step.data),
      step.complex ? step.size : 0,
      Doubles.at(piece.source).from(start),
      <i32>(piece.sourcePlane >> 3),
      Doubles.at(piece.target).from(start),
      <i32>(piece.targetPlane >> 3),
    );
  }
}

function applyField(bound: Bound, step: BoundStep, piece: Piece, count: i32): void {
  const field = step.factor;
  const plane: usize = field.planes === 2 ? 8 * <usize>bound.size : 0;
  const values = field.data.from(piece.offset);
  const period = field.shift ? bound.operator.sizeFrom(field.shiftedLeg) : count;
  const shift = field.shift * bound.operator.sizeFrom(field.shiftedLeg + 1);
  for (let start = 0; start < count; start += period) {
    const wrapped = start + period - shift;
    addWeighted<f64>(piece, values.from(start).address, plane, period - shift, start + shift, start);
    addWeighted<f64>(piece, values.from(wrapped).address, plane, shift, start, wrapped);
  }
}

/** Hands the shared third plane out to the other two, and leaves their sum in it. */
function closeRun<T>(count: i32, re: usize, plane: usize, shared: bool): void {
  const im = re + plane;
  const third = im + plane;
  if (!shared) {
    setSum<T>(count, re, 1, im, third);
    return;
  }
  const bytes = <usize>count * sizeof<T>();
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) {
    const share = v128.load(third + p);
    const real = v128.add<T>(v128.load(re + p), share);
    const imaginary = v128.add<T>(v128.load(im + p), share);
    v128.store(re + p, real);
    v128.store(im + p, imaginary);
    v128.store(third + p, v128.add<T>(real, imaginary));
  }
  for (; p < bytes; p += sizeof<T>()) {
    store<T>(re + p, load<T>(re + p) + load<T>(third + p));
    store<T>(im + p, load<T>(im + p) + load<T>(third + p));
    store<T>(third + p, load<T>(re + p) + load<T>(im + p));
  }
}

/** The piece's entries are `runs` runs of `length`, a step's `inner` apart. */
export function applyStep<T>(bound: Bound, step: BoundStep, piece: Piece, runs: i32, length: i32): void {
  const stride = <usize>step.inner * sizeof<T>();
  if (step.kind === Kind.Matrix) {
    applyMatrix<T>(step, piece);
  } else {
    for (let run = 0, p = piece.target; step.step.opens && run < runs; run++, p += stride) {
      memory.fill(p, 0, <usize>length * sizeof<T>());
      if (piece.targetPlane) memory.fill(p + piece.targetPlane, 0, <usize>length * sizeof<T>());
    }
    if (step.kind === Kind.Fourier) applyFourier(step, piece);
    else if (step.kind === Kind.Field) applyField(bound, step, piece, length);
    else if (step.kind === Kind.Identity && runs === 1) addRun<T>(step, piece, 0, length, 0, 0);
    else applyByRows<T>(step, piece);
  }
  if (!step.step.closes || !bound.thirdPlane) return;
  for (let run = 0, p = piece.target; run < runs; run++, p += stride)
    closeRun<T>(length, p, piece.targetPlane, step.sharedAfter);
}
