// The error of a run, from its differences from coarser ones.

import type { Ladder } from "../methods/method.ts";
import { distance } from "../model/distance.ts";
import type { Findings } from "../model/result.ts";

/** However fast the runs seem to converge, the next is not trusted to gain more than this, nor feared to gain less. */
const LEAST_RATIO = 0.35;
const MOST_RATIO = 0.7;
/** Where errors point every way, the last is q / sqrt(1 + q^2) times the distance: below 0.71, to which this adds a margin. */
const SCATTER_FACTOR = 0.9;

/**
 * The error of the last of two or more ever finer runs. If errors shrink by a ratio q from run to run and all point
 * the same way, what remains is the rest of a geometric series: q / (1 - q) times the last distance.
 */
export function extrapolatedError(
  runs: readonly Findings[],
  { leastRatio = LEAST_RATIO, leastDrop = 0.1 }: Pick<Ladder, "leastRatio" | "leastDrop"> = {},
): number {
  const [finest, finer, coarse] = runs.toReversed();
  const last = distance(finest, finer);
  if (!coarse) return (last * MOST_RATIO) / (1 - MOST_RATIO);
  const before = distance(finer, coarse);
  const ratio = Math.max(leastRatio, Math.min(MOST_RATIO, last / before || 0));
  const series = ratio / (1 - ratio);
  // 1 if the last run went on in the direction of the one before, 0 or less if it did not.
  const drift = Math.max(0, Math.min(1, (distance(finest, coarse) - before) / last || 0));
  const factor = Math.min(series, SCATTER_FACTOR + drift * drift * Math.max(0, series - SCATTER_FACTOR));
  // Two runs can agree by accident, so a sudden drop is believed only in part.
  return factor * Math.max(last, leastDrop * before);
}
