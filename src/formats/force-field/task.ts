// What to do with a force field whose file asks for nothing.

import type { Job } from "../../model/job.ts";

/** Within these limits, converged variational levels take seconds. */
const MOST_MODES = 9;
const MOST_LEVELS = 30;

/** The number of harmonic levels up to an energy; it stops counting beyond the limit. */
function countLevels(frequencies: readonly number[], energy: number): number {
  let count = 1;
  for (let mode = 0; mode < frequencies.length && count <= MOST_LEVELS; mode++)
    if (frequencies[mode] <= energy) count += countLevels(frequencies.slice(mode), energy - frequencies[mode]);
  return count;
}

/** All levels up to the highest fundamental or, where they are too many, the bands of one and two quanta by VPT2. */
export function defaultTask(frequencies: readonly number[]): Pick<Job, "levels" | "method" | "vpt2"> {
  const modes = frequencies.length;
  const levels = countLevels(frequencies, 1.02 * Math.max(...frequencies));
  if (modes <= MOST_MODES && levels <= MOST_LEVELS) return { levels };
  return { levels: ((modes + 1) * (modes + 2)) / 2, method: "vpt2", vpt2: { quanta: 2 } };
}
