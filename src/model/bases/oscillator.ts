// The oscillator DVR, on the whole line or, with its odd functions alone, on a half line.

import { oscillatorDvr } from "../../../bindings/dvr.ts";
import { InputError } from "../errors.ts";
import type { OscillatorBasis } from "../job.ts";
import type { Names } from "../names.ts";
import {
  type Basis,
  COORDINATE,
  type Elements,
  folded,
  LADDER,
  lower,
  pointsOf,
  rangeOf,
  transformedBasis,
} from "./common.ts";

export function oscillator(spec: OscillatorBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path);
  const radial = spec.basis === "radial";
  const whole = radial ? 2 * size : size;
  const unit = radial ? folded(oscillatorDvr(whole), 1) : oscillatorDvr(size);
  let centre = names.real(spec.centre ?? 0, `${path}.centre`, COORDINATE);
  let stiffness =
    names.positive(spec.frequency ?? 1, `${path}.frequency`, ["energy"]) *
    names.positive(spec.mass ?? 1, `${path}.mass`, ["mass"]);
  if (spec.from !== undefined || spec.to !== undefined) {
    if ([spec.centre, spec.frequency, spec.mass].some((value) => value !== undefined) || spec.points === undefined) {
      throw new InputError(
        'An oscillator given by "from" and "to" needs "points", and takes no centre, frequency or mass.',
        path,
      );
    }
    const [from, to] = rangeOf(spec, size, names, path);
    const root = (unit.points[size - 1] - unit.points[0]) / (to - from);
    [centre, stiffness] = [radial ? from - unit.points[0] / root : (from + to) / 2, root * root];
  }
  const length = 1 / Math.sqrt(stiffness);
  const dvr = {
    ...unit,
    points: unit.points.map((x) => centre + length * x),
    rootWeights: unit.rootWeights.map((w) => w * Math.sqrt(length)),
  };
  // -2 H0 + x^2, with the x^2 of the grid: then all the levels of the basis's own oscillator are exact.
  const d2: Elements = (j, k) => {
    if (j === k) return stiffness * ((j + (j < whole - 1 ? j + 1 : 0)) / 2 - (2 * j + 1));
    return Math.abs(j - k) === 2 ? stiffness * (Math.sqrt(Math.max(j, k) * (Math.max(j, k) - 1)) / 2) : 0;
  };
  if (radial) return transformedBasis("radial", dvr, { d2: (j, k) => d2(2 * j + 1, 2 * k + 1) });
  return transformedBasis("oscillator", dvr, {
    d: (j, k) => (lower(j, k) - lower(k, j)) / (Math.SQRT2 * length),
    d2,
    ...LADDER,
  });
}
