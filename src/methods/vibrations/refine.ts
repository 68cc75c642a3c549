// Runs ever larger bases, until the levels of the last ones agree.

import type { Findings, Level } from "../../model/result.ts";
import type { Pieces } from "../eigen/solver.ts";
import { findingsOf } from "./report.ts";

/** If the changes shrink at all, they are taken to go on shrinking by their last ratio, but by no better than this. */
const RATIOS = { best: 0.5, worst: 0.9 };

export interface Rung {
  levels: Level[];
  /** Nothing has been left out. */
  complete?: boolean;
}

/** `rung` gives the levels of each basis in turn, and undefined once there is no larger one. */
export function* refined(
  rung: (index: number) => Pieces<Rung | undefined>,
  tolerance: number,
): Pieces<Findings | undefined> {
  let levels: Level[] | undefined;
  let steps: number[] = [];
  let lastChange = Infinity;
  for (let index = 0; ; index++) {
    const next = yield* rung(index);
    if (!next)
      return levels && findingsOf(levels, "comparison", ["The levels have not converged: no larger basis fits."]);
    if (next.complete) return findingsOf(next.levels, "convergence");
    const before = levels;
    const [earlier, energies] = [steps, next.levels.map(({ energy }) => energy)];
    steps = energies.map((energy, level) => Math.abs(energy - (before?.[level].energy ?? energy)));
    // A level may stand still for one step, which added only functions of another symmetry.
    const changes = steps.map((step, level) => Math.max(step, (earlier[level] ?? 0) / 4));
    const change = Math.max(...changes);
    const ratio = Math.min(RATIOS.worst, Math.max(RATIOS.best, change / lastChange || 0));
    const errorOf = (level: number): number => (Math.max(changes[level], change / 10) * ratio) / (1 - ratio);
    levels = next.levels.map((level, at) => ({ ...level, error: before && errorOf(at) + (level.error ?? 0) }));
    if (index > 1 && levels.every(({ error = Infinity }) => error <= tolerance))
      return findingsOf(levels, "comparison");
    if (before) lastChange = change;
  }
}
