// Whether this machine gives the bits that this version was shipped with.

import { chunksHelped, startThreads, useThreads } from "../../bindings/instance.ts";
import { withMemory } from "../../bindings/memory.ts";
import { MOST_THREADS } from "../../bindings/pool.ts";
import { InputError, suggestion } from "../model/errors.ts";
import { fingerprint } from "./fingerprint.ts";
import { run } from "./run.ts";
import SHIPPED from "./verify/fingerprints.json" with { type: "json" };
import { JOB_CASES } from "./verify/jobs.ts";
import { KERNEL_CASES } from "./verify/kernels.ts";

export interface Verdict {
  name: string;
  /** Absent if the case failed. */
  fingerprint?: string;
  failure?: string;
  shipped?: string;
  matches: boolean;
  /** Those that were at hand: 1 without shared memory. */
  threads: number;
  /** Whether other threads did part of the work. */
  forked: boolean;
}

export const CASES: readonly string[] = [...Object.keys(KERNEL_CASES), ...Object.keys(JOB_CASES)];

async function fingerprintOf(name: string, threads: number | undefined): Promise<string> {
  if (Object.hasOwn(JOB_CASES, name)) return (await run(JOB_CASES[name], { threads })).fingerprint;
  useThreads(threads);
  return fingerprint({ ...withMemory(KERNEL_CASES[name]), warnings: [] });
}

export async function* verify(wanted?: number, names = CASES): AsyncGenerator<Verdict, void, void> {
  if (wanted !== undefined && !(Number.isInteger(wanted) && wanted >= 1 && wanted <= MOST_THREADS))
    throw new InputError(`Give a whole number from 1 to ${MOST_THREADS}.`, { file: "--threads" });
  for (const name of names) {
    if (!CASES.includes(name)) throw new InputError(`There is no case "${name}".${suggestion(name, CASES)}`);
  }
  // Jobs this small would be over before a run had started any helper.
  const threads = await startThreads(wanted);
  for (const name of names) {
    const helped = chunksHelped();
    const shipped = (SHIPPED as Record<string, string | undefined>)[name];
    const outcome = await fingerprintOf(name, wanted).then(
      (found) => ({ fingerprint: found, matches: found === shipped }),
      (error: Error) => ({ failure: error.message, matches: false }),
    );
    yield { name, ...outcome, shipped, threads, forked: chunksHelped() !== helped };
  }
}
