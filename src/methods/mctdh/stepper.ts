// What the three integrators share.

import { pow } from "../../../bindings/elementary.ts";
import type { Integrator } from "../../../bindings/plan.ts";
import type { Carry } from "../../model/carry.ts";
import type { MctdhOperator } from "./operator.ts";
import type { Potential } from "./potential.ts";
import type { MctdhSettings } from "./settings.ts";
import type { MctdhState } from "./state.ts";

export interface Motion {
  operator: MctdhOperator;
  settings: MctdhSettings;
  imaginary: boolean;
  /** The part of the Hamiltonian that is not in `operator`. */
  potential?: Potential;
  /** For the local exponentials. */
  krylov: Integrator;
}

export interface Attempt {
  /** A new state, without the phase of the operator's offset. */
  state: MctdhState;
  /** To be compared with the accuracy. Undefined if it was not measured in this step. */
  error?: number;
}

export interface Stepper {
  /** The power of the step with which its error grows. */
  readonly order: number;
  attempt(state: MctdhState, time: number, step: number): Attempt;
  /** What it remembers from one attempt to the next. */
  carry?(carry: Carry): void;
}

/** The factor by which to change a step that had this error. */
export function stepChange(error: number, allowed: number, order: number): number {
  if (!(error < Infinity)) return 0.2;
  return error === 0 ? 2.5 : Math.max(0.2, Math.min(2.5, 0.85 * pow(allowed / error, 1 / order)));
}
