// Reads the JSON files of a run's folder.

import * as z from "zod/mini";
import { InputError, located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { numbers } from "../model/keys/common.ts";
import type { Result } from "../model/result.ts";
import { validateJob } from "../model/schema.ts";

const resultShape = z.object({
  method: z.string(),
  fingerprint: z.string(),
  warnings: z.array(z.string()),
  energy: z.optional(numbers),
  norm: z.optional(numbers),
  autocorrelation: z.optional(
    z
      .object({ time: numbers, re: numbers, im: numbers })
      .check(z.refine(({ time, re, im }) => re.length === time.length && im.length === time.length)),
  ),
});

/** Of version 1. */
export function readVersioned(text: string, file: string): object {
  let data: { version?: unknown } | null;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new InputError(`This is not JSON, or it is cut short: ${(error as Error).message}`, { file });
  }
  if (data?.version === 1) return data;
  throw new InputError(
    typeof data?.version === "number"
      ? `This file has format version ${data.version}; it needs a newer psitree.`
      : "This is not a file that psitree wrote.",
    { file },
  );
}

export function readResult(text: string, file: string): Result {
  const data = readVersioned(text, file);
  if (!z.safeParse(resultShape, data).success) throw new InputError("This is not the result of a run.", { file });
  return data as Result;
}

/** The job in a folder's run.json. */
export function readStoredJob(text: string, file: string): Job {
  const { job } = readVersioned(text, file) as { job?: unknown };
  try {
    validateJob(job);
  } catch (error) {
    throw located(error, { "": { file } });
  }
  return job;
}
