// Cross approximation: the train of a function from a few of its fibres (Oseledets and Tyrtyshnikov, Linear Algebra
// Appl. 432, 70 (2010)). After each sweep it is tried at new random points, and the worst of them join the fibres.

import { svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { maxVolume } from "../../../bindings/train.ts";
import { sum } from "../../model/lists.ts";
import { type Accuracy, reversed } from "./round.ts";
import { drawn, entries, type Points, ranksOf, release, type Train, uniform } from "./train.ts";

export interface CrossGoal extends Accuracy {
  /** Products of densities where the function matters most. It is tried there, and evenly over the grid. */
  focus?: readonly (readonly (readonly number[])[])[];
  key?: number;
}

export interface Cross {
  train: Train;
  /** The largest error at the trial points, of which the train knew none. */
  largest: number;
  /** Whether that meets the goal: `absolute`, or `relative` times the largest value that was seen. */
  converged: boolean;
  /** The largest magnitude that was seen. */
  scale: number;
  evaluations: number;
}

/** The real values at many points. */
export type BlackBox = (points: Points) => Tensor;

type Point = readonly number[];

const TRIALS = 2048;
const MOST_SWEEPS = 40;
/** Sweeps that fail to halve the error, after which there is no hope. */
const PATIENCE = 6;
const DEFAULT_CROSS_RANK = 128;
const ROUNDING = 2e-15;

/** The fibres along site `order[step]`. Rows give the sites before it in that order, and columns those after. */
function fibres(order: Point, step: number, size: number, rows: readonly Point[], columns: readonly Point[]): Points {
  const points: Int32Array[] = [];
  const block = size * columns.length;
  order.forEach((site, position) => {
    const indices = new Int32Array(rows.length * block);
    for (let at = 0; at < indices.length; at++) {
      if (position < step) indices[at] = rows[Math.floor(at / block)][site];
      else if (position > step) indices[at] = columns[at % columns.length][site];
      else indices[at] = Math.floor(at / columns.length) % size;
    }
    points[site] = indices;
  });
  return points;
}

export function cross(sizes: readonly number[], box: BlackBox, goal: CrossGoal): Cross {
  const { absolute = 0, relative = 0, mostRank = DEFAULT_CROSS_RANK, focus = [], key = 0 } = goal;
  const measures = [sizes.map(uniform), ...focus];
  let [scale, evaluations, draws] = [0, 0, 0];
  const allowed = (): number => Math.max(absolute, Math.max(relative, 50 * ROUNDING) * scale);
  const valuesAt = (points: Points): Tensor => {
    const values = box(points);
    scale = Math.max(scale, values.largest());
    evaluations += values.size;
    return values;
  };

  /** The largest error at new points; and those points, the worst first. */
  const trial = (train?: Train): { largest: number; worst: Point[] } => {
    const found = measures.flatMap((densities) =>
      scope(() => {
        const points = drawn(densities, TRIALS, 1000 * key + draws++);
        const errors = train ? valuesAt(points).add(entries(train, points), -1) : valuesAt(points);
        return Array.from(errors.re, (error, at) => ({ error: Math.abs(error), at, points }));
      }),
    );
    found.sort((a, b) => b.error - a.error);
    const worst = found.slice(0, TRIALS / 8).map(({ at, points }) => points.map((indices) => indices[at]));
    return { largest: found[0].error, worst };
  };

  /** For each bond, the points through which the last sweep interpolated. */
  const pivots = sizes.slice(1).map((): Point[] => []);
  const sweep = (forward: boolean, worst: readonly Point[], strictness: number): Train => {
    const order = forward ? [...sizes.keys()] : [...sizes.keys()].reverse();
    let rows: readonly Point[] = [worst[0]];
    const cores = order.map((site, step) =>
      scope(() => {
        const [size, bond, left] = [sizes[site], forward ? site : site - 1, rows.length];
        if (step === sizes.length - 1) return valuesAt(fibres(order, step, size, rows, [[]])).reshape(left, size, 1);
        const columns = [...pivots[bond], ...worst.slice(0, 6 + (pivots[bond].length >> 1))];
        const matrix = valuesAt(fibres(order, step, size, rows, columns)).reshape(left * size, columns.length);
        const { u, values } = svd(matrix);
        const least = Math.max(strictness * allowed(), ROUNDING * values[0]);
        const rank = Math.max(1, Math.min(mostRank, values.filter((value) => value > least).length));
        const { rows: chosen, interpolation } = maxVolume(u.slice(1, 0, rank));
        pivots[bond] = chosen.map((row) => rows[Math.floor(row / size)].with(site, row % size));
        rows = pivots[bond];
        return interpolation.reshape(left, size, rank);
      }),
    );
    return forward ? cores : reversed(cores);
  };

  return scope(() => {
    let { worst } = trial();
    let best: { train: Train; largest: number } | undefined;
    let [strictness, idle, size, goalpost] = [1, 0, 0, Infinity];
    for (let count = 0; count < MOST_SWEEPS && idle < PATIENCE; count++) {
      const train = scope(() => sweep(count % 2 === 0, worst, strictness));
      const tried = trial(train);
      const [before, { largest }] = [size, tried];
      [worst, size] = [tried.worst, sum(ranksOf(train))];
      // Ranks that have settled short of the goal were cut too early. While they grow, so does hope.
      if (size <= 1.05 * before) [strictness, idle] = [strictness / 4, idle + 1];
      if (largest < goalpost) [goalpost, idle] = [largest / 2, 0];
      // The first sweep may not yet have come upon the function's largest values.
      const replaces = !best || count === 1 || largest < best.largest;
      release(replaces ? (best?.train ?? []) : train);
      if (replaces) best = { train, largest };
      if (count > 0 && largest <= allowed()) break;
    }
    const { train, largest } = best as NonNullable<typeof best>;
    return { train, largest, converged: largest <= allowed(), scale, evaluations };
  });
}
