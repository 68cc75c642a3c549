// What the primitive bases share.

import type { GaussDvr } from "../../../bindings/dvr.ts";
import { multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Factor } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import type { BasisSpec, Quantity } from "../job.ts";
import type { Names } from "../names.ts";
import type { Dimension } from "../units.ts";

export interface Basis {
  kind: BasisSpec["basis"] | "electronic";
  size: number;
  points: readonly number[];
  rootWeights: readonly number[];
  /** An operator of `BASIS_OPERATORS`, if this basis has it. */
  operator(name: string): Factor | undefined;
  /** The coefficients of the basis functions along a leg, from the values at the points. */
  toFunctions(tensor: Tensor, leg: number): Tensor;
  /** Basis function number `index`, in the order of `toFunctions`. */
  basisFunction(index: number): Tensor;
  /** The points, and the basis functions, on which weight shows that the basis is too small. */
  edges: { points: readonly number[]; functions: readonly number[] };
}

/** Bases with dense matrices; beyond this each matrix would take over half a gigabyte. */
const MOST_DENSE_POINTS = 8192;
/** Until a run finds out better. */
export const UNSIZED_POINTS = 12;
export const COORDINATE: Dimension[] = ["length", "angle"];

export function matrixOf(n: number, element: (row: number, column: number) => number): Tensor {
  const matrix = Tensor.empty([n, n], 1);
  const entries = matrix.re;
  for (let row = 0; row < n; row++)
    for (let column = 0; column < n; column++) entries[row * n + column] = element(row, column);
  return matrix;
}

export type Elements = (row: number, column: number) => number;

/** A basis with a real transform, and with operators given by their elements between its functions. */
export function transformedBasis(
  kind: Basis["kind"],
  { points, rootWeights, transform }: GaussDvr,
  operators: Record<string, Elements>,
): Basis {
  const size = points.length;
  transform.keep();
  return {
    kind,
    size,
    points,
    rootWeights,
    operator(name) {
      if (!Object.hasOwn(operators, name)) return undefined;
      return {
        kind: "matrix",
        values: scope(() => multiply(transform, multiply(matrixOf(size, operators[name]), transform), "transposed")),
      };
    },
    toFunctions: (tensor, leg) => multiplyLeg(transform, tensor, leg),
    basisFunction: (index) => transform.slice(0, index, 1).reshape(size),
    // Two functions, since a symmetric wave function leaves every second one empty.
    edges: { points: kind === "sine" ? [0, size - 1] : [], functions: size > 4 ? [size - 2, size - 1] : [size - 1] },
  };
}

export function pointsOf(spec: BasisSpec, names: Names, path: string, most = MOST_DENSE_POINTS): number {
  const size = names.whole(spec.points ?? UNSIZED_POINTS, `${path}.points`);
  if (size > most)
    throw new InputError(`${size} points are more than the limit of ${most} for this basis.`, `${path}.points`);
  return size;
}

export function rangeOf(
  spec: { from?: Quantity; to?: Quantity },
  size: number,
  names: Names,
  path: string,
): [number, number] {
  if (spec.from === undefined || spec.to === undefined) throw new InputError('Give both "from" and "to".', path);
  const [from, to] = [names.real(spec.from, `${path}.from`, COORDINATE), names.real(spec.to, `${path}.to`, COORDINATE)];
  if (!(to > from) || size < 2)
    throw new InputError(`A grid from ${from} to ${to} must ascend, and have two points or more.`, path);
  return [from, to];
}

export const lower: Elements = (j, k) => (k === j + 1 ? Math.sqrt(k) : 0);

export const LADDER: Record<string, Elements> = {
  lower,
  raise: (j, k) => lower(k, j),
  number: (j, k) => (j === k ? j : 0),
};

/** The functions of one parity (0 for those like the first) of a symmetric DVR, on the upper half of its points. */
export function folded({ points, rootWeights, transform }: GaussDvr, parity: number): GaussDvr {
  const size = points.length / 2;
  const elements = transform.re.slice();
  return {
    points: points.slice(size),
    rootWeights: rootWeights.slice(size),
    transform: matrixOf(size, (j, a) => Math.SQRT2 * elements[(2 * j + parity) * 2 * size + size + a]),
  };
}
