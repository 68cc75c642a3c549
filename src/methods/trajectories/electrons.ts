// The quantum density A that a mean-field trajectory carries, in three forms.

import {
  add,
  distributed,
  dot,
  flattened,
  type Graph,
  isNode,
  mul,
  type Node,
  operate,
  subtract,
  total,
  type Value,
} from "../ensemble/graph.ts";
import { conjugated, isZero, type Pair, pair, pairProduct, pairSum, weighted } from "../ensemble/pair.ts";
import type { Matrix } from "../ensemble/phase-space.ts";

/** A = the sum of weight |vector><vector|, with the trace 1. */
export type Mixture = readonly { weight: number; vector: readonly Pair[] }[];

export type Density = (row: number, column: number) => Pair;

export interface Electrons {
  variables: readonly Node[];
  /** The variables' values for this mixture. */
  of(mixture: Mixture): Value[];
  density(values: readonly Value[]): Density;
  /** Under a constant matrix: the variables' values after the time, and seeds whose gradient is the momentum that is lost. */
  moved(matrix: Matrix, time: Value): { after: Value[]; seeds: [Value, Value][] };
  /** Their rates. */
  rates?(matrix: Matrix): Value[];
}

const flat = (pairs: readonly Pair[]): Value[] => pairs.flatMap(({ re, im }) => [re, im]);
const paired = (values: readonly Value[], first: number, count: number): Pair[] =>
  Array.from({ length: count }, (_, index) => pair(values[2 * (first + index)], values[2 * (first + index) + 1]));

export const densityOf =
  (mixture: Mixture): Density =>
  (row, column) => {
    const sum = pairSum(
      mixture.map(({ weight, vector }) => weighted(weight, pairProduct(vector[row], conjugated(vector[column])))),
    );
    return row === column ? pair(sum.re) : sum;
  };

/** Tr[A O] */
export const meanOf = ({ common, elements }: Matrix, size: number, density: Density): Pair =>
  pairSum([
    common,
    ...[...elements].map(([place, value]) => pairProduct(value, density(place % size, Math.floor(place / size)))),
  ]);

/** The elements on and above the diagonal of a Hermitian matrix, without the mean of the diagonal. */
function upperHalf({ elements }: Matrix, size: number): [place: number, value: Pair][] {
  const diagonal = Array.from({ length: size }, (_, state) => elements.get(state * (size + 1))?.re ?? 0);
  const mean = mul(1 / size, total(diagonal));
  const above = [...elements].filter(([place]) => Math.floor(place / size) < place % size);
  const all = [
    ...diagonal.map((value, state): [number, Pair] => [state * (size + 1), pair(subtract(value, mean))]),
    ...above,
  ];
  return all.filter(([, value]) => !isZero(value));
}

function onMatrix(
  graph: Graph,
  matrix: Matrix,
  size: number,
  vectors: number,
  leading: readonly Value[],
  eigenvector?: number,
): Pair[] {
  const half = upperHalf(matrix, size);
  const values = [...leading, ...half.flatMap(([, { re, im }]) => (im === 0 ? [re] : [re, im]))];
  const whole = graph.node({
    operation: eigenvector === undefined ? "evolve" : "eigenvector",
    number: eigenvector,
    operands: values.map((value) => graph.nodeOf(value)),
    matrix: { size, vectors, elements: half.map(([place, { im }]) => ({ place, complex: im !== 0 })) },
  });
  const parts = Array.from({ length: 2 * size * vectors }, (_, part) => operate("part", part, whole));
  return paired(parts, 0, size * vectors);
}

/** exp(-i matrix time) on each vector. The time must be the same on all trajectories. */
export function evolved(graph: Graph, matrix: Matrix, time: Value, mixture: Mixture): Mixture {
  const size = mixture[0].vector.length;
  const all = onMatrix(graph, matrix, size, mixture.length, [time, ...mixture.flatMap(({ vector }) => flat(vector))]);
  return mixture.map(({ weight }, index) => ({ weight, vector: all.slice(index * size, (index + 1) * size) }));
}

/** Counted from the lowest. */
export const eigenvectorOf = (graph: Graph, matrix: Matrix, size: number, index: number): Pair[] =>
  onMatrix(graph, matrix, size, 1, [], index);

