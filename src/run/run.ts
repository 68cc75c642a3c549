// The library's front door.

import { Owner } from "../../bindings/memory.ts";
import { located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Frame, Result } from "../model/result.ts";
import { fingerprint } from "./fingerprint.ts";
import type { RunOptions } from "./options.ts";
import { prepare } from "./prepare.ts";
import { solve } from "./solve.ts";

/** Milliseconds of work after which timers, messages and abort signals get their turn. */
const SLICE = 50;

/** Runs a job, and gives each output time as soon as it is known. The generator's return value is the result. */
export async function* frames(job: Job, options: RunOptions = {}): AsyncGenerator<Frame, Result, void> {
  const owner = new Owner();
  let origins = job?.origins;
  let steps: ReturnType<typeof solve> | undefined;
  try {
    options.signal?.throwIfAborted();
    const { model, choice } = await prepare(job, options, owner);
    origins = model.job.origins;
    steps = solve(model, choice);
    for (let rested = Date.now(); ; ) {
      options.signal?.throwIfAborted();
      const step = steps.next();
      if (step.done) {
        const findings = step.value;
        const states = findings.populations && [...model.space.names.states];
        const result = {
          version: 1,
          method: choice.name,
          title: job.title,
          states,
          ...findings,
          fingerprint: fingerprint(findings),
        } as const;
        return Object.fromEntries(
          Object.entries(result).filter(([, value]) => value !== undefined),
        ) as unknown as Result;
      }
      options.onProgress?.(step.value.progress);
      for (const frame of step.value.frames) {
        options.onFrame?.(frame);
        yield frame;
      }
      if (Date.now() - rested < SLICE) continue;
      await new Promise((resolve) => setTimeout(resolve));
      rested = Date.now();
    }
  } catch (error) {
    throw located(error, origins);
  } finally {
    steps?.return({ warnings: [] });
    owner.free();
  }
}

/** Runs a job to its end. Bad input rejects with an `InputError`. */
export async function run(job: Job, options: RunOptions = {}): Promise<Result> {
  const running = frames(job, options);
  for (;;) {
    const step = await running.next();
    if (step.done) return step.value;
  }
}
