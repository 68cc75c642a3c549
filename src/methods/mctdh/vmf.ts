// The variable mean field scheme: cores and functions together by Runge-Kutta, with new mean fields at every stage.

import { complex } from "../../../bindings/complex.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { exponent } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { applyOffset } from "../propagation.ts";
import { total } from "./blocks.ts";
import { dividedFields, orthonormalised, regularised, velocity, weightedNorm } from "./equations.ts";
import { withFields } from "./fields.ts";
import { RUNGE_KUTTA_ORDER, rungeKutta } from "./runge-kutta.ts";
import { MctdhState } from "./state.ts";
import type { Attempt, Motion, Stepper } from "./stepper.ts";

/**
 * In imaginary time a step's error must also be below this part of its change, down to rounding. Else the steps grow to
 * their limit of stability, and the state jitters about the ground state at the size of the accuracy.
 */
const RELAXING = { part: 0.01, rounding: 1e-12 } as const;

export class VariableMeanField implements Stepper {
  readonly order = RUNGE_KUTTA_ORDER;

  constructor(readonly motion: Motion) {}

  attempt(given: MctdhState, time: number, step: number): Attempt {
    const { layout } = given;
    const { settings, imaginary } = this.motion;
    const stateOf = (unknowns: Tensor[]): MctdhState =>
      new MctdhState(layout, unknowns.slice(0, layout.sets), unknowns.slice(layout.sets));
    // The mean energy only turns the phase, and would shorten the steps. The first stage sets it.
    const carrier: { energy?: number } = {};
    const slope = (elapsed: number, unknowns: Tensor[]): Tensor[] => {
      const state = stateOf(unknowns);
      const slopes = this.#slopes(state, time + elapsed, carrier);
      state.free();
      return slopes;
    };
    const outcome = rungeKutta(slope, [...given.cores, ...given.functions], step);
    if (!outcome) return { state: given.copy(), error: Infinity };
    const state = stateOf(outcome.next);
    const errors = outcome.errors.slice(0, layout.sets).map((error) => error.norm());
    let change = imaginary ? total(state.cores.map((core, set) => core.copy().add(given.cores[set], -1).norm())) : 0;
    for (const group of layout.moving) {
      scope(() => {
        const density = regularised(given, group, settings.regularisation, 1);
        const functions = orthonormalised(state.functions[group], layout.groups[group].counts);
        errors.push(functions ? weightedNorm(outcome.errors[layout.sets + group], density) : Infinity);
        if (functions && imaginary) change += weightedNorm(functions.copy().add(given.functions[group], -1), density);
        if (functions) state.setFunctions(group, functions);
      });
    }
    if (!imaginary) for (const core of state.cores) applyOffset(core, complex(carrier.energy ?? 0), step);
    const stricter = imaginary ? Math.max(1, settings.accuracy / (RELAXING.part * change + RELAXING.rounding)) : 1;
    return { state, error: stricter * Math.sqrt(total(errors.map((error) => error * error))) };
  }

  #slopes(state: MctdhState, time: number, carrier: { energy?: number }): Tensor[] {
    const { operator, settings, imaginary } = this.motion;
    const { cores, functions, layout } = state;
    return withFields(operator, state, time, (fields) => {
      const images = fields.apply(cores);
      const more = this.motion.potential?.(state, time);
      if (more) images[0].add(more.image);
      const norm = state.norm();
      carrier.energy ??= total(cores.map((core, set) => core.overlap(images[set]).re)) / (norm * norm) || 0;
      const { re, im } = exponent(1, imaginary);
      const velocities = layout.groups.map(({ primitive }, group) =>
        scope(() => {
          if (primitive) return functions[group].copy();
          const inverse = regularised(state, group, settings.regularisation, -1);
          const field = more?.meanFields[group];
          return velocity(
            this.motion,
            group,
            dividedFields(fields, group, inverse),
            functions[group],
            field && multiplyLeg(inverse, field, 1),
          );
        }),
      );
      return [
        ...images.map((image, set) => image.add(cores[set], -(carrier.energy ?? 0)).scale(re, im)),
        ...velocities,
      ];
    });
  }
}
