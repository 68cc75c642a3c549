// All the passes of a run: with a tolerance, ever finer ones; else a single one, and a coarser one for its error.

import { withMemory } from "../../bindings/memory.ts";
import { distance } from "../model/distance.ts";
import type { Model } from "../model/model.ts";
import type { Choice } from "./choose.ts";
import {
  type Control,
  carriedOutcome,
  drive,
  type Outcome,
  owned,
  type Solution,
  type Steps,
  withError,
} from "./pass.ts";
import { Refinement } from "./refine.ts";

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
  let run: Outcome | undefined;
  const mark = (): void =>
    control.mark("once", (carry) => {
      run = carriedOutcome(carry, model, run);
    });
  mark();
  run ??= yield* owned(
    () =>
      method.drive?.(model, request, control) ??
      drive(model, method.start(model, request), control.pass++, request.tolerance),
  );
  const points = control.enlargements(run, request.tolerance);
  control.pass += run.furtherPasses ?? 0;
  if (points.size > 0) return { ...run, points };
  const { error } = run.findings;
  const { coarser } = method;
  if (error && error.kind !== "convergence")
    return withError(run, { ...error, estimate: error.estimate + run.interpolationError });
  if (!coarser || model.task.kind === "levels") return run;
  const { task } = model;
  const sparse =
    task.kind === "propagate" ? { ...task, every: 2 * task.every, correlationEvery: 2 * task.correlationEvery } : task;
  const plain: Model = {
    ...model,
    task: sparse,
    watch: false,
    expectations: new Map(),
    job: { ...model.job, record: undefined },
  };
  mark();
  const coarse = yield* unseen(owned(() => drive(plain, coarser(plain, request), control.pass++, request.tolerance)));
  const estimate = distance(run.findings, coarse.findings) + run.interpolationError + (error?.estimate ?? 0);
  return withError(run, { estimate, kind: "comparison" });
}

/** Remembers how far each method has climbed, for when it is called again on larger grids. */
export class Solving {
  readonly #refinements = new Map<string, Refinement>();

  constructor(readonly control: Control) {}

  *solve(model: Model, choice: Choice): Steps<Solution> {
    const { name, method, request } = choice;
    const { tolerance } = request;
    if (tolerance === undefined) return yield* once(model, choice, this.control);
    let refinement = this.#refinements.get(name);
    if (refinement?.ladder.rebase) {
      refinement.ladder.rebase(model);
    } else {
      const ladder = withMemory(() => method.ladder?.(model, { ...request, tolerance }));
      if (!ladder) return yield* once(model, choice, this.control);
      refinement = new Refinement(ladder);
      this.#refinements.set(name, refinement);
    }
    const solution = yield* refinement.climb(model, choice, this.control, tolerance);
    refinement.mark(model, choice, this.control);
    return solution;
  }
}
