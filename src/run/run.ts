// The library's front door.

import { useThreads } from "../../bindings/instance.ts";
import { Owner } from "../../bindings/memory.ts";
import { located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Frame, Result } from "../model/result.ts";
import type { Keeper } from "./checkpoint/keeper.ts";
import type { Choice } from "./choose.ts";
import { fingerprint } from "./fingerprint.ts";
import { withFitError } from "./fitting.ts";
import type { RunOptions } from "./options.ts";
import type { Control, Outcome, Solution, Steps } from "./pass.ts";
import { modelAndChoice, type Prepared, prepare } from "./prepare.ts";
import { Sizing } from "./sizing.ts";
import { Solving } from "./solve.ts";

/** Milliseconds of work after which timers, messages and abort signals get their turn. */
const SLICE = 50;

/** Works through the steps in slices, and hands on their frames. */
async function* pump<Value>(
  steps: Steps<Value>,
  options: RunOptions,
  choice: Choice,
  keeper?: Keeper,
): AsyncGenerator<Frame, Value, void> {
  try {
    for (let rested = Date.now(); ; ) {
      useThreads(options.threads);
      const step = steps.next();
      if (step.done) return step.value;
      if (keeper?.restores(step.value, choice)) continue;
      await options.onProgress?.(step.value.progress);
      for (const frame of step.value.frames) {
        options.onFrame?.(frame);
        yield frame;
      }
      if (Date.now() - rested >= SLICE) {
        await new Promise((resolve) => setTimeout(resolve));
        rested = Date.now();
      }
      if (keeper) await keeper.paused(step.value, choice);
      else options.signal?.throwIfAborted();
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

export async function* running(given: Job, options: RunOptions, keeper?: Keeper): AsyncGenerator<Frame, Result, void> {
  const owner = new Owner();
  let job = given;
  try {
    options.signal?.throwIfAborted();
    let prepared = await prepare(given, options, owner);
    job = prepared.model.job;
    await keeper?.started();
    const sizing = new Sizing(job);
    const deadline = Date.now() + 1000 * (options.timeLimit ?? Infinity);
    let points = new Map<string, number>();
    let isRival = false;
    const mark = (): void =>
      keeper?.mark("run", (carry) => {
        [control.pass, isRival] = carry("pass", [control.pass, isRival] as const);
        const found = carry("points", sizing.points);
        if (carry.restoring) points = found;
      });
    const control: Control = {
      pass: 0,
      deadline,
      mark(name, carrier) {
        mark();
        keeper?.mark(name, carrier);
      },
      enlargements: (outcome, accuracy) => (Date.now() < deadline ? sizing.needed(outcome, accuracy) : new Map()),
    };
    const solving = new Solving(control);
    for (mark(); ; ) {
      if (points.size > 0) {
        job = sizing.enlarged(job, points);
        owner.free();
        prepared = { ...prepared, ...(await modelAndChoice(job, options, owner)) };
      }
      const { model } = prepared;
      const choice: Choice = (isRival && prepared.choice.rival) || prepared.choice;
      const solution: Solution = yield* pump(
        solving.solve(choice.fit?.model ?? model, choice),
        options,
        choice,
        keeper,
      );
      isRival = Boolean(solution.outgrown);
      points = solution.points ?? new Map();
      if (isRival || points.size > 0) continue;
      const result = resultOf({ ...prepared, choice }, solution, sizing);
      await keeper?.finished(result);
      return result;
    }
  } catch (error) {
    throw located(error, job?.origins);
  } finally {
    owner.free();
  }
}

/** Runs a job, and gives each output time as soon as it is known. The generator's return value is the result. */
export async function* frames(job: Job, options: RunOptions = {}): AsyncGenerator<Frame, Result, void> {
  const keeper = options.onCheckpoint && new (await import("./checkpoint/keeper.ts")).Keeper(job, options);
  return yield* running(job, options, keeper);
}

export async function finish(steps: AsyncGenerator<Frame, Result, void>): Promise<Result> {
  for (;;) {
    const step = await steps.next();
    if (step.done) return step.value;
  }
}

/** Runs a job to its end. Bad input rejects with an `InputError`. */
export function run(job: Job, options: RunOptions = {}): Promise<Result> {
  return finish(frames(job, options));
}
