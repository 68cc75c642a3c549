// Adaptive steps of several runs together. They share their steps, so that their differences are smooth in a parameter.

import { pow } from "../../../bindings/elementary.ts";
import { KernelError } from "../../../bindings/errors.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Formula } from "../../model/formula.ts";
import { fieldStep } from "../../model/pace.ts";
import { FIFTH_ORDER, NODES, STAGES, THIRD_ORDER, WEIGHTS } from "./dormand-prince.ts";
import type { Dynamics, Parts } from "./dynamics.ts";

export const STAGE_COUNT = STAGES.length;
/** The unknowns are of order 1, but for a phase. A stage beyond this comes from a step that is far too long. */
const ABSURD = 1e9;
const MOST_REJECTIONS = 60;

/** All that the steps change. */
export interface Motion {
  time: number;
  /** One for each run. */
  states: Parts[];
  /** The next one to try; 0 before the first. */
  step: number;
  steps: number;
  rejections: number;
  /** The sum of the steps' estimates. */
  error: number;
}

export class Stepper {
  /** [stage][run], of the step that is under way. They are kept. */
  #slopes: Parts[][] = [];
  #length = 0;

  /** `accuracy` is the error allowed in one step. */
  constructor(
    readonly runs: readonly Dynamics[],
    readonly clocks: readonly Formula[],
    readonly accuracy: number,
  ) {}

  get midway(): boolean {
    return this.#slopes.length > 0;
  }

  #moved(state: Parts, run: number, weights: readonly number[], from = 1): Parts {
    return state.map((part, index) =>
      weights.reduce(
        (sum, weight, stage) => (weight ? sum.add(this.#slopes[stage][run][index], this.#length * weight) : sum),
        from ? part.copy() : part.copy().scale(0),
      ),
    );
  }

  /** One evaluation of the equations. The last one of a step moves `motion`, at most to `limit`. */
  stage(motion: Motion, limit: number): void {
    const { time, states } = motion;
    const stage = this.#slopes.length;
    if (stage === 0) this.#length = this.#lengthOf(motion, limit);
    // A field may jump at either end of the step, and is wanted from inside.
    const at = time + Math.max(1e-9, Math.min(1 - 1e-9, NODES[stage])) * this.#length;
    const slopes = this.runs.map((dynamics, run) =>
      scope(() => {
        const parts = stage > 0 ? this.#moved(states[run], run, STAGES[stage]) : states[run];
        if (!parts.every((part) => part.largest() < ABSURD)) return [];
        return dynamics.slope(at, parts).map((part) => part.keep());
      }),
    );
    this.#slopes.push(slopes);
    if (slopes.some((parts) => parts.length === 0)) this.#judge(motion, limit, Infinity);
    else if (stage === STAGE_COUNT - 1) this.#judge(motion, limit, this.#error(states));
  }

  #lengthOf({ time, step }: Motion, limit: number): number {
    const left = limit - time;
    const even = step > 0 ? left / Math.max(1, Math.ceil(left / step - 1e-9)) : 1e-4 * left;
    return fieldStep(this.clocks, time, even, 1);
  }

  #error(states: readonly Parts[]): number {
    const errors = this.runs.map((dynamics, run) =>
      scope(() => {
        const measure = dynamics.measure(states[run]);
        const [fifth, third] = [FIFTH_ORDER, THIRD_ORDER].map((weights) =>
          measure(this.#moved(states[run], run, weights, 0)),
        );
        return fifth === 0 ? 0 : (fifth * fifth) / Math.sqrt(fifth * fifth + 0.01 * third * third);
      }),
    );
    return Math.max(...errors);
  }

  #judge(motion: Motion, limit: number, error: number): void {
    const length = this.#length;
    const change = Math.max(0.15, Math.min(motion.rejections ? 1 : 5, 0.85 * pow(this.accuracy / error, 1 / 8)) || 0);
    motion.step = change > 1 ? Math.max(length * change, motion.step) : length * change;
    if (error <= this.accuracy) {
      motion.states = motion.states.map((state, run) =>
        scope(() => this.runs[run].mended(this.#moved(state, run, WEIGHTS))),
      );
      motion.time = length < (1 - 1e-12) * (limit - motion.time) ? motion.time + length : limit;
      motion.error += error;
      motion.rejections = 0;
      motion.steps++;
    } else if (++motion.rejections > MOST_REJECTIONS) {
      throw new KernelError("stiff");
    }
    for (const part of this.#slopes.flat(2)) part.free();
    this.#slopes = [];
  }
}