/** A's own vectors, for any number of states. */
export function amplitudes(graph: Graph, size: number, weights: readonly number[]): Electrons {
  const variables = graph.inputs(size > 1 ? 2 * size * weights.length : 0);
  const mixtureOf = (values: readonly Value[]): Mixture =>
    weights.map((weight, index) => ({ weight, vector: paired(values, index * size, size) }));
  const of = (mixture: Mixture): Value[] => mixture.flatMap(({ vector }) => flat(vector));
  const density = (values: readonly Value[]): Density => (size > 1 ? densityOf(mixtureOf(values)) : () => pair(1));
  return {
    variables,
    of,
    density,
    moved(matrix, time) {
      const after = size > 1 ? of(evolved(graph, matrix, time, mixtureOf(variables))) : [];
      const [early, late] = [density(variables), density(after)];
      const middle: Density = (row, column) => weighted(0.5, pairSum([early(row, column), late(row, column)]));
      return { after, seeds: forceSeeds(matrix, size, middle, time) };
    },
    rates(matrix) {
      const half = upperHalf(matrix, size);
      return mixtureOf(variables).flatMap(({ vector }) => {
        const image = vector.map((): Pair[] => []);
        for (const [place, value] of half) {
          const [row, column] = [Math.floor(place / size), place % size];
          image[row].push(pairProduct(value, vector[column]));
          if (row !== column) image[column].push(pairProduct(conjugated(value), vector[row]));
        }
        return flat(image.map((parts) => pairProduct(pair(0, -1), pairSum(parts))));
      });
    },
  };
}

const cross = (a: readonly Value[], b: readonly Value[]): Value[] =>
  [1, 2, 0].map((j) => subtract(mul(a[j], b[(j + 1) % 3]), mul(a[(j + 1) % 3], b[j])));

/** Two states: A = (1 + s . sigma) / 2, and a step is a rotation of s, whatever the rank of A. */
export function blochVector(graph: Graph): Electrons {
  const variables = graph.inputs(3);
  return {
    variables,
    of(mixture) {
      const density = densityOf(mixture);
      return [mul(2, density(1, 0).re), mul(2, density(1, 0).im), subtract(density(0, 0).re, density(1, 1).re)];
    },
    density:
      ([x, y, z]) =>
      (row, column) =>
        row === column ? pair(add(0.5, mul(0.5 - row, z))) : pair(mul(0.5, x), mul(row - 0.5, y)),
    moved({ common, elements }, time) {
      const [first, coupling, second] = [0, 2, 3].map((place) => elements.get(place) ?? pair(0));
      const field = [coupling.re, coupling.im, mul(0.5, subtract(first.re, second.re))];
      const angles = field.map((part) => distributed(flattened(part), time));
      const squared = graph.nodeOf(dot(angles, angles));
      const [cosine, sinc] = [0, 1].map((which) => operate("turn", which, squared));
      // The quaternion (cosine, axis) turns s into s + 2 cosine axis x s + 2 axis x (axis x s).
      const axis = angles.map((part) => mul(part, sinc));
      const once = cross(axis, variables);
      const twice = cross(axis, once);
      const middle = variables.map((part, j) => add(part, mul(cosine, once[j]), twice[j]));
      const shared = flattened(add(common.re, mul(0.5, add(first.re, second.re))));
      return {
        after: variables.map((part, j) =>
          angles[j] === 0 ? add(part, mul(2, cosine, once[j]), mul(2, twice[j])) : subtract(mul(2, middle[j]), part),
        ),
        seeds: [[shared, time], ...angles.map((angle, j): [Value, Value] => [angle, middle[j]])],
      };
    },
  };
}

/** Uncoupled states with fixed populations. The one variable is the phase of the last state against the first. */
export function fixedPopulations(graph: Graph, populations: readonly Value[]): Electrons {
  const [phase] = graph.inputs(1);
  const gap = ({ elements }: Matrix): Value =>
    subtract(elements.get(populations.length * populations.length - 1)?.re ?? 0, elements.get(0)?.re ?? 0);
  const density: Density = (row, column) => pair(row === column ? populations[row] : 0);
  return {
    variables: [phase],
    of: () => [0],
    density: () => density,
    moved: (matrix, time) => ({
      after: [add(phase, mul(time, gap(matrix)))],
      seeds: forceSeeds(matrix, populations.length, density, time),
    }),
    rates: (matrix) => [gap(matrix)],
  };
}

/** Pairs of a value and its weight whose gradient is Tr[A grad H], for a Hermitian H. */
export function forceSeeds(
  { common, elements }: Matrix,
  size: number,
  density: Density,
  scale: Value,
): [Value, Value][] {
  const seeds: [Value, Value][] = [[common.re, scale]];
  for (const [place, { re, im }] of elements) {
    const [row, column] = [Math.floor(place / size), place % size];
    if (row > column || !(isNode(re) || isNode(im))) continue;
    const share = weighted(mul(row < column ? 2 : 1, scale), density(row, column));
    seeds.push([re, share.re], [im, share.im]);
  }
  return seeds;
}
