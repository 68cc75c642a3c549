// The equilibrium of a potential, by Newton's method on its exact derivatives.

import { scope } from "../../../bindings/memory.ts";
import type { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import { largestMagnitude } from "../lists.ts";
import { HARTREE_IN_WAVENUMBERS } from "../units.ts";
import { atomOf, centred, dot, type Geometry, type Matrix, rigidMotions, times, type Vector } from "./geometry.ts";
import { displacements, type NormalModes, normalModes } from "./normal-modes.ts";
import { expandSmooth, type Surface } from "./surface.ts";
import { seriesRing } from "./taylor.ts";

const MOST_STEPS = 200;
/** In dimensionless normal coordinates. */
const LONGEST_STEP = 0.5;
const SETTLED = 1e-11;
/** In hartree: 0.2 cm-1. */
const LEAST_FREQUENCY = 1e-6;

/** At the origin of a series. */
export function derivativesOf(ring: SeriesRing, series: Tensor): { gradient: number[]; hessian: number[][] } {
  const coefficients = series.re;
  const gradient = Array.from(coefficients.subarray(1, 1 + ring.variables));
  const hessian = gradient.map(() => gradient.map(() => 0));
  ring.monomials.forEach(([i, j, beyond], index) => {
    if (j === undefined || beyond !== undefined) return;
    hessian[i][j] += coefficients[index];
    hessian[j][i] += coefficients[index];
  });
  return { gradient, hessian };
}

/** The Cartesian coordinates in the job's own frame, with the given derivatives by the ring's variables. */
export function positionSeries(ring: SeriesRing, { positions, centre }: Geometry, slopes: Matrix): Tensor[] {
  return positions.flat().map((x, at) => ring.linear(x + centre[at % 3], slopes[at]));
}

export function requireMinimum({ frequencies }: NormalModes, path: string): void {
  const [lowest] = frequencies;
  if (lowest > LEAST_FREQUENCY) return;
  throw new InputError(
    lowest < -LEAST_FREQUENCY
      ? `The potential has the imaginary frequency ${(-lowest * HARTREE_IN_WAVENUMBERS).toFixed(1)}i cm-1 at this geometry, which is no minimum.`
      : "The potential leaves a motion of the atoms free: a frequency is zero. Is a coordinate missing from it?",
    path,
  );
}

function requireInvariance(geometry: Geometry, hessian: Matrix, path: string): void {
  const shifts = rigidMotions(geometry).map((motion) => {
    const shift = motion.map((x, at) => x / Math.sqrt(geometry.masses[Math.floor(at / 3)]));
    return shift.map((x) => x / Math.sqrt(dot(shift, shift)));
  });
  const largest = (matrix: Matrix): number => largestMagnitude(matrix.flat());
  if (largest(times(shifts, hessian)) > 1e-3 * largest(hessian))
    throw new InputError("The potential changes when the whole molecule moves or turns.", path);
}

/** The normal modes at the minimum that lies downhill from a geometry. */
export function modesAtMinimum(potential: Surface, start: Geometry): NormalModes {
  return scope(() => {
    const size = 3 * start.masses.length;
    const ring = seriesRing(size, 2, "molecule.atoms");
    const unit = Array.from({ length: size }, (_, row) => Array.from({ length: size }, (_, at) => Number(row === at)));
    let geometry = start;
    for (let count = 0; count < MOST_STEPS; count++) {
      const { gradient, hessian } = scope(() =>
        derivativesOf(ring, expandSmooth(potential, ring, positionSeries(ring, geometry, unit))),
      );
      const modes = normalModes(geometry, hessian);
      // With the curvatures' magnitudes, the step goes downhill from a saddle too.
      const frequencies = modes.frequencies.map((frequency) => Math.max(Math.abs(frequency), 10 * LEAST_FREQUENCY));
      const slopes = displacements({ ...modes, frequencies });
      const step: Vector = times([gradient], slopes)[0].map((force, mode) => -force / frequencies[mode]);
      const length = Math.sqrt(dot(step, step));
      if (length < SETTLED || (count === MOST_STEPS - 1 && length < 1e4 * SETTLED)) {
        requireInvariance(geometry, hessian, potential.path);
        requireMinimum(modes, potential.path);
        return modes;
      }
      const { positions, centre, masses } = geometry;
      const share = Math.min(1, LONGEST_STEP / length);
      const moved = positions.flat().map((x, at) => x + centre[at % 3] + share * dot(slopes[at], step));
      geometry = centred(
        masses,
        masses.map((_, atom) => atomOf(moved, atom)),
      );
    }
    throw new InputError(
      "No minimum of the potential was found near this geometry. Check the units of both: lengths are in bohr unless they say otherwise.",
      potential.path,
    );
  });
}
