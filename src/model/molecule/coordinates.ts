// Internal coordinates as formulas of the Cartesian ones, x1, y1, z1, x2, ...

import { binary } from "../../../bindings/elementary.ts";
import { InputError } from "../errors.ts";
import type { CoordinateSpec } from "../keys/molecule.ts";
import { AXES, AXIS_NAMES, cross, dot, type Matrix } from "./geometry.ts";

/** The formulas of three components. */
type Arrow = readonly string[];

export const cartesianNames = (atoms: number): string[] =>
  Array.from({ length: 3 * atoms }, (_, at) => `${AXIS_NAMES[at % 3]}${Math.floor(at / 3) + 1}`);

const arrow = (from: number, to: number): Arrow => AXIS_NAMES.map((axis) => `(${axis}${to} - ${axis}${from})`);
const inner = (a: Arrow, b: Arrow): string => `(${AXES.map((axis) => `${a[axis]}*${b[axis]}`).join(" + ")})`;
const outer = (a: Arrow, b: Arrow): Arrow =>
  AXES.map((axis) => `(${a[(axis + 1) % 3]}*${b[(axis + 2) % 3]} - ${a[(axis + 2) % 3]}*${b[(axis + 1) % 3]})`);
const length = (a: Arrow): string => `sqrt(${a.map((component) => `${component}^2`).join(" + ")})`;
const cosine = (a: Arrow, b: Arrow): string => `${inner(a, b)} / (${length(a)}*${length(b)})`;

/** With the IUPAC sign. It is measured from its value at `positions`, so that it has no jump near there. */
function dihedral(atoms: readonly number[], positions: Matrix): string {
  const [a, b, c] = AXES.map((bond) => arrow(atoms[bond], atoms[bond + 1]));
  const [y, x] = [`${length(b)}*${inner(a, outer(b, c))}`, inner(outer(a, b), outer(b, c))];
  const [u, v, w] = AXES.map((bond) =>
    positions[atoms[bond + 1] - 1].map((to, at) => to - positions[atoms[bond] - 1][at]),
  );
  const [y0, x0] = [Math.sqrt(dot(v, v)) * dot(u, cross(v, w)), dot(cross(u, v), cross(v, w))];
  const angle = binary("atan2", y0, x0);
  // A planar trans chain is at +180 degrees, whichever side rounding puts it on.
  const reference = angle < 1e-4 - Math.PI ? angle + 2 * Math.PI : angle;
  return `${reference} + atan2(${x0}*${y} - ${y0}*${x}, ${x0}*${x} + ${y0}*${y})`;
}

export function printCoordinate(spec: CoordinateSpec, positions: Matrix, path: string): string {
  if (typeof spec === "string") return spec;
  const [atoms] = Object.values<readonly number[]>(spec);
  if (new Set(atoms).size < atoms.length || atoms.some((atom) => atom > positions.length))
    throw new InputError(`The atoms of a coordinate must differ, and be numbered from 1 to ${positions.length}.`, path);
  const [i, j, k, l] = atoms;
  if ("distance" in spec) return length(arrow(i, j));
  if ("dihedral" in spec) return dihedral(atoms, positions);
  if ("outOfPlane" in spec) return `asin(${cosine(arrow(j, i), outer(arrow(j, k), arrow(j, l)))})`;
  const [first, second] = [arrow(j, i), arrow(j, k)];
  // Unlike acos, this form cannot be rounded out of its domain.
  return "angle" in spec ? `atan2(${length(outer(first, second))}, ${inner(first, second)})` : cosine(first, second);
}
