// Point masses as a rigid body.

import { hermitianEigen, multiply, qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../lists.ts";

export type Vector = readonly number[];
export type Matrix = readonly Vector[];

/** In atomic units. */
export interface Geometry {
  masses: Vector;
  /** About the centre of mass. */
  positions: Matrix;
  /** Where that centre lies in the job's own coordinates. */
  centre: Vector;
}

export const AXES = [0, 1, 2] as const;
export const AXIS_NAMES = ["x", "y", "z"] as const;
/** The least moment of inertia, relative to the largest, of a molecule that is not linear. */
const LEAST_MOMENT = 1e-8;

export const dot = (a: Vector, b: Vector): number => a.reduce((sum, value, index) => sum + value * b[index], 0);
export const cross = (a: Vector, b: Vector): number[] =>
  AXES.map((axis) => a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]);
/** One atom's part of a vector of 3N components. */
export const atomOf = (vector: Vector, atom: number): Vector => vector.slice(3 * atom, 3 * atom + 3);
export const columnsOf = (matrix: Matrix): number[][] => matrix[0].map((_, column) => matrix.map((row) => row[column]));
export const toTensor = (matrix: Matrix): Tensor => Tensor.from([matrix.length, matrix[0].length], matrix.flat());

export function rowsOf(matrix: Tensor): number[][] {
  const [rows, columns] = matrix.shape;
  return Array.from({ length: rows }, (_, row) => Array.from(matrix.re.subarray(row * columns, (row + 1) * columns)));
}

export const times = (a: Matrix, b: Matrix): number[][] => scope(() => rowsOf(multiply(toTensor(a), toTensor(b))));

/** Of a symmetric matrix: ascending values, and their vectors as rows. */
export function eigen(matrix: Matrix): { values: number[]; vectors: number[][] } {
  return scope(() => {
    const { values, vectors } = hermitianEigen(toTensor(matrix));
    return { values, vectors: rowsOf(vectors.transpose()) };
  });
}

/** A function of a symmetric matrix. */
export function mapEigenvalues(matrix: Matrix, map: (value: number) => number): number[][] {
  const { values, vectors } = eigen(matrix);
  return times(
    columnsOf(vectors),
    vectors.map((vector, index) => vector.map((entry) => entry * map(values[index]))),
  );
}

export function centred(masses: Vector, positions: Matrix): Geometry {
  const total = sum(masses);
  const centre = columnsOf(positions).map((column) => dot(masses, column) / total);
  return { masses, positions: positions.map((position) => position.map((x, axis) => x - centre[axis])), centre };
}

export function inertiaOf({ masses, positions }: Geometry): number[][] {
  const entry = (a: number, b: number): Vector => positions.map((r) => (a === b ? dot(r, r) : 0) - r[a] * r[b]);
  return AXES.map((a) => AXES.map((b) => dot(masses, entry(a, b))));
}

/** On the axes about which the body can turn; zero along a linear molecule. */
export function inverseInertia(geometry: Geometry): number[][] {
  const inertia = inertiaOf(geometry);
  const least = LEAST_MOMENT * eigen(inertia).values[2];
  return mapEigenvalues(inertia, (moment) => (moment > least ? 1 / moment : 0));
}

/** The orthonormal, mass-weighted translations and rotations: six, or five if the molecule is linear. */
export function rigidMotions(geometry: Geometry): number[][] {
  const { masses, positions } = geometry;
  const { values, vectors } = eigen(inertiaOf(geometry));
  const motion = (velocity: (position: Vector) => Vector): number[] => {
    const vector = positions.flatMap((position, atom) => velocity(position).map((x) => x * Math.sqrt(masses[atom])));
    const length = Math.sqrt(dot(vector, vector));
    return vector.map((x) => x / length);
  };
  const turning = vectors.filter((_, index) => values[index] > LEAST_MOMENT * values[2]);
  return [...vectors.map((axis) => motion(() => axis)), ...turning.map((axis) => motion((r) => cross(axis, r)))];
}

export const isLinear = (geometry: Geometry): boolean => rigidMotions(geometry).length < 6;

/** An orthonormal basis of the mass-weighted motions that are not rigid. */
export function internalMotions(geometry: Geometry): number[][] {
  const rigid = rigidMotions(geometry);
  return scope(() => {
    const { q } = qr(Tensor.join(1, [toTensor(columnsOf(rigid)), Tensor.identity(rigid[0].length)]));
    return rowsOf(q.transpose()).slice(rigid.length);
  });
}
