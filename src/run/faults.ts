// A kernel knows only that its numbers went wrong. The runner can often say when, and by which term.

import { KernelError } from "../../bindings/errors.ts";
import { printFormula, valueAt } from "../model/formula.ts";
import type { Model } from "../model/model.ts";
import { clocksOf } from "../model/operator.ts";

const LOOKS = 256;

/** For an error in a step from `from` toward `to`. */
export function withCause(error: unknown, { hamiltonian }: Model, from: number, to: number): unknown {
  if (!(error instanceof KernelError) || !["not-finite", "stiff"].includes(error.fault)) return error;
  const printTime = (time: number): string => `t = ${Number(time.toPrecision(4))} au`;
  const clocks = clocksOf(hamiltonian);
  for (let look = 0; look <= LOOKS; look++) {
    const time = from + ((to - from) * look) / LOOKS;
    const clock = clocks.find((formula) => !Object.values(valueAt(formula, time)).every(Number.isFinite));
    if (!clock) continue;
    const message = `The Hamiltonian's factor ${printFormula(clock)} is NaN or infinite at ${printTime(time)}.`;
    return new KernelError("not-finite", message);
  }
  return new KernelError(error.fault, `${error.message} It happened in the step from ${printTime(from)}.`);
}
