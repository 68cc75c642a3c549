// Holds one call to its limits. They are in work, so that a busy server refuses no more jobs than an idle one.

import { Allowance } from "../../bindings/allowance.ts";
import { KernelError } from "../../bindings/errors.ts";
import { product } from "../../bindings/tensor.ts";
import { densityModes } from "../analysis/densities.ts";
import { printBytes } from "../formats/display.ts";
import type { Model } from "../model/model.ts";
import type { Progress } from "../model/result.ts";
import type { Choice } from "../run/choose.ts";
import { Refusal } from "./protocol.ts";
import type { Settings } from "./settings.ts";

/** Methods plan for the whole of `memory` by estimates, which leave out small things. */
const MEMORY_MARGIN = { factor: 1.25, bytes: 8e6 };
/** In JavaScript's heap, with the copies in a checkpoint and in the answer. */
const BYTES = { frame: 2000, number: 60 };
/** The runner's own work at each pause. */
const WORK_OF_A_PAUSE = 5e5;
/** Not all work is counted, so a job is charged at least this for its time: a tenth of the usual rate. */
const LEAST_WORK_PER_MILLISECOND = 1e6;
/** A job's first steps are watched for this work before its answer begins, so that a refusal still has a status. */
const TRIAL_WORK = 2e9;
/** First steps are short and slow, and say little about the rest. */
const FORECAST_MARGIN = 30;

const printWork = (work: number): string => `${Number(work.toPrecision(2)).toExponential()} operations`;

function recordedBytes(model: Model): number {
  const { task, space, expectations } = model;
  const times = task.kind === "propagate" ? (task.until - task.from) / task.every : 0;
  const points = densityModes(model).reduce((sum, modes) => sum + product(modes.map((mode) => space.sizes[mode])), 0);
  return times * (BYTES.frame + BYTES.number * (2 * expectations.size + space.names.states.length * (1 + points)));
}

export class Budget {
  readonly allowance: Allowance;
  /** Until this is false, the answer must not begin. */
  onTrial: boolean;
  readonly #begun = Date.now();
  #halfway: (Progress & { work: number }) | undefined;

  /** `before` is the work of the job's earlier calls. */
  constructor(
    readonly settings: Settings,
    readonly before: number,
  ) {
    this.allowance = new Allowance(MEMORY_MARGIN.factor * settings.memory + MEMORY_MARGIN.bytes);
    this.onTrial = before === 0;
    this.#allowStep();
  }

  get spent(): number {
    return this.before + Math.max(this.allowance.work, LEAST_WORK_PER_MILLISECOND * (Date.now() - this.#begun));
  }

  get #stepWork(): number {
    const { setupWork, sliceWork } = this.settings;
    return this.onTrial ? setupWork : Math.max(10 * setupWork, sliceWork);
  }

  #allowStep(): void {
    this.allowance.mostWork = this.allowance.work + this.#stepWork;
  }

  #tooCostly(need: string): Refusal {
    return new Refusal(422, `This job is too costly: ${need}, and ${printWork(this.settings.jobWork)} are allowed.`);
  }

  review(model: Model, choice: Choice): Choice {
    const { memory, jobWork } = this.settings;
    const bytes = recordedBytes(model);
    if (bytes > memory) {
      const sizes = `${printBytes(bytes)} of memory, beyond the ${printBytes(memory)} that are allowed`;
      throw new Refusal(422, `The results of this job need ${sizes}. Ask for fewer output times.`);
    }
    const cost = choice.method.cost?.(model, choice.request) ?? 0;
    if (cost > jobWork) throw this.#tooCostly(`it needs about ${printWork(cost)}`);
    return choice;
  }

  /** To be called at each pause. True once the slice is over. */
  paused(progress: Progress): boolean {
    const { allowance, settings } = this;
    allowance.work += WORK_OF_A_PAUSE;
    const { work } = allowance;
    if (this.spent > settings.jobWork) throw this.#tooCostly("it has not finished");
    const isOver = work >= settings.sliceWork || Date.now() - this.#begun >= 1000 * settings.sliceSeconds;
    if (this.onTrial && work >= TRIAL_WORK) {
      const { pass, fraction, work: then } = this.#halfway ?? { pass: -1, fraction: 1, work };
      const forecast = ((work - then) * (1 - progress.fraction)) / (progress.fraction - fraction);
      if (pass === progress.pass && progress.fraction > fraction && forecast > FORECAST_MARGIN * settings.jobWork)
        throw this.#tooCostly(`at the pace of its first steps it needs ${printWork(forecast)}`);
      this.onTrial = false;
    }
    if (work < TRIAL_WORK / 2 || !this.#halfway) this.#halfway = { ...progress, work };
    this.#allowStep();
    return isOver;
  }

  /** A kernel knows only that a limit was reached, and not which. */
  explained(error: unknown): unknown {
    if (!(error instanceof KernelError)) return error;
    const causes: Record<string, string> = {
      memory: `This job needs more than the ${printBytes(this.settings.memory)} of memory that are allowed.`,
      work: `This job is too costly: its model or one of its steps needs more than the ${printWork(this.#stepWork)} that are allowed.`,
    };
    return new Refusal(422, causes[error.fault] ?? error.message);
  }
}
