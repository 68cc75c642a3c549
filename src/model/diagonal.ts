// Sums of diagonal terms, as values on a product grid.

import { type Complex, ONE } from "../../bindings/complex.ts";
import { multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError, type Place } from "./errors.ts";
import {
  describeFormula,
  evaluate,
  type Formula,
  hasRealConstants,
  multiplyEntries,
  printNumber,
  variablesOf,
} from "./formula.ts";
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

/** One leg of a product grid: for each of its modes, the coordinate at each of its points. */
export type Axis = ReadonlyMap<number, readonly number[]>;

export const axisOf = (space: Space, mode: number): Axis => new Map([[mode, space.modes[mode].basis.points]]);

/** A coordinate at `count` grid points from number `first`, if it changes after every `inner` of them. */
function coordinates(points: readonly number[], inner: number, first: number, count: number): Tensor {
  const start = Math.floor(first / inner);
  if (points.length === 1 || start === Math.floor((first + count - 1) / inner))
    return Tensor.from([], [points[start % points.length]]);
  const tensor = Tensor.empty([count], 1);
  const values = tensor.re;
  for (let at = 0, point = start % points.length, left = inner - (first % inner); at < count; at++) {
    values[at] = points[point];
    if (--left > 0) continue;
    left = inner;
    point = point + 1 === points.length ? 0 : point + 1;
  }
  return tensor;
}

/** A formula's values, which must be finite, on a product grid whose axes hold all of its variables. */
export function sampleOnGrid(space: Space, formula: Formula, axes: readonly Axis[], place: Place): Tensor {
  const sizes = axes.map((axis) => [...axis.values()][0].length);
  const variables = variablesOf(formula);
  const lines = axes.flatMap((axis, leg) =>
    [...axis]
      .filter(([mode]) => variables.has(mode))
      .map(([mode, points]) => ({ mode, points, inner: product(sizes.slice(leg + 1)) })),
  );
  return scope(() => {
    const result = Tensor.empty(sizes, hasRealConstants(formula) ? 1 : 2);
    for (let first = 0; first < result.size; first += POINTS_AT_ONCE) {
      const count = Math.min(POINTS_AT_ONCE, result.size - first);
      scope(() => {
        const given = new Map(lines.map(({ mode, points, inner }) => [mode, coordinates(points, inner, first, count)]));
        const values = evaluate(formula, (mode) => given.get(mode) as Tensor).withPlanes(result.planes);
        if (!Number.isFinite(values.largest())) {
          const at = values.block.doubles.findIndex((value) => !Number.isFinite(value)) % values.size;
          const point = [...given].map(([mode, x]) => `${space.modes[mode].name} = ${x.re[at % x.size]}`);
          throw new InputError(
            `${describeFormula(formula)} is ${printNumber(values.at(at))} at the grid point ${point.join(", ")}.`,
            place,
          );
        }
        for (const plane of values.planes === 1 ? (["re"] as const) : (["re", "im"] as const)) {
          if (values.size === count) result[plane].set(values[plane], first);
          else result[plane].fill(values[plane][0], first, first + count);
        }
      });
    }
    return result;
  });
}

/** The sum of the terms at every point of the grid of the modes `legs`, which must include all that they act on. */
export function sumOnGrid(space: Space, legs: readonly number[], terms: readonly DiagonalTerm[]): Tensor {
  const sizes = legs.map((mode) => space.modes[mode].basis.size);
  const vectors = (term: DiagonalTerm, from: number, to?: number): Tensor[] =>
    legs.slice(from, to).map((mode) => term.diagonals.get(mode) ?? Tensor.ones([space.modes[mode].basis.size]));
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
          sampleOnGrid(
            space,
            potential,
            legs.map((mode) => axisOf(space, mode)),
            term.place,
          ),
        ),
      );
  }
  return sum;
}
