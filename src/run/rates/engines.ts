// The propagators that can give rates, and how each is made finer.

import { pow } from "../../../bindings/elementary.ts";
import type { Job } from "../../model/job.ts";

export interface Engine {
  /** The settings of ever finer runs, for a job that has none or asks for a tolerance. */
  rung?(level: number, job: Job): Partial<Job>;
  /** The job's settings for an imaginary time of this length. */
  cooling?(job: Job, span: number): Partial<Job>;
  /** The method that takes the imaginary time, for one that has none. */
  cooler?: string;
  /** Its equations are so far from linear that amplitudes between packets mean nothing. */
  meanField?: boolean;
}

const ranksAt = (level: number) => ({ threshold: 3e-3 / pow(4, level), rank: Math.round(12 * pow(1.5, level)) });

/** A tree's own steps would follow the fastest part of the packet, which dies at once. */
const COOLING_STEPS = 64;

export const ENGINES: ReadonlyMap<string, Engine> = new Map<string, Engine>([
  ["grid", {}],
  [
    "tree",
    {
      rung: (level) => ({ tree: ranksAt(level) }),
      cooling: ({ tree }, span) => ({ tree: { ...tree, step: span / COOLING_STEPS } }),
    },
  ],
  [
    "tt-soft",
    {
      rung: (level, { ttSoft }) => ({ ttSoft: { order: ttSoft?.order, ...ranksAt(level) } }),
      cooler: "tree",
      cooling: ({ ttSoft: { rank, threshold = 1e-3 } = {} }, span) => ({
        tree: { rank, threshold, step: span / COOLING_STEPS },
      }),
    },
  ],
  [
    "mctdh",
    {
      rung: (level, { mctdh }) => ({
        mctdh: {
          ...mctdh,
          functions: Math.round(3 * pow(1.4, level)),
          groups: mctdh?.groups?.map(({ modes }) => ({ modes })),
        },
      }),
      // A relaxation forgets its errors, but here the whole path counts.
      cooling: ({ mctdh }) => ({ mctdh: { accuracy: 1e-6, ...mctdh } }),
    },
  ],
  ["tdh", { meanField: true }],
  ["x-tdh", { meanField: true }],
  ["cc-tdscf", { meanField: true }],
]);
