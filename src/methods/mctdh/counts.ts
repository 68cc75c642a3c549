// How many functions: what they cost, and which groups need more.

import { magnitude } from "../../../bindings/complex.ts";
import type { GroupSpec } from "../../model/keys/mctdh.ts";
import type { Model } from "../../model/model.ts";
import type { Layout } from "./layout.ts";

const MOST_SINGLE_MODES = 6;
const MOST_PAIR_POINTS = 1600;
const GROWTH = 1.4;
/** A function that never holds more than this is rounding noise. */
const EMPTY = 1e-24;

/** A few copies of the state, and the Krylov vectors and registers of the largest local step. */
export function layoutBytes(layout: Layout): number {
  const { cores, functions } = layout.entries;
  return 16 * (5 * (cores + functions) + 32 * Math.max(cores, functions));
}

/** The count that a search starts from. */
export const firstCount = (modes: number): number => (modes <= 8 ? 3 : 2);

/** Of the last natural functions, in the groups that could have more. */
export function worstPopulation(layout: Layout, lastPopulations: readonly (readonly number[])[]): number {
  return Math.max(0, ...lastPopulations.flatMap((sets, group) => sets.filter((_, set) => !layout.isFull(group, set))));
}

/**
 * More functions where the last one holds most. Every group whose last function matters at all grows, so that the
 * difference between two runs shows all that the first one lacks.
 */
export function grown(layout: Layout, lastPopulations: readonly (readonly number[])[]): Layout {
  const worst = worstPopulation(layout, lastPopulations);
  return layout.recounted((count, group, set) => {
    const population = lastPopulations[group][set];
    if (population < Math.max(EMPTY, 1e-3 * worst)) return count;
    return population > 0.05 * worst ? Math.max(count + 1, Math.round(GROWTH * count)) : count + 1;
  });
}

/** There is no count below 1, but the difference from a finer run says as much. */
export const thinned = (layout: Layout): Layout =>
  layout.recounted((count) => (count === 1 ? 2 : count - Math.max(1, Math.round(count / 4))));

/** A core has a leg for each group, so many modes are combined in pairs, the most strongly coupled first. */
export function pairs({ space, hamiltonian, job }: Model): GroupSpec[] {
  const nuclear = space.modes.flatMap((_, mode) => (mode === space.electronic ? [] : mode));
  if (nuclear.length <= MOST_SINGLE_MODES || job.fit?.method === "cdvr" || job.fit?.method === "td-dvr") return [];
  const { sizes } = space;
  const couplings = nuclear.map(() => nuclear.map(() => 0));
  for (const { coefficient, factors } of hamiltonian) {
    const modes = factors.flatMap(({ mode }) => (mode === space.electronic ? [] : mode));
    for (const a of modes) for (const b of modes) couplings[a][b] += magnitude(coefficient);
  }
  const candidates = nuclear
    .flatMap((a) => nuclear.filter((b) => b > a && sizes[a] * sizes[b] <= MOST_PAIR_POINTS).map((b) => [a, b]))
    .sort(([a, b], [c, d]) => couplings[c][d] - couplings[a][b]);
  const free = new Set(nuclear);
  return candidates
    .filter(([a, b]) => free.has(a) && free.has(b) && free.delete(a) && free.delete(b))
    .map((pair) => ({ modes: pair.map((mode) => space.modes[mode].name) }));
}
