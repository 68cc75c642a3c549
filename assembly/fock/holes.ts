// One- and two-body operators on a tensor whose legs are lists of configurations. With A_p = b_q C or b_l b_q C, the
// hole functions, an operator is sum A_p^+ W_pp' A_p', and a reduced density is the Gram matrix of the A_p. Both are
// matrix products on blocks of gathered amplitudes (after Knowles and Handy, Chem. Phys. Lett. 111, 315 (1984)).

import { CONJUGATED, multiply, TRANSPOSED } from "../linalg/gemm";
import { addMultiple } from "../linalg/lanes";
import { addScaled } from "../linalg/long-vector";
import { Doubles, divideUp, Integers } from "../runtime/arrays";
import { doubles, integers, mark, record, rewind, zeros } from "../runtime/scratch";
import { parallel } from "../runtime/threads";

const BLOCK_ENTRIES: i32 = 4096;
/** Each chunk adds into a result of its own, so there are few. */
const MOST_CHUNKS: i32 = 8;
const WORK_PER_CHUNK: f64 = 1e6;

/**
 * How particles are taken from a tensor [outer, size, middle, secondSize, inner]. `bindings/fock.ts` writes it.
 * Two of one species come from the same leg: the first table then leads from N - 2 to N - 1, and the second on to N.
 */
@unmanaged
export class Holes {
  outer: i32;
  size: i32;
  holes: i32;
  middle: i32;
  secondSize: i32;
  secondHoles: i32;
  inner: i32;
  orbitals: i32;
  /** 1 if only one particle is taken. */
  secondOrbitals: i32;
  /** 1 for two bosons of one species, -1 for two fermions, and else 0. */
  exchange: i32;
  /** The number of hole functions. */
  channels: i32;
  indices: Integers;
  factors: Doubles;
  secondIndices: Integers;
  secondFactors: Doubles;

  get rows(): i32 {
    return this.outer * this.holes * this.middle * this.secondHoles * this.inner;
  }

  get entries(): i32 {
    return this.outer * this.size * this.middle * this.secondSize * this.inner;
  }
}

/** Hole function p at row `first` + r is `factors[p, r]` times entry `sources[p, r]`. */
function locate(map: Holes, first: i32, count: i32, sources: Integers, factors: Doubles): void {
  const m = map.orbitals;
  const inner = map.inner;
  const exchange = map.exchange;
  const secondIndices = map.secondIndices;
  const secondFactors = map.secondFactors;
  const across = map.secondHoles * inner;
  for (let r = 0; r < count; r++) {
    const before = (first + r) / (map.middle * across);
    const after = first + r - before * map.middle * across;
    const outer = before / map.holes;
    const hole = (before - outer * map.holes) * m;
    for (let l = 0, at = r; l < m; l++) {
      const factor = map.factors[hole + l];
      const index = map.indices[hole + l];
      if (exchange) {
        const base = outer * map.size * inner + after;
        for (let next = index * m, end = next + l + <i32>(exchange > 0); next < end; next++, at += count) {
          sources[at] = base + secondIndices[next] * inner;
          factors[at] = factor * secondFactors[next];
        }
      } else if (secondIndices) {
        const base = ((outer * map.size + index) * map.middle + after / across) * map.secondSize;
        let next = ((after % across) / inner) * map.secondOrbitals;
        for (let end = next + map.secondOrbitals; next < end; next++, at += count) {
          sources[at] = (base + secondIndices[next]) * inner + (after % inner);
          factors[at] = factor * secondFactors[next];
        }
      } else {
        sources[at] = (outer * map.size + index) * inner + after;
        factors[at] = factor;
        at += count;
      }
    }
  }
}

function gather(
  count: i32,
  sources: Integers,
  factors: Doubles,
  planes: i32,
  x: Doubles,
  plane: i32,
  a: Doubles,
): void {
  for (; planes--; x = x.from(plane), a = a.from(count))
    for (let i = 0; i < count; i++) a[i] = factors[i] * x[sources[i]];
}

function scatter(
  count: i32,
  sources: Integers,
  factors: Doubles,
  planes: i32,
  y: Doubles,
  plane: i32,
  a: Doubles,
): void {
  for (; planes--; y = y.from(plane), a = a.from(count))
    for (let i = 0; i < count; i++) y[sources[i]] += factors[i] * a[i];
}

const blockRows = (map: Holes): i32 => max(32, (BLOCK_ENTRIES / map.channels) & ~7);

