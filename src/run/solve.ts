// All the passes of a run with one method: a single one, with a coarser one beside it for the error; or ever finer
// ones until the tolerance is met or a budget ends.

import { KernelError } from "../../bindings/errors.ts";
import { memoryUse } from "../../bindings/memory.ts";
import type { Ladder } from "../methods/method.ts";
import type { Model } from "../model/model.ts";
import type { ErrorEstimate } from "../model/result.ts";
import type { Choice } from "./choose.ts";
import { distance, extrapolatedError } from "./estimate.ts";
import { drive, type Outcome, owned, type Steps } from "./pass.ts";

const MOST_PASSES = 24;
/** A pass costs about this many times the one before, and the tree's arithmetic is about twice as fast as the grid's. */
const NEXT_PASS_COST = 2;

export interface Control {
  /** The number of the next pass. */
  pass: number;
  /** The time, as `Date.now` gives it, after which refining stops. */
  deadline: number;
  /** Whether a pass has shown that the model must be changed, so that going on is useless. */
  abandons(outcome: Outcome): boolean;
}

export interface Solution extends Outcome {
  abandoned?: boolean;
  /** The choice's rival has become the cheaper way to the tolerance. */
  outgrown?: boolean;
}

function withError(outcome: Outcome, error: ErrorEstimate, warning?: string): Outcome {
  const { findings } = outcome;
  return {
    ...outcome,
    findings: { ...findings, error, warnings: warning ? [...findings.warnings, warning] : findings.warnings },
  };
}

/** The same steps without their frames. */
function* unseen<Value>(steps: Steps<Value>): Steps<Value> {
  try {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      yield { ...step.value, frames: [] };
    }
  } finally {
    steps.return(undefined as Value);
  }
}

function* once(model: Model, { method, request }: Choice, control: Control): Steps<Solution> {
  const run = yield* owned(() => drive(model, method.start(model, request), control.pass++, request.tolerance));
  if (control.abandons(run)) return { ...run, abandoned: true };
  const { error } = run.findings;
  const { coarser } = method;
  if (error && error.kind !== "convergence")
    return withError(run, { ...error, estimate: error.estimate + run.interpolationError });
  if (!coarser || model.task.kind === "levels") return run;
  const { task } = model;
  const sparse =
    task.kind === "propagate" ? { ...task, every: 2 * task.every, correlationEvery: 2 * task.correlationEvery } : task;
  const plain: Model = { ...model, task: sparse, expectations: new Map(), job: { ...model.job, record: undefined } };
  const coarse = yield* unseen(owned(() => drive(plain, coarser(plain, request), control.pass++, request.tolerance)));
  const estimate = distance(run.findings, coarse.findings) + run.interpolationError + (error?.estimate ?? 0);
  return withError(run, { estimate, kind: "comparison" });
}

/** Gives up, and says which budget ended, unless the run is `needed` for any estimate at all. It is `expected` to have about that error. */
function* rung(
  model: Model,
  ladder: Ladder,
  choice: Choice,
  control: Control,
  needed: boolean,
  expected: number,
): Steps<(Outcome & { work: number }) | string> {
  const { tolerance, memory } = choice.request;
  const others = memoryUse().used;
  const propagator = ladder.next();
  if (!propagator) return "no finer run fits in memory or in double precision";
  const steps = drive(model, propagator, control.pass++, tolerance);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) {
      ladder.learn(step.value.interpolationError > expected / 4);
      return { ...step.value, work: propagator.work ?? 0 };
    }
    if (!needed && Date.now() > control.deadline) return "the time limit was reached";
    if (!needed && memoryUse().used - others > memory) return "the memory limit was reached";
    yield step.value;
  }
}

function* refine(model: Model, ladder: Ladder, choice: Choice, control: Control, tolerance: number): Steps<Solution> {
  const distances: number[] = [];
  let best: Outcome | undefined;
  let estimate: ErrorEstimate = { estimate: 2, kind: "comparison" };
  let stop = "the runs do not converge";
  for (let count = 0; count < MOST_PASSES; count++) {
    let run: (Outcome & { work: number }) | string;
    try {
      run = yield* owned(() =>
        rung(model, ladder, choice, control, count < 2, Math.max(tolerance, estimate.estimate / 4)),
      );
    } catch (error) {
      if (!best || !(error instanceof KernelError) || error.fault !== "memory") throw error;
      run = "the memory was exhausted";
    }
    if (typeof run === "string") {
      stop = run;
      break;
    }
    if (control.abandons(run)) return { ...run, abandoned: true };
    if (best) distances.push(distance(run.findings, best.findings));
    best = run;
    const own = run.findings.error;
    const rest = run.interpolationError + (own?.estimate ?? 0);
    if (own?.kind === "bound") estimate = { ...own, estimate: rest };
    else if (distances.length > 0) estimate = { estimate: extrapolatedError(distances) + rest, kind: "comparison" };
    // The first passes are all so coarse that they may miss the same thing.
    if (estimate.estimate <= tolerance && (own?.kind === "bound" || distances.length > 1))
      return withError(best, estimate);
    if (choice.rival && NEXT_PASS_COST * run.work > choice.rival.cost && Date.now() < control.deadline)
      return { ...run, outgrown: true };
  }
  if (!best) throw new KernelError("memory");
  return withError(
    best,
    estimate,
    estimate.estimate > tolerance ? `The tolerance was missed: ${stop}. This is the best result so far.` : undefined,
  );
}

export function* solve(model: Model, choice: Choice, control: Control): Steps<Solution> {
  const { method, request } = choice;
  const { tolerance } = request;
  if (tolerance !== undefined && method.ladder) {
    // biome-ignore lint/correctness/useYield: `owned` runs generators.
    const ladder = yield* owned(function* () {
      return method.ladder?.(model, { ...request, tolerance });
    });
    if (ladder) return yield* refine(model, ladder, choice, control, tolerance);
  }
  return yield* once(model, choice, control);
}
