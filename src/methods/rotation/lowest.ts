// The lowest eigenstates of a real operator with a dominant diagonal, which is known by its action alone.

import { log } from "../../../bindings/elementary.ts";
import { hermitianEigen } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { divideByGaps } from "../../../bindings/sparse.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { Davidson, guarded } from "../eigen/davidson.ts";
import type { Pieces } from "../eigen/solver.ts";
import type { Eigenstates } from "../vibrations/eigenstates.ts";

interface Problem {
  /** The operator times columns. */
  apply(columns: Tensor): Tensor;
  /** Roughly its diagonal. */
  diagonal: readonly number[];
  count: number;
  tolerance: number;
  /** The gap below which the diagonal says nothing. */
  floor: number;
}

/** Davidson's method applies the operator about so many times for each state; a matrix costs one for each row. */
const APPLICATIONS = 12;
const COLUMNS_AT_ONCE = 64;
const MOST_ITERATIONS = 300;
/** Of the largest element: the rounding noise between blocks of different symmetry. */
const NOISE = 1e-12;

const isDense = (size: number, count: number): boolean => size <= APPLICATIONS * guarded(count);

export const problemBytes = (size: number, count: number): number =>
  8 * size * (isDense(size, count) ? 5 * size : 16 * guarded(count));

/** The sets of rows that the matrix joins. */
function blocksOf(matrix: Tensor): number[][] {
  const [least, size, entries] = [NOISE * matrix.largest(), matrix.shape[0], matrix.re];
  const open = new Set(Array.from({ length: size }, (_, row) => row));
  const blocks: number[][] = [];
  for (const first of open) {
    const block = [first];
    open.delete(first);
    for (const row of block)
      for (const column of open)
        if (Math.abs(entries[row * size + column]) > least && open.delete(column)) block.push(column);
    blocks.push(block);
  }
  return blocks;
}

/** Of a kept, symmetric matrix, which it frees. The vectors are kept. */
function* lowestOfMatrix(matrix: Tensor, count: number, fraction: number): Pieces<Eigenstates> {
  const size = matrix.shape[0];
  const found: { value: number; rows: number[]; vector: Float64Array }[] = [];
  for (const rows of blocksOf(matrix)) {
    yield fraction;
    scope(() => {
      const block = Tensor.empty([rows.length, rows.length], 1);
      const [from, to] = [matrix.re, block.re];
      for (let at = 0; at < to.length; at++)
        to[at] = from[rows[Math.floor(at / rows.length)] * size + rows[at % rows.length]];
      const { values, vectors } = hermitianEigen(block);
      const entries = vectors.transpose().re;
      values.slice(0, count).forEach((value, state) => {
        found.push({ value, rows, vector: entries.slice(state * rows.length, (state + 1) * rows.length) });
      });
    });
  }
  matrix.free();
  const lowest = found.sort((a, b) => a.value - b.value).slice(0, count);
  const vectors = Tensor.zeros([size, lowest.length], 1).keep();
  const entries = vectors.re;
  lowest.forEach(({ rows, vector }, state) => {
    for (const [at, row] of rows.entries()) entries[row * lowest.length + state] = vector[at];
  });
  return { values: lowest.map(({ value }) => value), errors: lowest.map(() => 0), vectors };
}

function unitRows(size: number, places: readonly number[]): Tensor {
  const rows = Tensor.zeros([places.length, size], 1);
  const entries = rows.re;
  for (const [row, place] of places.entries()) entries[row * size + place] = 1;
  return rows;
}

/** The vectors are kept. */
export function* lowestOfOperator({ apply, diagonal, count, tolerance, floor }: Problem): Pieces<Eigenstates> {
  const size = diagonal.length;
  const places = [...diagonal.keys()];
  if (isDense(size, count)) {
    const parts: Tensor[] = [];
    for (let first = 0; first < size; first += COLUMNS_AT_ONCE) {
      parts.push(scope(() => apply(unitRows(size, places.slice(first, first + COLUMNS_AT_ONCE)).transpose())).keep());
      yield (0.7 * first) / size;
    }
    const matrix = Tensor.join(1, parts).keep();
    for (const part of parts) part.free();
    return yield* lowestOfMatrix(matrix, count, 0.7);
  }
  const gaps = Tensor.from([size], diagonal).keep();
  const solver = scope(() => {
    const start = unitRows(size, places.sort((a, b) => diagonal[a] - diagonal[b]).slice(0, guarded(count)));
    return new Davidson({
      apply: (rows) => scope(() => apply(rows.transpose()).transpose()),
      precondition: (rows, values) => divideByGaps(rows, gaps, values, floor),
      // The noise leads to states of a symmetry that none of these has.
      start: start.add(Tensor.random(start.shape, 1, 1), 1e-5 / Math.sqrt(size)),
      count,
      tolerance,
      capacity: Math.max(32, 5 * guarded(count)),
    });
  });
  let iteration = 0;
  const carry = (carry: Carry): void => {
    iteration = carry("iteration", iteration);
    solver.carry(carry);
  };
  for (; iteration < MOST_ITERATIONS && !solver.step(); iteration++)
    yield {
      fraction: Math.max(0, log(floor / Math.max(...solver.errors.slice(0, count))) / log(floor / tolerance)),
      carry,
    };
  const vectors = scope(() => solver.vectors().transpose()).keep();
  for (const used of [solver, gaps]) used.free();
  return { values: solver.values.slice(0, count), errors: solver.errors.slice(0, count), vectors };
}

/** The same pauses, with their fractions mapped to a range. */
export function* within<Value>(from: number, to: number, work: Pieces<Value>, savepoints = true): Pieces<Value> {
  for (let piece = work.next(); ; piece = work.next()) {
    const { done, value } = piece;
    if (done) return value;
    const fraction = from + (to - from) * Math.min(1, (typeof value === "number" ? value : value.fraction) || 0);
    yield typeof value === "number" || !savepoints ? fraction : { ...value, fraction };
  }
}
