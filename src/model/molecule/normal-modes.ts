// Normal modes, and what the Watson Hamiltonian needs of them for any J (Watson, Mol. Phys. 15, 479 (1968)).

import {
  AXES,
  atomOf,
  columnsOf,
  cross,
  dot,
  eigen,
  type Geometry,
  inertiaOf,
  internalMotions,
  type Matrix,
  times,
  type Vector,
} from "./geometry.ts";

/** Atom i stands at r_i + sum_k l_ik Q_k / sqrt(m_i), and q_k = sqrt(w_k) Q_k is dimensionless. */
export interface NormalModes {
  geometry: Geometry;
  /** Negative for an imaginary one. */
  frequencies: Vector;
  /** l: for each mode, 3N orthonormal mass-weighted components. */
  vectors: Matrix;
}

/** How rotation and vibration couple, in the axes of the geometry. */
export interface Rotor {
  /** At equilibrium. */
  inertia: Matrix;
  /** For each axis, the antisymmetric matrix of Coriolis constants. */
  zeta: readonly Matrix[];
  /** For each mode, dI/dQ. Unknown without the mode vectors. */
  inertiaDerivatives?: readonly Matrix[];
}

const DEGENERATE = 1e-9;

/** The indices of sorted values, in runs whose neighbours differ by no more than `gap`. */
export function runsOf(values: Vector, gap: number): number[][] {
  const runs: number[][] = [];
  values.forEach((value, index) => {
    if (index > 0 && Math.abs(value - values[index - 1]) <= gap) runs[runs.length - 1].push(index);
    else runs.push([index]);
  });
  return runs;
}

/**
 * Turns degenerate vectors so that each has a definite share of motion along z, then x, then on each atom. The first
 * two commute with reflections in the coordinate planes, so the modes keep those symmetries, and the potential few terms.
 */
function orient(vectors: Matrix, step = 0): Matrix {
  if (vectors.length === 1 || step >= 2 + vectors[0].length) return vectors;
  const counts = (component: number): boolean => (step < 2 ? component % 3 === 2 - 2 * step : component === step - 2);
  const parts = vectors.map((vector) => vector.map((x, component) => (counts(component) ? x : 0)));
  const shares = eigen(times(parts, columnsOf(parts)));
  const turned = times(shares.vectors, vectors);
  return runsOf(shares.values, 1e-6).flatMap((run) =>
    orient(
      run.map((index) => turned[index]),
      step + 1,
    ),
  );
}

/** The modes of a Cartesian Hessian, by rising frequency. Each vector's first sizeable component is positive. */
export function normalModes(geometry: Geometry, hessian: Matrix): NormalModes {
  const motions = internalMotions(geometry);
  const shifts = motions.map((motion) => motion.map((x, at) => x / Math.sqrt(geometry.masses[Math.floor(at / 3)])));
  const { values, vectors } = eigen(times(times(shifts, hessian), columnsOf(shifts)));
  const modes = times(vectors, motions);
  const runs = runsOf(values, DEGENERATE * Math.max(...values.map(Math.abs)));
  return {
    geometry,
    frequencies: runs.flatMap((run) => run.map(() => Math.sign(values[run[0]]) * Math.sqrt(Math.abs(values[run[0]])))),
    vectors: runs
      .flatMap((run) => orient(run.map((index) => modes[index])))
      .map((vector) => {
        const sign = Math.sign(vector.find((x) => Math.abs(x) > 1e-3) ?? 1);
        return vector.map((x) => sign * x);
      }),
  };
}

/** For each Cartesian coordinate, its derivatives by the dimensionless normal coordinates. */
export function displacements({ geometry, frequencies, vectors }: NormalModes): number[][] {
  return columnsOf(vectors).map((row, at) =>
    row.map((x, mode) => x / Math.sqrt(geometry.masses[Math.floor(at / 3)] * frequencies[mode])),
  );
}

export function rotorOf({ geometry, vectors }: NormalModes): Required<Rotor> {
  const { masses, positions } = geometry;
  const turned = (axis: number): Matrix =>
    vectors.map((vector) =>
      positions.flatMap((_, atom) =>
        cross(
          AXES.map((other) => Number(other === axis)),
          atomOf(vector, atom),
        ),
      ),
    );
  const derivative = (vector: Vector, a: number, b: number): number =>
    positions.reduce((sum, r, atom) => {
      const l = atomOf(vector, atom);
      return sum + Math.sqrt(masses[atom]) * ((a === b ? 2 * dot(r, l) : 0) - r[a] * l[b] - r[b] * l[a]);
    }, 0);
  return {
    inertia: inertiaOf(geometry),
    zeta: AXES.map((axis) => times(turned(axis), columnsOf(vectors))),
    inertiaDerivatives: vectors.map((vector) => AXES.map((a) => AXES.map((b) => derivative(vector, a, b)))),
  };
}

/** For each column, the row that it resembles most, with no row taken twice. The largest weights choose first. */
export function assign(weights: Matrix): number[] {
  const pairs = weights.flatMap((row, from) => row.map((weight, to) => ({ weight: Math.abs(weight), from, to })));
  const chosen = new Array<number>(weights[0].length).fill(-1);
  const taken = new Set<number>();
  for (const { from, to } of pairs.sort((a, b) => b.weight - a.weight)) {
    if (chosen[to] >= 0 || taken.has(from)) continue;
    chosen[to] = from;
    taken.add(from);
  }
  return chosen;
}
