// The keys that stand for many modes, written out as ordinary modes and terms.

import type { Functions } from "../externals.ts";
import type { Job } from "../job.ts";
import { SAMPLING_METHODS } from "../keys/trajectories.ts";
import { withBaths } from "./baths.ts";
import { withRepeats } from "./repeat.ts";
import { freeOscillators, withThermofield } from "./thermofield.ts";

export function writtenOut(given: Job, functions?: Functions): Job {
  let job = given.repeat ? withRepeats(given) : given;
  // Trajectories draw a thermal start themselves, with half the modes.
  if (job.thermal && !SAMPLING_METHODS.includes(job.method ?? "")) job = withThermofield(job, job.thermal, functions);
  if (!job.baths) return job;
  // A bath has its own temperature, so its modes are not among those that are left to draw.
  const thermal = job.thermal && { ...job.thermal, modes: job.thermal.modes ?? freeOscillators(job) };
  return withBaths({ ...job, thermal }, functions);
}
