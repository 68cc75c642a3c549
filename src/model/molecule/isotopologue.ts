// A force field in the normal coordinates of one isotopologue, the parent, carried to those of another.
// The two have different Eckart frames, so a displaced molecule must be turned into the parent's before its energy is
// read; the coordinates of one are therefore not linear in those of the other (Hoy, Mills and Strey, Mol. Phys. 24, 1265).

import { scope } from "../../../bindings/memory.ts";
import type { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../lists.ts";
import { AXES, columnsOf, dot, type Geometry, inverseInertia, type Matrix, times, type Vector } from "./geometry.ts";
import { derivativesOf, requireMinimum } from "./minimum.ts";
import { assign, displacements, type NormalModes, normalModes } from "./normal-modes.ts";
import { expandSmooth, type Surface } from "./surface.ts";
import { raise, seriesRing } from "./taylor.ts";

interface ParentFrame {
  /** The parent's dimensionless normal coordinates. */
  coordinates: Tensor[];
  /** Turns a vector of the isotopologue's frame into the parent's. */
  rotation: Tensor[][];
  /** The parent's centre of mass, seen from the isotopologue's. */
  centre: Tensor[];
}

/** For each mode, the derivatives of its q by the Cartesian coordinates. */
function projections({ geometry, frequencies, vectors }: NormalModes): Matrix {
  return vectors.map((vector, mode) =>
    vector.map((x, at) => x * Math.sqrt(frequencies[mode] * geometry.masses[Math.floor(at / 3)])),
  );
}

/** The modes for other masses. Each takes the number and the sign of the parent's mode that it resembles most. */
export function substitutedModes(parent: NormalModes, potential: Surface, geometry: Geometry): NormalModes {
  const curvature = scope(() => {
    const ring = seriesRing(parent.frequencies.length, 2, potential.path);
    const q = parent.frequencies.map((_, mode, all) =>
      ring.linear(
        0,
        all.map((_, other) => Number(other === mode)),
      ),
    );
    return derivativesOf(ring, expandSmooth(potential, ring, q)).hessian;
  });
  const projection = projections(parent);
  const modes = normalModes(geometry, times(columnsOf(projection), times(curvature, projection)));
  requireMinimum(modes, potential.path);
  const overlaps = times(modes.vectors, columnsOf(parent.vectors));
  const order = assign(overlaps);
  return {
    geometry,
    frequencies: order.map((mode) => modes.frequencies[mode]),
    vectors: order.map((mode, old) => modes.vectors[mode].map((x) => (overlaps[mode][old] < 0 ? -x : x))),
  };
}

/** The rotation with Cayley's parameters c: ((1 - c.c) + 2 c c^T + 2 [c]x) / (1 + c.c). */
function cayley(ring: SeriesRing, c: readonly Tensor[]): Tensor[][] {
  const square = c.reduce((sum, part) => sum.add(ring.multiply(part, part)), ring.linear(0));
  const scale = raise(ring, ring.linear(1).add(square), -1);
  return AXES.map((a) =>
    AXES.map((b) => {
      const entry = ring.multiply(c[a], c[b]).scale(2);
      if (a === b) entry.add(ring.linear(1)).add(square, -1);
      else entry.add(c[3 - a - b], b === (a + 1) % 3 ? -2 : 2);
      return ring.multiply(entry, scale);
    }),
  );
}

/** As series in the normal coordinates of `modes`. */
export function parentFrame(ring: SeriesRing, parent: NormalModes, modes: NormalModes): ParentFrame {
  const { masses, positions } = parent.geometry;
  const slopes = displacements(modes);
  /** sum_i weights_i x_ib, where x is measured from the parent's centre at equilibrium. */
  const moment = (weights: Vector, b: number): Tensor =>
    ring.linear(
      dot(weights, columnsOf(positions)[b]),
      times(
        [weights],
        slopes.filter((_, at) => at % 3 === b),
      )[0],
    );
  /** sum_i weights_i (R x_i)_a. The weights add up to zero, so the origin of x does not matter. */
  const turned = (rotation: Tensor[][], weights: Vector, a: number): Tensor =>
    scope(() =>
      AXES.reduce((sum: Tensor, b) => sum.add(ring.multiply(moment(weights, b), rotation[a][b])), ring.linear(0)),
    );
  const arms = columnsOf(positions).map((column) => column.map((x, atom) => x * masses[atom]));
  const inverse = inverseInertia(parent.geometry);
  const c = AXES.map(() => ring.linear(0));
  // Each pass meets the Eckart condition, sum_i m_i r_i x (R x_i) = 0, to one more degree.
  for (let pass = 0; pass < ring.order; pass++) {
    scope(() => {
      const rotation = cayley(ring, c);
      for (const a of AXES) {
        const [next, last] = [(a + 1) % 3, (a + 2) % 3];
        const torque = turned(rotation, arms[next], last).add(turned(rotation, arms[last], next), -1);
        torque.re[0] = 0;
        for (const b of AXES) c[b].add(torque, -inverse[b][a] / 2);
      }
    });
  }
  const rotation = cayley(ring, c);
  const coordinates = projections(parent).map((projection) => {
    const along = (a: number): Vector => projection.filter((_, at) => at % 3 === a);
    const q = AXES.reduce((sum: Tensor, a) => scope(() => sum.add(turned(rotation, along(a), a))), ring.linear(0));
    q.re[0] = 0;
    return q;
  });
  const total = sum(masses);
  const centre = AXES.map((b) =>
    moment(masses, b)
      .scale(1 / total)
      .add(ring.linear(parent.geometry.centre[b] - modes.geometry.centre[b])),
  );
  return { coordinates, rotation, centre };
}
