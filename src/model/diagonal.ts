// Sums of diagonal terms, as values on a product grid.

import { type Complex, ONE } from "../../bindings/complex.ts";
import { multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError, type Place } from "./errors.ts";
import { describeFormula, evaluate, type Formula, multiplyEntries, printNumber, variablesOf } from "./formula.ts";
import type { Space } from "./space.ts";

export interface DiagonalTerm {
  coefficient: Complex;
  /** By mode. */
  diagonals: ReadonlyMap<number, Tensor>;
  potential?: Formula;
  place: Place;
}

/** Enough to hide the cost of interpreting a formula, and few enough for the cache. */
const POINTS_AT_ONCE = 8192;
const TERMS_AT_ONCE = 128;

const ones = (size: number): Tensor => Tensor.from([size], new Float64Array(size).fill(1));

/** The tensor product of vectors, flattened; the first runs slowest. */
export function outerProduct(vectors: readonly Tensor[], coefficient: Complex = ONE): Tensor {
  return scope(() => {
    const first = Tensor.from([1], [coefficient.re], coefficient.im === 0 ? undefined : [coefficient.im]);
    return vectors.reduce(
      (left, right) =>
        multiply(left.reshape(left.size, 1), right.reshape(1, right.size)).reshape(left.size * right.size),
      first,
    );
  });
}

function potentialOnGrid(space: Space, legs: readonly number[], potential: Formula, place: Place): Tensor {
  const sizes = legs.map((mode) => space.modes[mode].basis.size);
  const total = product(sizes);
  const coordinate = (mode: number, first: number, count: number): Float64Array => {
    const { points } = space.modes[mode].basis;
    const inner = product(sizes.slice(legs.indexOf(mode) + 1));
    return new Float64Array(count).map((_, index) => points[Math.floor((first + index) / inner) % points.length]);
  };
  const variables = [...variablesOf(potential)];
  const pieces: Tensor[] = [];
  for (let first = 0; first < total; first += POINTS_AT_ONCE) {
    const count = Math.min(POINTS_AT_ONCE, total - first);
    const values = scope(() => {
      const coordinates = new Map(
        variables.map((mode) => [mode, Tensor.from([count], coordinate(mode, first, count))]),
      );
      return evaluate(potential, (mode) => coordinates.get(mode) as Tensor);
    });
    if (!Number.isFinite(values.largest())) {
      const at = values.block.doubles.findIndex((value) => !Number.isFinite(value)) % values.size;
      const point = variables.map((mode) => `${space.modes[mode].name} = ${coordinate(mode, first + at, 1)[0]}`);
      throw new InputError(
        `${describeFormula(potential)} is ${printNumber(values.at(at))} at the grid point ${point.join(", ")}.`,
        place,
      );
    }
    pieces.push(values);
  }
  return Tensor.join(0, pieces);
}

/** The sum of the terms at every point of the grid of the modes `legs`, which must include all that they act on. */
export function sumOnGrid(space: Space, legs: readonly number[], terms: readonly DiagonalTerm[]): Tensor {
  const sizes = legs.map((mode) => space.modes[mode].basis.size);
  const vectors = (term: DiagonalTerm, from: number, to?: number): Tensor[] =>
    legs.slice(from, to).map((mode) => term.diagonals.get(mode) ?? ones(space.modes[mode].basis.size));
  let sum = Tensor.zeros(sizes, 1);
  const add = (values: () => Tensor): void => {
    const next = scope(() => {
      const addend = values();
      return (addend.planes > sum.planes ? sum.copy(2) : sum).add(addend);
    });
    if (next !== sum) sum.free();
    sum = next;
  };
  // Each product is the outer product of its two halves, so that a sum of products is one GEMM.
  let half = 0;
  while (product(sizes.slice(0, half)) < product(sizes.slice(half + 1))) half++;
  const products = terms.filter((term) => !term.potential);
  for (let first = 0; first < products.length; first += TERMS_AT_ONCE) {
    const batch = products.slice(first, first + TERMS_AT_ONCE);
    const stack = (row: (term: DiagonalTerm) => Tensor): Tensor =>
      Tensor.join(
        0,
        batch.map(row).map((vector) => vector.reshape(1, vector.size)),
      );
    add(() =>
      multiply(
        stack((term) => outerProduct(vectors(term, 0, half), term.coefficient)),
        stack((term) => outerProduct(vectors(term, half))),
        "transposed",
      ),
    );
  }
  for (const term of terms) {
    const { potential } = term;
    if (potential)
      add(() =>
        multiplyEntries(
          outerProduct(vectors(term, 0), term.coefficient),
          potentialOnGrid(space, legs, potential, term.place),
        ),
      );
  }
  return sum;
}
