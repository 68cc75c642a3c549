// Gragg's midpoint rule, extrapolated to eighth order (Hairer, Norsett and Wanner, Solving Ordinary Differential
// Equations I, II.9). It holds four vectors beside the state, where a Runge-Kutta pair of this order holds twelve.

import { pow } from "../../../bindings/elementary.ts";
import { KernelError } from "../../../bindings/errors.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Formula } from "../../model/formula.ts";
import { fieldStep } from "../../model/pace.ts";

export interface Equations {
  /** target += step * dy/dt */
  addSlope(time: number, y: Tensor, step: number, target: Tensor): void;
  /** The size of an error of y, which it may overwrite. */
  measure(error: Tensor): number;
}

/** Substeps, and the weights of their results in the extrapolations of eighth and of sixth order. */
const STAGES = [
  [2, -1 / 360, 0],
  [4, 16 / 45, 4 / 15],
  [6, -729 / 280, -81 / 35],
  [8, 1024 / 315, 64 / 21],
] as const;
const MOST_REJECTIONS = 60;

export class Extrapolation {
  /** The sum of the steps' estimates, which are those of the sixth order and so err on the safe side. */
  error = 0;
  #step = 0;
  #rejections = 0;

  /** `accuracy` is the error allowed in one step. */
  constructor(
    readonly equations: Equations,
    readonly clocks: readonly Formula[],
    readonly accuracy: number,
  ) {}

  /** Tries one step toward `limit`, and gives the new time: the old one, with y unchanged, if the step was too long. */
  advance(y: Tensor, time: number, limit: number): number {
    this.#step ||= this.#firstStep(y, time);
    const left = limit - time;
    const even = left < Infinity ? left / Math.max(1, Math.ceil(left / this.#step - 1e-9)) : this.#step;
    const step = fieldStep(this.clocks, time, even, 1);
    const error = scope(() => this.#attempt(y, time, step));
    const change = Math.max(0.2, Math.min(3, 0.85 * pow(this.accuracy / error, 1 / 7)) || 0);
    this.#step = Math.min(1e12, change > 1 ? Math.max(step * change, this.#step) : step * change);
    if (!(error <= this.accuracy)) {
      if (++this.#rejections > MOST_REJECTIONS) throw new KernelError("stiff");
      return time;
    }
    this.#rejections = 0;
    this.error += error;
    return step < left ? time + step : limit;
  }

  /** One over which y changes by a tenth; but not so long as to blow up the rounding errors of a state at rest. */
  #firstStep(y: Tensor, time: number): number {
    return scope(() => {
      const slope = Tensor.zeros(y.shape, y.planes);
      this.equations.addSlope(time, y, 1, slope);
      return 0.1 / Math.max(slope.largest(), 1e-4);
    });
  }

  #attempt(y: Tensor, time: number, step: number): number {
    const [result, error] = [Tensor.zeros(y.shape, y.planes), Tensor.zeros(y.shape, y.planes)];
    for (const [count, eighth, sixth] of STAGES) {
      scope(() => {
        const part = step / count;
        let [before, now] = [y.copy(), y.copy()];
        this.equations.addSlope(time, y, part, now);
        for (let done = 1; done < count; done++) {
          this.equations.addSlope(time + done * part, now, 2 * part, before);
          [before, now] = [now, before];
        }
        // The weights cancel, which would cost the digits of y if it were left in.
        now.add(y, -1);
        result.add(now, eighth);
        error.add(now, eighth - sixth);
      });
    }
    const size = this.equations.measure(error);
    if (size <= this.accuracy) y.add(result);
    return size;
  }

  carry(carry: Carry): void {
    [this.error, this.#step, this.#rejections] = carry("extrapolation", [this.error, this.#step, this.#rejections]);
  }
}
