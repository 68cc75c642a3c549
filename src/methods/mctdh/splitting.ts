// The projector-splitting integrator (Lubich, Appl. Math. Res. Express 2015, 311; for several sets, Kloss, Reichman
// and Tempelaar, Phys. Rev. Lett. 123, 126601 (2019)). All its equations are linear, and it inverts no density matrix.
// It keeps norm and energy, and is exact when the counts are full. A step's error is found by halving it.

import { multiply, qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { apply, evolve, exponent } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { blockDiagonal, diagonalBlocks, split, total, withinSets } from "./blocks.ts";
import { evolvedCores, exponential } from "./exponential.ts";
import { type Fields, onFunctions, withFields } from "./fields.ts";
import type { MctdhState } from "./state.ts";
import type { Attempt, Motion, Stepper } from "./stepper.ts";

/** This much of the old functions, relative to the norm, decides those that the state leaves open. */
const MEMORY = 1e-14;
const MOST_UNCHECKED_STEPS = 15;
/** The error that f32 brings to a radian of phase, with a safe margin. */
const SINGLE_ROUNDING = 2e-6;

export class Splitting implements Stepper {
  readonly order = 3;
  /** The steps to go until the next check, and between checks; and the longest step that the last check covers. */
  #unchecked = 0;
  #interval = 0;
  #checkedStep = 0;

  constructor(readonly motion: Motion) {}

  carry(carry: Carry): void {
    const checks = [this.#unchecked, this.#interval, this.#checkedStep];
    [this.#unchecked, this.#interval, this.#checkedStep] = carry("checks", checks);
  }

  attempt(given: MctdhState, time: number, step: number): Attempt {
    const { operator, settings, imaginary } = this.motion;
    const steady = !imaginary && operator.numbered.clocks.length === 0;
    const whole = this.#advanced(given, time, step, 1);
    if (steady && settings.layout.exact) return { state: whole, error: 0 };
    if (this.#unchecked-- > 0 && step <= 1.001 * this.#checkedStep) return { state: whole };
    const halved = this.#advanced(given, time, step / 2, 2);
    const error = (4 / 3) * halved.distance(whole);
    whole.free();
    const passed = steady && error <= settings.accuracy;
    this.#interval = passed ? Math.min(MOST_UNCHECKED_STEPS, this.#interval + 1 + (this.#interval >> 1)) : 0;
    [this.#unchecked, this.#checkedStep] = [this.#interval, step];
    return { state: halved, error };
  }

  #advanced(given: MctdhState, time: number, step: number, steps: number): MctdhState {
    const { operator, settings, imaginary, krylov } = this.motion;
    const single =
      !imaginary && !settings.layout.exact && SINGLE_ROUNDING * Math.max(10, operator.range * step) < settings.accuracy;
    const { moving } = given.layout;
    const state = given.copy();
    withFields(operator, state, time, (fields) => {
      fields.single = single;
      for (let index = 0; index < steps; index++) {
        fields.clocks = operator.numbered.clocksAt(time + (index + 0.5) * step);
        for (const group of moving) scope(() => this.#moveFunctions(fields, group, step / 2, true));
        state.setCores(evolvedCores(fields, state.cores, exponent(step, imaginary), krylov));
        for (const group of moving.toReversed()) scope(() => this.#moveFunctions(fields, group, step / 2, false));
      }
    });
    // In f32 the Lanczos vectors are orthogonal only to 1e-7, and the norm would wander by as much.
    if (single && krylov.hermitian) for (const core of state.normalise().cores) core.scale(given.norm());
    return state;
  }

  /** A group's weighted functions go forward in time, and their weights back; in the second half of a step, weights first. */
  #moveFunctions(fields: Fields, group: number, step: number, firstHalf: boolean): void {
    const { operator, imaginary, krylov } = this.motion;
    const { state } = fields;
    const { sizes, counts } = state.layout.groups[group];
    let weights = blockDiagonal(state.open(group));
    const meanFields = fields.withOwnTerms(group, fields.couplingFields(group));
    const goBack = (): void => {
      const [bond, z] = [fields.onBond(group, meanFields), exponent(-step, imaginary)];
      if (counts.length === 1) evolve(bond, weights, z, krylov);
      else exponential((x) => withinSets(apply(bond, x), counts), weights, z, krylov);
    };
    if (!firstHalf) goBack();
    const weighted = multiply(state.functions[group], weights);
    evolve(
      onFunctions(operator, group, meanFields),
      weighted.reshape(...sizes, total(counts)),
      exponent(step, imaginary),
      krylov,
    );
    const guided = weighted.copy().add(state.functions[group], MEMORY * weighted.norm());
    const functions = Tensor.join(
      1,
      split(guided, 1, counts).map((columns) => qr(columns).q),
    );
    state.setFunctions(group, functions);
    fields.update(group);
    weights = withinSets(multiply(functions, weighted, "adjoint"), counts);
    if (firstHalf) goBack();
    state.close(group, diagonalBlocks(weights, counts));
  }
}