@unmanaged
class Sweep {
  map: Holes;
  planes: i32;
  chunks: i32;
  bra: Doubles;
  ket: Doubles;
  matrix: Doubles;
  /** The first chunk adds to `image` itself. */
  image: Doubles;
  otherImages: Doubles;
  densities: Doubles;
}

function sweepChunk(context: usize, chunk: i32): void {
  const position = mark();
  const job = changetype<Sweep>(context);
  const map = job.map;
  const planes = job.planes;
  const channels = map.channels;
  const square = planes * channels * channels;
  const block = blockRows(map);
  const sources = integers(block * channels);
  const factors = doubles(block * channels);
  const kets = doubles(planes * block * channels);
  const others = doubles(planes * block * channels);
  const gram = doubles(square);
  const image = chunk ? job.otherImages.from((chunk - 1) * planes * map.entries) : job.image;
  if (job.matrix && chunk) image.clear(planes * map.entries);
  const share = divideUp(divideUp(map.rows, block), job.chunks) * block;
  for (let first = chunk * share, end = min(map.rows, first + share); first < end; first += block) {
    const count = min(block, end - first);
    const size = count * channels;
    locate(map, first, count, sources, factors);
    gather(size, sources, factors, planes, job.ket, map.entries, kets);
    if (job.bra) {
      const same = job.bra.address === job.ket.address;
      if (!same) gather(size, sources, factors, planes, job.bra, map.entries, others);
      multiply(same ? kets : others, planes, CONJUGATED, kets, planes, TRANSPOSED, gram, channels, channels, count);
      addMultiple<f64>(square, 1, gram.address, job.densities.from(chunk * square).address);
    }
    if (job.matrix) {
      multiply(job.matrix, planes, 0, kets, planes, 0, others, channels, count, channels);
      scatter(size, sources, factors, planes, image, map.entries, others);
    }
  }
  rewind(position);
}

/** With a `matrix`, image += sum A_p^+ matrix[p, p'] A_p' ket. With a `bra`, density[p, p'] += <A_p bra|A_p' ket>. */
export function sweepHoles(
  map: Holes,
  planes: i32,
  ket: Doubles,
  matrix: Doubles,
  image: Doubles,
  bra: Doubles,
  density: Doubles,
): void {
  const position = mark();
  const job = record<Sweep>();
  const square = planes * map.channels * map.channels;
  const work = 4.0 * map.rows * (square + 8 * map.channels);
  const chunks = <i32>max<f64>(1, min<f64>(min(MOST_CHUNKS, map.channels + 1), work / WORK_PER_CHUNK));
  const length = planes * map.entries;
  job.map = map;
  job.planes = planes;
  job.chunks = chunks;
  job.bra = bra;
  job.ket = ket;
  job.matrix = matrix;
  job.image = image;
  if (matrix) job.otherImages = doubles((chunks - 1) * length);
  if (bra) job.densities = zeros(chunks * square);
  parallel(sweepChunk, changetype<usize>(job), chunks, work);
  for (let chunk = 0; chunk < chunks; chunk++) {
    if (matrix && chunk) addScaled(length, 1, 1, 0, job.otherImages.from((chunk - 1) * length), image);
    if (bra) addScaled(square, 1, 1, 0, job.densities.from(chunk * square), density);
  }
  rewind(position);
}

/** holes[p, row] = A_p x; or `backward`, x += sum A_p^+ holes[p]. */
export function moveHoles(map: Holes, planes: i32, x: Doubles, holes: Doubles, backward: bool): void {
  const position = mark();
  const size = map.rows * map.channels;
  const sources = integers(size);
  const factors = doubles(size);
  locate(map, 0, map.rows, sources, factors);
  if (backward) scatter(size, sources, factors, planes, x, map.entries, holes);
  else gather(size, sources, factors, planes, x, map.entries, holes);
  rewind(position);
}

/** Adds the real diagonal of sum A_p^+ matrix[p, p'] A_p'. From one row, different p lead to different entries. */
export function holeDiagonal(map: Holes, matrix: Doubles, diagonal: Doubles): void {
  const position = mark();
  const sources = integers(map.channels);
  const factors = doubles(map.channels);
  for (let row = 0; row < map.rows; row++) {
    locate(map, row, 1, sources, factors);
    for (let p = 0; p < map.channels; p++)
      diagonal[sources[p]] += factors[p] * factors[p] * matrix[p * (map.channels + 1)];
  }
  rewind(position);
}
