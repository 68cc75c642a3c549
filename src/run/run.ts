// The library's front door.

import type { Allowance } from "../../bindings/allowance.ts";
import { KernelError } from "../../bindings/errors.ts";
import { useThreads } from "../../bindings/instance.ts";
import { Owner } from "../../bindings/memory.ts";
import { located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Model } from "../model/model.ts";
import type { Frame, Result } from "../model/result.ts";
import type { Keeper } from "./checkpoint/keeper.ts";
import type { Choice } from "./choose.ts";
import { fingerprint } from "./fingerprint.ts";
import { withFitError } from "./fitting.ts";
import { type RunOptions, unknownOptions } from "./options.ts";
import type { Control, Outcome, Solution, Steps } from "./pass.ts";
import { modelAndChoice, type Prepared, prepare } from "./prepare.ts";
import { Sizing } from "./sizing.ts";
import { Solving } from "./solve.ts";

/** Milliseconds of work after which timers, messages and abort signals get their turn. */
const SLICE = 50;

/** How the front ends of the package take part in a run. */
export interface Hooks {
  keeper?: Keeper;
  allowance?: Allowance;
  /** Sees each model before it runs, inside its owner. It may refuse it, or change how it is run. */
  review?(model: Model, choice: Choice): Choice;
}

/** Works through the steps in slices, and hands on their frames. */
async function* pump<Value>(
  steps: Steps<Value>,
  options: RunOptions,
  choice: Choice,
  { keeper, allowance }: Hooks,
): AsyncGenerator<Frame, Value, void> {
  const counted = <Value>(section: () => Value): Value => (allowance ? allowance.during(section) : section());
  try {
    for (let rested = Date.now(); ; ) {
      useThreads(options.threads);
      const step = counted(() => steps.next());
      if (step.done) return step.value;
      if (counted(() => keeper?.restores(step.value, choice))) continue;
      if (!step.value.frames.every(({ norm }) => Number.isFinite(norm))) throw new KernelError("not-finite");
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

export async function* running(
  given: Job,
  options: RunOptions,
  hooks: Hooks = {},
): AsyncGenerator<Frame, Result, void> {
  const { keeper, allowance, review } = hooks;
  const owner = new Owner(allowance);
  let job = given;
  try {
    options.signal?.throwIfAborted();
    let prepared = await prepare(given, options, owner);
    job = prepared.model.job;
    const known = await keeper?.started(prepared.model.task);
    if (known) return known;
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
        prepared = { ...prepared, ...(await modelAndChoice(job, options, owner, prepared.model.source)) };
      }
      const chosen: Choice = (isRival && prepared.choice.rival) || prepared.choice;
      const model = chosen.fit?.model ?? prepared.model;
      const choice: Choice = review ? owner.run(() => review(model, chosen)) : chosen;
      const solution: Solution = yield* pump(solving.solve(model, choice), options, choice, hooks);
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
  const result = yield* running(job, options, { keeper });
  return { ...result, warnings: [...unknownOptions(options), ...result.warnings] };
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
