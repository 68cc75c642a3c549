// Oscillator bases that the job leaves unsized grow until their highest functions stay empty.

import type { Job } from "../model/job.ts";
import type { Outcome } from "./pass.ts";

/** Errors in populations and autocorrelation run to several times the weight at the edge of a grid. */
const ERROR_PER_WEIGHT = 10;
const MOST_POINTS = 1024;
/** Stands in for the tolerance where a run has none, or has one for energies. */
const DEFAULT_TOLERANCE = 1e-3;
const TOLERANCE_FOR_ENERGIES = 1e-6;

export class Sizing {
  readonly #unsized: Set<string>;
  /** What has been found so far. */
  readonly points = new Map<string, number>();

  constructor(job: Job) {
    const modes = Object.entries(job.modes ?? {});
    this.#unsized = new Set(
      modes
        .filter(([, spec]) => spec.basis === "oscillator" && (spec.points === undefined || spec.grows))
        .map(([name]) => name),
    );
  }

  /** The bases that must grow before this outcome can be trusted. */
  needed({ edges, findings }: Outcome, tolerance: number | undefined): Map<string, number> {
    const error = findings.levels
      ? Math.min(TOLERANCE_FOR_ENERGIES, 10 * (tolerance ?? 1))
      : (tolerance ?? DEFAULT_TOLERANCE);
    const sizes = edges?.enlargements(this.#unsized, error / (3 * ERROR_PER_WEIGHT)) ?? [];
    return new Map([...sizes].filter(([, points]) => points <= MOST_POINTS));
  }

  /** The job with those bases enlarged. */
  enlarged(job: Job, sizes: ReadonlyMap<string, number>): Job {
    for (const [name, points] of sizes) this.points.set(name, points);
    const modes = Object.entries(job.modes ?? {}).map(([name, spec]) => [
      name,
      sizes.has(name) ? { ...spec, points: sizes.get(name) } : spec,
    ]);
    return { ...job, modes: Object.fromEntries(modes) };
  }

  /** Names the grids that are too small. */
  static warnings({ edges, findings }: Outcome, tolerance: number | undefined): string[] {
    const error = findings.levels ? DEFAULT_TOLERANCE : (tolerance ?? DEFAULT_TOLERANCE);
    return edges?.warnings(error / ERROR_PER_WEIGHT) ?? [];
  }
}
