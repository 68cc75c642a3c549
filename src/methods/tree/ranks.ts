// The rank of a bond follows its Schmidt values, and those that the coupling across it is about to create.

import type { Environments } from "../../tensor/environments.ts";
import { cut, enlarged, residualDirections, schmidtValues } from "../../tensor/resize.ts";
import type { Split } from "../../tensor/sweep.ts";

/** Bonds keep at least this many functions, and this many below the threshold, which show where the state is going. */
export const LEAST_RANK = 4;
export const SPARE_FUNCTIONS = 2;

interface RankRule {
  cap: number;
  threshold: number;
  /** The time until the residual is next looked at. */
  horizon: number;
  /**
   * Look at the residual even if there are spare functions. They may all belong to a symmetry that nothing feeds,
   * and the one-site sweep cannot turn them into another.
   */
  look: boolean;
  /** Drop nothing. At the start, the functions that are about to be filled still look empty. */
  keepAll: boolean;
}

function targetRank(significant: number, { cap }: RankRule): number {
  const wanted = significant + SPARE_FUNCTIONS;
  // The kernels work on four rows and columns at a time, so ranks in between save nothing.
  return Math.min(cap, Math.max(LEAST_RANK, wanted > 6 ? 4 * Math.ceil(wanted / 4) : wanted));
}

/** Returns the split with its new rank and its old norm, and the norm of what was dropped. */
export function adaptRank(
  environments: Environments,
  split: Split,
  node: number,
  leg: number,
  rule: RankRule,
): Split & { dropped: number } {
  const values = schmidtValues(split.r);
  const rank = values.length;
  const significant = values.filter((value) => value > rule.threshold).length;
  const wanted = targetRank(significant, rule);
  const looks = significant < rule.cap && (rule.look || wanted > rank);
  const residual = looks ? residualDirections(environments, split, node, leg) : undefined;
  const coming = residual?.rates.map((rate) => rate * rule.horizon) ?? [];
  let target = targetRank(significant + coming.filter((value) => value > rule.threshold).length, rule);
  // A little slack keeps a rank from going up and down at every sweep.
  if (rule.keepAll || rank <= target + Math.max(2, rank >> 3))
    target = Math.max(target, rank > 8 && !rule.keepAll ? rank - (rank % 4) : rank);
  let [kept, added] = [Math.min(rank, target), Math.max(0, Math.min(coming.length, target - rank))];
  const least = rule.keepAll ? kept : significant;
  while (kept > least && added < coming.length && coming[added] > 2 * values[kept - 1] + 1e-3 * rule.threshold)
    [kept, added] = [kept - 1, added + 1];
  const dropped = Math.sqrt(values.slice(kept).reduce((sum, value) => sum + value * value, 0));
  const smaller = kept < rank ? cut(split, kept) : split;
  if (kept < rank) smaller.r.scale(split.r.norm() / smaller.r.norm() || 1);
  return { ...(residual && added > 0 ? enlarged(smaller, residual.directions(added)) : smaller), dropped };
}
