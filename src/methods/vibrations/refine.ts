// Runs ever larger bases, until the levels of the last ones agree.

import type { Carry } from "../../model/carry.ts";
import type { Findings, Level } from "../../model/result.ts";
import { OuterLoop, type Pieces } from "../eigen/solver.ts";
import { findingsOf } from "./report.ts";

/** If the changes shrink at all, they are taken to go on shrinking by their last ratio, but by no better than this. */
const RATIOS = { best: 0.5, worst: 0.9 };
/** On random models, the error is now and then a little above the sum of that series. */
const MARGIN = 1.5;

interface Rung {
  levels: Level[];
  /** Nothing has been left out. */
  complete?: boolean;
}

/**
 * `rung` gives the levels of each basis in turn, and undefined once there is no larger one. Each is compared with the
 * one `stride` before it, since those between may add only configurations that symmetry keeps from coupling.
 * `carryOwn` carries what one rung leaves for the next, and must not change before a rung's last pause.
 */
export function* refined(
  rung: (index: number) => Pieces<Rung | undefined>,
  tolerance: number,
  stride = 1,
  carryOwn?: (carry: Carry) => void,
): Pieces<Findings | undefined> {
  let levels: Level[] | undefined;
  const history: { levels: Level[]; change: number }[] = [];
  const loop = new OuterLoop((carry) => {
    levels = carry("levels", levels);
    carry.into("history", history);
    carryOwn?.(carry);
  });
  for (;;) {
    yield loop.at(0);
    const index = history.length;
    const next = yield* loop.round(rung(index));
    if (!next)
      return levels && findingsOf(levels, "comparison", ["The levels have not converged: no larger basis fits."]);
    if (next.complete) return findingsOf(next.levels, "convergence");
    const { levels: before, change: lastChange = Infinity } = history[Math.max(0, index - stride)] ?? {};
    const changes = next.levels.map(({ energy }, level) => Math.abs(energy - (before?.[level].energy ?? energy)));
    const change = Math.max(...changes);
    const ratio = Math.min(RATIOS.worst, Math.max(RATIOS.best, change / lastChange || 0));
    // A single level may stand still for one step, by the luck of a threshold.
    const errorOf = (level: number): number => (MARGIN * Math.max(changes[level], change / 10) * ratio) / (1 - ratio);
    levels = next.levels.map((level, at) => ({ ...level, error: before && errorOf(at) + (level.error ?? 0) }));
    const isSteady = index >= 2 * stride - 1 && index > 1 && history[index - 1].change <= 30 * tolerance;
    if (isSteady && levels.every(({ error = Infinity }) => error <= tolerance)) return findingsOf(levels, "comparison");
    history.push({ levels, change: before ? change : Infinity });
  }
}
