// The constant mean field scheme of second order (Beck and Meyer, Z. Phys. D 42, 113 (1997)). Mean fields and the
// cores' Hamiltonian are held over a step, so that the equations part: Lanczos for the cores, Runge-Kutta for each
// group. It keeps the energy only as well as its accuracy.

import { pow } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { exponent } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { total } from "./blocks.ts";
import { dividedFields, orthonormalised, regularised, velocity, weightedNorm } from "./equations.ts";
import { evolvedCores } from "./exponential.ts";
import { type Fields, withFields } from "./fields.ts";
import { RUNGE_KUTTA_ORDER, rungeKutta } from "./runge-kutta.ts";
import { BEST_ACCURACY } from "./settings.ts";
import type { MctdhState } from "./state.ts";
import { type Attempt, type Motion, type Stepper, stepChange } from "./stepper.ts";

/** Beyond this many Runge-Kutta steps, a shorter update is the cheaper cure. */
const MOST_INNER_STEPS = 400;

/** What is held constant for a group. */
interface Held {
  divided: Tensor;
  density: Tensor;
}

export class ConstantMeanField implements Stepper {
  readonly order = 3;
  /** For each group, the Runge-Kutta step to try next. */
  readonly #innerSteps: number[] = [];

  constructor(readonly motion: Motion) {}

  carry(carry: Carry): void {
    carry.into("inner steps", this.#innerSteps);
  }

  attempt(given: MctdhState, time: number, step: number): Attempt {
    const state = given.copy();
    return { state, error: scope(() => this.#update(given, state, time, step)) };
  }

  #update(given: MctdhState, state: MctdhState, time: number, step: number): number {
    const { operator, imaginary, krylov } = this.motion;
    const { moving } = state.layout;
    const half = (fields: Fields, cores: readonly Tensor[], sign = 1): Tensor[] =>
      evolvedCores(fields, cores, exponent((sign * step) / 2, imaginary), krylov);
    const predicted = withFields(operator, given, time, (fields) => {
      state.setCores(half(fields, given.cores));
      return moving.every((group) =>
        scope(() => this.#move(state, group, this.#held(fields, group), given.functions[group], step / 2)),
      );
    });
    if (!predicted) return Infinity;
    const midway = withFields(operator, state, time + step / 2, (fields) =>
      moving.map((group) => this.#held(fields, group)),
    );
    const errors = moving.map((group, index) => {
      const prediction = state.functions[group].copy();
      if (!this.#move(state, group, midway[index], given.functions[group], step / 2)) return Infinity;
      const error = weightedNorm(prediction.add(state.functions[group], -1), midway[index].density);
      return this.#move(state, group, midway[index], state.functions[group], step / 2) ? error : Infinity;
    });
    withFields(operator, state, time + step, (fields) => {
      // Going back in imaginary time would magnify rounding noise, so the first half is repeated instead.
      const [again, first] = imaginary
        ? [half(fields, given.cores), state.cores]
        : [half(fields, state.cores, -1), given.cores];
      errors.push(...again.map((core, set) => core.add(first[set], -1).norm() / 2));
      state.setCores(half(fields, state.cores));
    });
    // The scheme's own measure is the square of an error that grows as step^2, while its true error grows as step^3.
    return pow(total(errors.map((error) => error * error)), 0.75);
  }

  #held(fields: Fields, group: number): Held {
    const { regularisation } = this.motion.settings;
    return {
      divided: dividedFields(fields, group, regularised(fields.state, group, regularisation, -1)),
      density: regularised(fields.state, group, regularisation, 1),
    };
  }

  /** Sets a group's functions to `start` after the time `span`. False if that is too hard. */
  #move(state: MctdhState, group: number, { divided, density }: Held, start: Tensor, span: number): boolean {
    const allowed = Math.max(BEST_ACCURACY, this.motion.settings.accuracy / 100);
    const slope = (_: number, [functions]: Tensor[]): Tensor[] => [velocity(this.motion, group, divided, functions)];
    state.setFunctions(group, start.copy());
    for (let [left, count] = [span, 0]; left > 0; count++) {
      if (count === MOST_INNER_STEPS) return false;
      const wanted = this.#innerSteps[group] ?? span;
      const step = left / Math.ceil(left / wanted);
      scope(() => {
        const outcome = rungeKutta(slope, [state.functions[group]], step);
        const next = outcome && orthonormalised(outcome.next[0], state.layout.groups[group].counts);
        const error = outcome && next ? weightedNorm(outcome.errors[0], density) : Infinity;
        const change = stepChange(error, allowed, RUNGE_KUTTA_ORDER);
        this.#innerSteps[group] = change > 1 ? Math.max(wanted, change * step) : change * step;
        if (!next || !(error <= allowed)) return;
        state.setFunctions(group, next);
        left = step < left ? left - step : 0;
      });
    }
    return true;
  }
}
