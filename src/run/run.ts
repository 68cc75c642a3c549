// The library's front door.

import { useThreads } from "../../bindings/instance.ts";
import { Owner } from "../../bindings/memory.ts";
import { located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Frame, Result } from "../model/result.ts";
import { fingerprint } from "./fingerprint.ts";
import { withFitError } from "./fitting.ts";
import type { RunOptions } from "./options.ts";
import type { Outcome, Steps } from "./pass.ts";
import { modelAndChoice, type Prepared, prepare } from "./prepare.ts";
import { Sizing } from "./sizing.ts";
import { Solving } from "./solve.ts";

/** Milliseconds of work after which timers, messages and abort signals get their turn. */
const SLICE = 50;

/** Works through the steps in slices, and hands on their frames. */
async function* pump<Value>(steps: Steps<Value>, options: RunOptions): AsyncGenerator<Frame, Value, void> {
  try {
    for (let rested = Date.now(); ; ) {
      options.signal?.throwIfAborted();
      useThreads(options.threads);
      const step = steps.next();
      if (step.done) return step.value;
      await options.onProgress?.(step.value.progress);
      for (const frame of step.value.frames) {
        options.onFrame?.(frame);
        yield frame;
      }
      if (Date.now() - rested < SLICE) continue;
      await new Promise((resolve) => setTimeout(resolve));
      rested = Date.now();
    }
  } finally {
    steps.return(undefined as Value);
  }
}

function resultOf({ model, choice, molecule }: Prepared, outcome: Outcome, sizing: Sizing): Result {
  const findings = withFitError(outcome.findings, choice.fit);
  const { tolerance } = choice.request;
  const result: Result = {
    version: 1,
    method: choice.name,
    title: model.job.title,
    molecule,
    states: findings.populations && [...model.space.names.states],
    ...findings,
    error: findings.error && (tolerance === undefined ? findings.error : { tolerance, ...findings.error }),
    points: sizing.points.size > 0 ? Object.fromEntries(sizing.points) : undefined,
    warnings: [...model.warnings, ...findings.warnings, ...Sizing.warnings(outcome, tolerance)],
    fingerprint: fingerprint(findings),
  };
  for (const key of Object.keys(result) as (keyof Result)[]) if (result[key] === undefined) delete result[key];
  return result;
}

/** Runs a job, and gives each output time as soon as it is known. The generator's return value is the result. */
export async function* frames(given: Job, options: RunOptions = {}): AsyncGenerator<Frame, Result, void> {
  const owner = new Owner();
  let job = given;
  try {
    options.signal?.throwIfAborted();
    let prepared = await prepare(given, options, owner);
    job = prepared.model.job;
    const sizing = new Sizing(job);
    const deadline = Date.now() + 1000 * (options.timeLimit ?? Infinity);
    const solving = new Solving({
      pass: 0,
      deadline,
      enlargements: (outcome, accuracy) => (Date.now() < deadline ? sizing.needed(outcome, accuracy) : new Map()),
    });
    for (;;) {
      const { model, choice } = prepared;
      const solution = yield* pump(solving.solve(choice.fit?.model ?? model, choice), options);
      if (solution.outgrown && choice.rival) {
        prepared = { ...prepared, choice: choice.rival };
      } else if (solution.points) {
        job = sizing.enlarged(job, solution.points);
        owner.free();
        prepared = { ...prepared, ...(await modelAndChoice(job, options, owner)) };
      } else {
        return resultOf(prepared, solution, sizing);
      }
    }
  } catch (error) {
    throw located(error, job?.origins);
  } finally {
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
