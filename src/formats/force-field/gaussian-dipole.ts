// The dipole surface of a Gaussian log. Its first derivatives are archived. The second ones are not printed, but they
// follow from the deperturbed transition moments of two quanta, once the part that the cubic force field gives is taken off.

import type { MoleculeSpec } from "../../model/keys/molecule.ts";
import { sum } from "../../model/lists.ts";
import {
  AXES,
  centred,
  columnsOf,
  dot,
  eigen,
  inertiaOf,
  type Matrix,
  times,
  type Vector,
} from "../../model/molecule/geometry.ts";
import { displacements, type NormalModes } from "../../model/molecule/normal-modes.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../model/units.ts";
import { type Archive, type Row, readEckartGeometry, type Span } from "./gaussian-log.ts";
import { type Lines, toNumber } from "./lines.ts";

/** The share of the fundamentals' squared moments that anharmonicity may account for, if the axes are the right ones. */
const MOST_MISS = 0.6;

const keyOf = (modes: readonly number[]): string => modes.toSorted((a, b) => a - b).join();

/** By the excited modes, from 1. Of the log's tables the first is the deperturbed one. */
function readMoments(log: Lines, { analysis, to }: Span): Map<string, Vector> {
  const moments = new Map<string, Vector>();
  const start = log.first(/Electric dipole\s*:\s*Fundamental Bands/, analysis, to);
  for (let line = start + 1; start >= 0 && line < to; line++) {
    if (/Fundamental Bands|VARIATIONAL|Spectroscopy|^\s*(?!Electric dipole)\w[\w ]*:/.test(log.all[line])) break;
    const words = log.words(line);
    const bands = words.slice(0, -3).map((word) => /^(\d+)\(([12])\)$/.exec(word));
    const moment = words.slice(-3).map(toNumber);
    if (bands.length === 0 || bands.includes(null) || moment.some(Number.isNaN)) continue;
    moments.set(keyOf(bands.flatMap((band) => new Array<number>(Number(band?.[2])).fill(Number(band?.[1])))), moment);
  }
  return moments;
}

/** Those that Gaussian treated, each as its single mode and then the key of its pair. */
function readFermi(log: Lines, { analysis, to }: Span): Set<string> | undefined {
  const start = log.first(/^\s*Fermi resonances\s*$/, analysis, to);
  const end = log.first(/No Fermi resonance|Active Fermi resonance/, start, to);
  if (start < 0 || end < 0) return undefined;
  const rows = log.all.slice(start, end).flatMap((line) => {
    const [, single, j, k] = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+-?\d*\./.exec(line) ?? [];
    return single ? `${single} ${keyOf([Number(j), Number(k)])}` : [];
  });
  return rows.length === Number(/(\d+) Active/.exec(log.all[end])?.[1] ?? 0) ? new Set(rows) : undefined;
}

/** The matrix that takes a row of printed components to the archive's axes. Principal axes agree up to their signs. */
function printedAxes(
  { geometry }: NormalModes,
  positions: Matrix,
  printed: Matrix,
  harmonic: Matrix,
): Matrix | undefined {
  const [ours, theirs] = [geometry, centred(geometry.masses, positions)].map((body) => eigen(inertiaOf(body)));
  if ([0, 1].some((axis) => ours.values[axis + 1] - ours.values[axis] < 1e-5 * ours.values[2])) return undefined;
  const candidates = Array.from({ length: 8 }, (_, flips) => {
    const turn = times(
      columnsOf(theirs.vectors),
      ours.vectors.map((axis, a) => axis.map((x) => ((flips >> a) & 1 ? -x : x))),
    );
    // A resonance that Gaussian left untreated ruins one moment, so none counts for more than its harmonic size.
    const misses = times(printed, turn).map((moment, mode) => {
      const miss = moment.map((x, a) => x - harmonic[mode][a]);
      return Math.min(dot(miss, miss), dot(harmonic[mode], harmonic[mode]));
    });
    return { turn, miss: sum(misses) };
  });
  const best = candidates.reduce((least, candidate) => (candidate.miss < least.miss ? candidate : least));
  return best.miss < MOST_MISS * dot(harmonic.flat(), harmonic.flat()) ? best.turn : undefined;
}

/** Rows of three components and two modes. <ij| D |0> = c (D_ij + sum_k f_ijk D_k (1/(w - w_k) - 1/(w + w_k)) / 2). */
function secondDerivatives(
  log: Lines,
  span: Span,
  modes: NormalModes,
  slopes: Matrix,
  derivatives: readonly Row[],
): { value: Vector; pair: number[] }[] | undefined {
  const { frequencies, geometry } = modes;
  const [moments, fermi] = [readMoments(log, span), readFermi(log, span)];
  const count = frequencies.length;
  if (!fermi || moments.size !== (count * (count + 3)) / 2) return undefined;
  const turn = printedAxes(
    modes,
    readEckartGeometry(log, span, geometry.masses.length) ?? geometry.positions,
    frequencies.map((_, mode) => moments.get(keyOf([mode + 1])) ?? [0, 0, 0]),
    slopes.map((slope) => slope.map((x) => Math.SQRT1_2 * x)),
  );
  if (!turn) return undefined;
  const cubic = new Map(derivatives.map(({ indices, value }) => [keyOf(indices), value / HARTREE_IN_WAVENUMBERS]));
  return [...moments].flatMap(([key, moment]) => {
    const pair = key.split(",").map(Number);
    if (pair.length !== 2) return [];
    const band = frequencies[pair[0] - 1] + frequencies[pair[1] - 1];
    const weights = frequencies.map((frequency, k) => {
      const near = fermi.has(`${k + 1} ${key}`) ? 0 : 1 / (band - frequency);
      const constant = cubic.get(keyOf([...pair, k + 1]));
      return constant ? (constant * (near - 1 / (band + frequency))) / 2 : 0;
    });
    const [[turned], [mechanical]] = [times([moment], turn), times([weights], slopes)];
    return { value: turned.map((x, a) => x * (pair[0] === pair[1] ? 2 * Math.SQRT2 : 2) - mechanical[a]), pair };
  });
}

export function readDipole(
  log: Lines,
  span: Span,
  { dipole, dipoleDerivatives }: Archive,
  modes: NormalModes,
  derivatives: readonly Row[],
): { dipole?: MoleculeSpec["dipole"]; remarks: string[] } {
  if (!dipole || !dipoleDerivatives) return { remarks: [] };
  const slopes = times(columnsOf(displacements(modes)), dipoleDerivatives);
  const curvatures = secondDerivatives(log, span, modes, slopes, derivatives);
  const [x, y, z] = AXES.map((axis) => ({
    derivatives: [
      [dipole[axis]],
      ...slopes.map((slope, mode) => [slope[axis], mode + 1]),
      ...(curvatures ?? []).map(({ value, pair }) => [value[axis], ...pair]),
    ].filter(([value]) => Math.abs(value) > 1e-9),
  }));
  const remark = curvatures
    ? "The log gives the dipole to second order only, which can put a fundamental's intensity off by a few km/mol."
    : "The log gives the dipole to first order only, so the intensities of overtones and combinations can be far off.";
  return { dipole: { x, y, z }, remarks: [remark] };
}
