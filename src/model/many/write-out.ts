// The keys that stand for many modes, written out as ordinary modes and terms.

import type { Functions } from "../externals.ts";
import type { Job } from "../job.ts";
import { withBaths } from "./baths.ts";
import { withRepeats } from "./repeat.ts";
import { withThermofield } from "./thermofield.ts";

export function writtenOut(given: Job, functions?: Functions): Job {
  let job = given.repeat ? withRepeats(given) : given;
  if (job.thermal) job = withThermofield(job, job.thermal, functions);
  return job.baths ? withBaths(job, functions) : job;
}
