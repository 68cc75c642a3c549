// Operators between sets of configurations as sparse matrices in compressed rows, and their products with blocks.

import { Doubles, divideUp, Integers } from "../runtime/arrays";
import { doubles, integers, mark, record, rewind } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { Configurations, find } from "./configurations";
import { Couplings, newWalker, Walker, walk } from "./walk";

const ROWS_IN_CHUNK: i32 = 256;

/** As `bindings/sparse.ts` writes it. */
@unmanaged
export class Sparse {
  rows: i32;
  starts: Integers;
  columns: Integers;
  elements: Doubles;
}

@unmanaged
class Assembly {
  couplings: Couplings;
  rows: Configurations;
  columns: Configurations;
  matrix: Sparse;
  least: f64;
  downward: bool;
}

function noteElement(walker: Walker, key: u64, element: f64, _shift: f64): void {
  const job = changetype<Assembly>(walker.context);
  const column = find(job.columns, key);
  if (column < 0) return;
  if (job.matrix.elements.address) {
    job.matrix.columns[walker.cursor] = column;
    job.matrix.elements[walker.cursor] = element;
  }
  walker.cursor++;
}

function assembleChunk(context: usize, chunk: i32): void {
  const job = changetype<Assembly>(context);
  const position = mark();
  const walker = newWalker(job.couplings, noteElement, context);
  const counting = !job.matrix.elements.address;
  walker.least = job.least;
  walker.downward = job.downward;
  walker.mostQuanta = job.columns.mostQuanta;
  for (let row = chunk * ROWS_IN_CHUNK; row < min(job.rows.count, (chunk + 1) * ROWS_IN_CHUNK); row++) {
    walker.cursor = counting ? 0 : job.matrix.starts[row];
    walk(walker, job.rows, row, true);
    if (counting) job.matrix.starts[row + 1] = walker.cursor;
  }
  rewind(position);
}

/** Fills the matrix. If it has no elements yet, only puts the length of each row into the start of the next. */
export function assembleSparse(
  couplings: Couplings,
  rows: Configurations,
  columns: Configurations,
  least: f64,
  downward: bool,
  matrix: Sparse,
): void {
  const position = mark();
  const job = record<Assembly>();
  job.couplings = couplings;
  job.rows = rows;
  job.columns = columns;
  job.least = least;
  job.downward = downward;
  job.matrix = matrix;
  parallel(assembleChunk, changetype<usize>(job), divideUp(rows.count, ROWS_IN_CHUNK), <f64>rows.count * couplings.end);
  rewind(position);
}

/** The symmetric matrix of which `half` has one of each pair. In both, a row starts with its diagonal element. */
export function mirrorSparse(half: Sparse, whole: Sparse, diagonal: Doubles): void {
  const position = mark();
  const rows = half.rows;
  const ends = integers(rows);
  for (let row = 0; row < rows; row++) ends[row] = 0;
  for (let at = 0; at < half.starts[rows]; at++) ends[half.columns[at]] += 1;
  whole.starts[0] = 0;
  for (let row = 0; row < rows; row++) {
    const own = half.starts[row + 1] - half.starts[row];
    whole.starts[row + 1] = whole.starts[row] + own + ends[row] - 1;
    ends[row] = whole.starts[row] + own;
    diagonal[row] = half.elements[half.starts[row]];
  }
  for (let row = 0; row < rows; row++) {
    const first = half.starts[row];
    for (let at = first, to = whole.starts[row]; at < half.starts[row + 1]; at++, to++) {
      const column = half.columns[at];
      whole.columns[to] = column;
      whole.elements[to] = half.elements[at];
      if (at === first) continue;
      whole.columns[ends[column]] = row;
      whole.elements[ends[column]] = half.elements[at];
      ends[column] += 1;
    }
  }
  rewind(position);
}

@unmanaged
class Product {
  matrix: Sparse;
  x: Doubles;
  y: Doubles;
  width: i32;

  /** Up to 2 `pairs` columns of one row, with the sums in registers. It reads past the last column, but writes no further. */
  @inline
  multiplyStrip(row: i32, first: i32, pairs: i32, sums: Doubles): void {
    const columns = this.matrix.columns;
    const elements = this.matrix.elements;
    const width = this.width;
    const strip = this.x.from(first);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let s6 = s0;
    let s7 = s0;
    for (let at = this.matrix.starts[row], end = this.matrix.starts[row + 1]; at < end; at++) {
      const element = f64x2.splat(elements[at]);
      const x = strip.from(columns[at] * width);
      s0 = f64x2.add(s0, f64x2.mul(element, x.pair(0)));
      s1 = f64x2.add(s1, f64x2.mul(element, x.pairOrBeyond(2)));
      if (pairs > 2) {
        s2 = f64x2.add(s2, f64x2.mul(element, x.pairOrBeyond(4)));
        s3 = f64x2.add(s3, f64x2.mul(element, x.pairOrBeyond(6)));
      }
      if (pairs > 4) {
        s4 = f64x2.add(s4, f64x2.mul(element, x.pairOrBeyond(8)));
        s5 = f64x2.add(s5, f64x2.mul(element, x.pairOrBeyond(10)));
        s6 = f64x2.add(s6, f64x2.mul(element, x.pairOrBeyond(12)));
        s7 = f64x2.add(s7, f64x2.mul(element, x.pairOrBeyond(14)));
      }
    }
    sums.setPair(0, s0);
    sums.setPair(2, s1);
    sums.setPair(4, s2);
    sums.setPair(6, s3);
    sums.setPair(8, s4);
    sums.setPair(10, s5);
    sums.setPair(12, s6);
    sums.setPair(14, s7);
    for (let column = 0; column < min(2 * pairs, width - first); column++)
      this.y[row * width + first + column] = sums[column];
  }
}

function multiplyChunk(context: usize, chunk: i32): void {
  const job = changetype<Product>(context);
  const position = mark();
  const sums = doubles(16);
  for (let row = chunk * ROWS_IN_CHUNK; row < min(job.matrix.rows, (chunk + 1) * ROWS_IN_CHUNK); row++) {
    for (let first = 0; first < job.width; first += 16) {
      if (job.width - first > 8) job.multiplyStrip(row, first, 8, sums);
      else if (job.width - first > 4) job.multiplyStrip(row, first, 4, sums);
      else job.multiplyStrip(row, first, 2, sums);
    }
  }
  rewind(position);
}

/** y = matrix x, for blocks of `width` columns. */
export function multiplySparse(matrix: Sparse, x: Doubles, width: i32, y: Doubles): void {
  const position = mark();
  const job = record<Product>();
  job.matrix = matrix;
  job.x = x;
  job.y = y;
  job.width = width;
  const work = 2.0 * matrix.starts[matrix.rows] * width;
  parallel(multiplyChunk, changetype<usize>(job), divideUp(matrix.rows, ROWS_IN_CHUNK), work);
  rewind(position);
}

/** Divides row k of a block by diagonal - energies[k], which is kept from falling below `floor` in magnitude. */
export function divideByGaps(
  block: Doubles,
  rows: i32,
  size: i32,
  diagonal: Doubles,
  energies: Doubles,
  floor: f64,
): void {
  for (let row = 0; row < rows; row++) {
    const entries = block.from(row * size);
    for (let at = 0; at < size; at++) {
      const gap = diagonal[at] - energies[row];
      entries[at] /= copysign(max(abs(gap), floor), gap);
    }
  }
}
