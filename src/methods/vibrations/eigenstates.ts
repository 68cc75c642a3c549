// The lowest eigenstates of a sparse matrix with a dominant diagonal.

import { hermitianEigen } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { divideByGaps, type Sparse } from "../../../bindings/sparse.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { Davidson } from "../eigen/davidson.ts";
import type { Pieces } from "../eigen/solver.ts";

export interface Eigenstates {
  values: number[];
  errors: number[];
  /** [configurations, states], kept. It may have a few more columns than there are values, for a later start. */
  vectors: Tensor;
}

interface SparseProblem {
  matrix: Sparse;
  diagonal: Tensor;
  count: number;
  tolerance: number;
  /** A typical excitation energy. */
  unit: number;
  /** Earlier vectors, perhaps fewer and of fewer configurations. */
  start?: Tensor;
}

/** A matrix of this size is diagonalised whole. Of a larger one, such a part gives the start. */
const DENSE_SIZE = 200;
const MOST_ITERATIONS = 500;
/** The vectors of the iteration, for each state that it follows. */
const CAPACITY = 3;

const withGuards = (count: number): number => count + 3 + (count >> 3);

/** For a basis and its images, the corrections, and the results. */
export const eigenstateBytes = (size: number, count: number): number =>
  8 * size * (2 * CAPACITY + 8) * withGuards(count);

/** Rows: the lowest eigenvectors among the configurations of the lowest diagonal elements. */
function denseStart({ matrix, diagonal }: SparseProblem, count: number): Tensor {
  return scope(() => {
    const energies = diagonal.re.slice();
    const members = [...energies.keys()].sort((a, b) => energies[a] - energies[b]).slice(0, DENSE_SIZE + 2 * count);
    const { vectors } = hermitianEigen(matrix.dense(members));
    // The noise leads to states of a symmetry that none of these has.
    const start = Tensor.random([count, matrix.rows], 1, 1).scale(1e-5 / Math.sqrt(matrix.rows));
    const [entries, amplitudes] = [start.re, vectors.re];
    members.forEach((member, place) => {
      for (let state = 0; state < count; state++)
        entries[state * matrix.rows + member] += amplitudes[place * members.length + state];
    });
    return start;
  });
}

/** Pauses after each iteration; the problem's tensors must be kept. */
export function* lowestStates(problem: SparseProblem): Generator<void, Eigenstates, void> {
  const work = savedStates(problem, 0);
  for (let piece = work.next(); ; piece = work.next()) {
    if (piece.done) return piece.value;
    yield;
  }
}

/** The same, with a savepoint at each pause. */
export function* savedStates(problem: SparseProblem, fraction: number): Pieces<Eigenstates> {
  const { matrix, diagonal, tolerance, unit, start } = problem;
  const size = matrix.rows;
  const count = Math.min(problem.count, size);
  const followed = Math.min(withGuards(count), size);
  if (size <= DENSE_SIZE + 4 * followed) {
    return scope(() => {
      const { values, vectors } = hermitianEigen(matrix.dense(Array.from({ length: size }, (_, member) => member)));
      const noise = 1e-14 * Math.max(-values[0], values[size - 1]);
      const lowest = values.slice(0, count);
      return { values: lowest, errors: lowest.map(() => noise), vectors: vectors.slice(1, 0, followed).keep() };
    });
  }
  const solver = scope(
    () =>
      new Davidson({
        apply: (rows) => scope(() => matrix.times(rows.transpose()).transpose()),
        precondition: (rows, values) => divideByGaps(rows, diagonal, values, 0.3 * unit),
        start:
          start && start.shape[1] > count
            ? start.slice(1, 0, Math.min(followed, start.shape[1])).slice(0, 0, size).transpose()
            : denseStart(problem, followed),
        count,
        tolerance,
        capacity: Math.max(16, CAPACITY * followed),
      }),
  );
  let iteration = 0;
  const carry = (carry: Carry): void => {
    iteration = carry("iteration", iteration);
    solver.carry(carry);
  };
  for (; iteration < MOST_ITERATIONS && !solver.step(); iteration++) yield { fraction, carry };
  const vectors = scope(() => solver.vectors(solver.values.length).transpose()).keep();
  solver.free();
  return { values: solver.values.slice(0, count), errors: solver.errors.slice(0, count), vectors };
}

/** The same pauses, each reporting a fraction. None is a savepoint. */
export function* reporting<Value>(
  fraction: number,
  work: Generator<unknown, Value, void>,
): Generator<number, Value, void> {
  for (let piece = work.next(); ; piece = work.next()) {
    if (piece.done) return piece.value;
    yield fraction;
  }
}
