// Polyspherical coordinates of a molecule, and the curvilinear normal modes on them.

import { binary, mapBinary } from "../../../bindings/elementary.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { type Metric, polysphericalMetric } from "../../../bindings/metric.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { PolysphericalSpec } from "../../model/keys/rotation.ts";
import {
  atomOf,
  columnsOf,
  cross,
  dot,
  type Matrix,
  times,
  toTensor,
  type Vector,
} from "../../model/molecule/geometry.ts";
import type { NormalModes } from "../../model/molecule/normal-modes.ts";
import { type OrthogonalVectors, orthogonalVectors } from "../../model/molecule/vectors.ts";
import type { Coordinates } from "./fields.ts";
import type { Source } from "./settings.ts";

/** Of an angle with the first vector, at equilibrium. */
const LEAST_SINE = 0.2;

const lengthOf = (vector: Vector): number => Math.sqrt(dot(vector, vector));

/** A column, once for each point. */
const repeated = (column: Vector, points: number): Tensor =>
  multiply(Tensor.from([column.length, 1], column), Tensor.ones([1, points]));

/** The lengths of the vectors, the cosines of their angles with the first, and their dihedrals from the second. */
export class Polyspherical {
  readonly vectors: OrthogonalVectors;
  /** The vectors and the coordinates at equilibrium. */
  readonly reference: Matrix;
  readonly equilibrium: number[];
  /** For each rectilinear normal coordinate, its derivatives by the vectors' components in the Eckart frame. */
  readonly #projection: Matrix;

  constructor({ geometry, vectors: modes, frequencies }: NormalModes, spec: PolysphericalSpec) {
    this.vectors = orthogonalVectors(geometry, spec);
    const { masses, weights } = this.vectors;
    this.reference = times(weights, geometry.positions);
    const [z, x, ...others] = this.reference.map((vector) => vector.map((part) => part / lengthOf(vector)));
    const normal = cross(z, x);
    this.equilibrium = [
      ...this.reference.map(lengthOf),
      ...[x, ...others].map((direction) => dot(z, direction)),
      ...others.map((direction) => binary("atan2", dot(direction, normal), dot(direction, cross(normal, z)))),
    ];
    this.#projection = modes.map((mode, k) => {
      const shifts = geometry.masses.map((mass, atom) => atomOf(mode, atom).map((part) => part / Math.sqrt(mass)));
      return times(weights, shifts).flatMap((shift, vector) =>
        shift.map((part) => part * masses[vector] * Math.sqrt(frequencies[k])),
      );
    });
  }

  /** At coordinates [coordinates, points]. */
  metric(coordinates: Tensor, eckart: boolean): Metric {
    const { masses } = this.vectors;
    return polysphericalMetric(Tensor.from([masses.length], masses), toTensor(this.reference), coordinates, eckart);
  }

  /** The rectilinear normal coordinates of those geometries. */
  rectilinear({ vectors }: Metric): Tensor {
    return scope(() =>
      multiply(toTensor(this.#projection), vectors.copy().add(repeated(this.reference.flat(), vectors.shape[1]), -1)),
    );
  }

  /** At equilibrium: G, and the derivatives of the rectilinear normal coordinates by these. */
  linearised(): { g: number[][]; slopes: number[][] } {
    const { equilibrium } = this;
    const count = this.reference.length;
    return scope(() => {
      const { g, slopes } = this.metric(Tensor.from([equilibrium.length, 1], equilibrium), false);
      const [entries, moves] = [Array.from(g.re), Array.from(slopes.re)];
      const moved = (n: number): number => (n < count ? n : n < 2 * count - 1 ? n - count + 1 : n - 2 * count + 3);
      return {
        g: equilibrium.map((_, n) => entries.slice(n * equilibrium.length, (n + 1) * equilibrium.length)),
        slopes: this.#projection.map((row) => equilibrium.map((_, n) => dot(atomOf(row, moved(n)), atomOf(moves, n)))),
      };
    });
  }
}

/** Normal modes that are linear in the polyspherical coordinates. They have the numbers and signs of the rectilinear ones. */
export function curvilinearModes({ molecule, potential }: Source, spec: PolysphericalSpec): Coordinates {
  const system = new Polyspherical(molecule.modes as NormalModes, spec);
  const { equilibrium, reference } = system;
  const [size, radial] = [equilibrium.length, reference.length];
  if (equilibrium.slice(radial, 2 * radial - 1).some((cosine) => 1 - cosine * cosine < LEAST_SINE * LEAST_SINE))
    throw new InputError(
      "Two of these vectors are nearly parallel, where the operator is singular. Choose others.",
      "polyspherical.vectors",
    );
  const { g, slopes } = system.linearised();
  const images = times(slopes, g);
  const frequencies = images.map((row, mode) => dot(row, slopes[mode]));
  const shifts = columnsOf(images.map((row, mode) => row.map((x) => x / frequencies[mode])));
  // The angles come first, since G is constant for the lengths.
  const order = [...equilibrium.keys()].map((n) => (n + radial) % size);
  const angles = order.slice(0, size - radial);
  const pairs = angles.flatMap((n) => angles.map((l) => [n, l]));
  const eckart = spec.frame !== "vectors";
  return {
    description: `Included: ${potential.description}, and the exact kinetic energy of ${system.vectors.name} vectors, in curvilinear normal modes.`,
    frequencies,
    derivatives: order.map((n) =>
      slopes.flatMap((row, by) => (Math.abs(row[n] * shifts[n][by]) < 1e-20 ? [] : { coefficient: row[n], by })),
    ),
    varying: angles.length,
    reach: 1,
    eckart,
    singular: false,
    sample(x) {
      const points = x.shape[1];
      const s = multiply(toTensor(shifts), x).add(repeated(equilibrium, points));
      const entries = s.re;
      const outside: number[] = [];
      for (let point = 0; point < points; point++) {
        let isInside = true;
        for (let n = 0; n < 2 * radial - 1; n++)
          isInside &&=
            n < radial
              ? entries[n * points + point] > 0.1 * equilibrium[n]
              : Math.abs(entries[n * points + point]) < 0.999;
        if (isInside) continue;
        outside.push(point);
        for (let n = 0; n < size; n++) entries[n * points + point] = equilibrium[n];
      }
      const metric = system.metric(s, eckart);
      const rows = pairs.map(([n, l]) =>
        mapBinary("-", metric.g.slice(0, n * size + l, 1), Tensor.from([1], [g[n][l]])).reshape(1, points),
      );
      return {
        q: system.rectilinear(metric),
        metric: Tensor.join(0, rows),
        c: Tensor.join(
          0,
          order.map((n) => metric.c.slice(0, 3 * n, 3)),
        ),
        gamma: metric.gamma,
        outside,
      };
    },
  };
}
