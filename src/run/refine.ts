// Ever finer passes, until the tolerance is met or a budget ends.

import { KernelError } from "../../bindings/errors.ts";
import { memoryUse } from "../../bindings/memory.ts";
import type { Ladder } from "../methods/method.ts";
import type { Model } from "../model/model.ts";
import type { ErrorEstimate, Findings } from "../model/result.ts";
import type { Choice } from "./choose.ts";
import { extrapolatedError } from "./estimate.ts";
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

const MOST_PASSES = 24;
/** A pass costs about this many times the one before, and the tree's arithmetic is about twice as fast as the grid's. */
const NEXT_PASS_COST = 2;
/** No population or autocorrelation is further off than this. */
const LARGEST_ERROR = 2;

/** In a field the step's error dominates, and its extrapolation is right on average, with nothing to spare. */
const FIELD_MARGIN = 1.5;

type Rung = Outcome & { work: number };

/** It holds only plain data, so it can go on after the model has been built anew. */
export class Refinement {
  /** The last three. */
  readonly #runs: Findings[] = [];
  #passes = 0;
  #best: Outcome | undefined;
  #error: ErrorEstimate = { estimate: LARGEST_ERROR, kind: "comparison" };

  constructor(readonly ladder: Ladder) {}

  mark(model: Model, { name }: Choice, control: Control): void {
    control.mark(`ladder ${name}`, (carry) => {
      this.ladder.carry(carry.part("method"));
      carry.into("runs", this.#runs);
      [this.#passes, this.#error] = carry("error", [this.#passes, this.#error] as const);
      this.#best = carriedOutcome(carry, model, this.#best);
    });
  }

  /** Gives up, and says which budget ended, unless the pass is needed for any estimate at all. */
  *#rung(model: Model, { request }: Choice, control: Control, tolerance: number): Steps<Rung | string> {
    const others = memoryUse().used;
    const propagator = this.ladder.next();
    if (!propagator) return "no finer run fits in memory or in double precision";
    const steps = drive(model, propagator, control.pass++, tolerance);
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) {
        this.ladder.learn(
          step.value.interpolationError > Math.max(tolerance, Math.min(0.1, this.#error.estimate) / 8) / 3,
        );
        return { ...step.value, work: propagator.work ?? 0 };
      }
      if (this.#passes > 1 && Date.now() > control.deadline) return "the time limit was reached";
      if (this.#passes > 1 && memoryUse().used - others > request.memory) return "the memory limit was reached";
      yield step.value;
    }
  }

  #note(run: Outcome, { timeDependent }: Model): void {
    if (this.#runs.push(run.findings) > 3) this.#runs.shift();
    this.#passes++;
    this.#best = run;
    const own = run.findings.error;
    const rest = run.interpolationError + (own?.estimate ?? 0);
    if (own?.kind === "bound") this.#error = { ...own, estimate: rest };
    else if (this.#passes > 1)
      this.#error = {
        estimate: (timeDependent ? FIELD_MARGIN : 1) * extrapolatedError(this.#runs, this.ladder) + rest,
        kind: "comparison",
      };
  }

  *climb(model: Model, choice: Choice, control: Control, tolerance: number): Steps<Solution> {
    let stop = "the runs do not converge";
    while (this.#passes < MOST_PASSES) {
      this.mark(model, choice, control);
      let run: Rung | string;
      try {
        run = yield* owned(() => this.#rung(model, choice, control, tolerance));
      } catch (error) {
        if (!this.#best || !(error instanceof KernelError) || error.fault !== "memory") throw error;
        run = "the memory was exhausted";
      }
      if (typeof run === "string") {
        stop = run;
        break;
      }
      this.#note(run, model);
      // The first passes are all so coarse that they may miss the same thing.
      const met = this.#error.estimate <= tolerance && (this.#error.kind === "bound" || this.#passes > 2);
      // A coarse pass scatters weight over all functions, so it can ask of the grids only what the next one will reach.
      const points = control.enlargements(
        run,
        met ? tolerance : Math.max(tolerance, Math.min(0.1, this.#error.estimate / 4)),
      );
      if (points.size > 0) return { ...run, points };
      if (met) return withError(run, this.#error);
      if (choice.rival && NEXT_PASS_COST * run.work > choice.rival.cost && Date.now() < control.deadline)
        return { ...run, outgrown: true };
    }
    if (!this.#best) throw new KernelError("memory");
    const missed = this.#error.estimate > tolerance;
    return withError(
      this.#best,
      this.#error,
      missed ? `The tolerance was missed: ${stop}. This is the best result so far.` : undefined,
    );
  }
}
