// The keys that stand for many modes, written out as ordinary modes and terms.

import type { Functions } from "../externals.ts";
import type { Job } from "../job.ts";
import { SAMPLING_METHODS } from "../keys/trajectories.ts";
import { withBaths } from "./baths.ts";
import { withRepeats } from "./repeat.ts";
import { withThermofield } from "./thermofield.ts";

export function writtenOut(given: Job, functions?: Functions): Job {
  let job = given.repeat ? withRepeats(given) : given;
  // Trajectories draw a thermal start themselves, with half the modes.
  if (job.thermal && !SAMPLING_METHODS.includes(job.method ?? "")) job = withThermofield(job, job.thermal, functions);
  return job.baths ? withBaths(job, functions) : job;
}
