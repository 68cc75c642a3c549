// Densities in time, in the compact form in which pages keep them.

import { type DisplayUnit, displayUnit } from "../../formats/display.ts";
import type { Job } from "../../model/job.ts";
import { sum } from "../../model/lists.ts";
import type { Density, Result, Snapshot } from "../../model/result.ts";

/** [electronic state or species][point] */
export type Layers = ArrayLike<number>[];

export interface Still {
  /** Per unit of the axes. */
  values: Layers;
  peak: number;
  phases?: Layers;
  /** It is left out while it stays the same. */
  potential?: Layers;
}

export interface ReelAxis {
  mode: string;
  unit: string;
  points: number[];
}

/** One density, with a still for each time of its film. */
export interface Reel {
  axes: ReelAxis[];
  /** Of the layers, if they are not the electronic states. */
  names?: string[];
  stills: Still[];
}

export interface Film {
  times: number[];
  reels: Reel[];
  /** The number of stills that it is going to have, if that is known. */
  length?: number;
}

const SYMBOLS: Record<string, string> = { angstrom: "Å", deg: "°" };

/** The unit in which the job wrote the mode's grid. */
function unitOf(job: Job, mode: string): DisplayUnit {
  const basis = job.modes?.[mode];
  const written = /\b(?<=[\d.\s])(angstrom|bohr|pm|nm|deg|rad)\b(?!-)/.exec(
    Object.values(basis ?? {})
      .join(" ")
      .replace(/(?<=\d)(?=[a-z])/g, " "),
  );
  const { name, scale } = displayUnit(written?.[1] ?? (basis?.basis === "legendre" ? "rad" : "au"));
  return { name: SYMBOLS[name] ?? name, scale };
}

/** Along each axis of a curve, and of a map. A finer grid is gathered into bins, since no screen would show it. */
const MOST_POINTS = [2048, 256];

function binsOf({ points }: Density): { width: number; count: number }[] {
  return points.map(({ length }) => {
    const width = Math.ceil(length / MOST_POINTS[points.length - 1]);
    return { width, count: Math.ceil(length / width) };
  });
}

/** An empty reel, and how to make its stills. */
export function reelOf(job: Job, density: Density): { reel: Reel; still(snapshot: Snapshot, time?: number): Still } {
  const units = density.modes.map((mode) => unitOf(job, mode));
  const bins = binsOf(density);
  const axes = density.modes.map((mode, axis) => {
    const { width, count } = bins[axis];
    const points = Array.from({ length: count }, (_, bin) => {
      const members = density.points[axis].slice(bin * width, (bin + 1) * width);
      return (sum(members) / members.length) * units[axis].scale;
    });
    return { mode, unit: units[axis].name, points };
  });
  const [rows, columns = { width: 1, count: 1 }] = bins;
  const [first, second = [1]] = density.weights.map((weights, axis) => weights.map((w) => w * units[axis].scale));
  const binOf = Int32Array.from({ length: first.length * second.length }, (_, point) => {
    const [row, column] = [Math.floor(point / second.length), point % second.length];
    return Math.floor(row / rows.width) * columns.count + Math.floor(column / columns.width);
  });
  const gathered = (values: ArrayLike<number>, over?: Float32Array): Float32Array => {
    const sums = new Float32Array(rows.count * columns.count);
    for (let point = 0; point < binOf.length; point++) sums[binOf[point]] += values[point];
    if (over) for (let bin = 0; bin < sums.length; bin++) sums[bin] /= over[bin];
    return sums;
  };
  const cells = gathered(first.flatMap((weight) => second.map((other) => weight * other)));
  const members = gathered(binOf.map(() => 1));
  return {
    reel: { axes, names: density.species, stills: [] },
    still({ values, phases, potential }, time = 0) {
      const layers = values.map((series) => gathered(series[time], cells));
      let peak = 0;
      for (const layer of layers) for (const value of layer) if (value > peak) peak = value;
      return {
        values: layers,
        peak,
        phases: phases?.map((layer) => Float32Array.from(axes[0].points, (_, bin) => layer[bin * rows.width])),
        potential: potential?.map((layer) => gathered(layer, members)),
      };
    },
  };
}

/** Of one time. */
export const numbersIn = (densities: readonly Density[]): number =>
  densities.reduce(
    (sum, density) => sum + binsOf(density).reduce((all, { count }) => all * count, density.values.length),
    0,
  );

/** Of the densities that the job recorded, at as many of their times as fit in `most` numbers. */
export function filmOf(job: Job, { densities, time }: Result, most: number): Film | undefined {
  if (!densities?.length) return undefined;
  const count = densities[0].values[0].length;
  const stride = Math.ceil((count * numbersIn(densities)) / most);
  const kept = Array.from({ length: Math.ceil(count / stride) }, (_, index) => index * stride);
  const reels = densities.map((density) => {
    const { reel, still } = reelOf(job, density);
    return { ...reel, stills: kept.map((index) => still(density, index)) };
  });
  return { times: kept.map((index) => time?.[index] ?? 0), reels, length: kept.length };
}

/** The same film with as many of its times as fit in `most` numbers. */
export function thinned(film: Film, most: number): Film {
  const layers = film.reels.flatMap(({ stills }) =>
    stills.flatMap(({ values, phases = [], potential = [] }) => [...values, ...phases, ...potential]),
  );
  const stride = Math.ceil(layers.reduce((sum, { length }) => sum + length, 0) / most);
  const kept = (_: unknown, index: number): boolean => index % stride === 0;
  const times = film.times.filter(kept);
  return {
    times,
    reels: film.reels.map((reel) => ({ ...reel, stills: reel.stills.filter(kept) })),
    length: times.length,
  };
}
