// How long a step a time-dependent field allows. Sampling the field could miss a short pulse, so this watches
// the arguments of its functions instead: they change steadily long before the field does.

import { magnitude, minus } from "../../bindings/complex.ts";
import { type Formula, valueAt } from "./formula.ts";

const KINKED = new Set(["step", "sign", "abs", "ramp", "min", "max"]);
const BISECTIONS = 60;

/** How far the argument of a function may move from these values, in units of the allowed phase. */
function leeway(formula: Formula, values: readonly number[], phase: number): number {
  const nearest = Math.min(...values.map(Math.abs));
  if (formula.kind === "curve") return formula.spline.spacing;
  if (formula.kind === "power") return phase * nearest;
  if (formula.kind !== "call") return Infinity;
  if (formula.name === "exp" && Math.max(...values) < -3) return nearest * Math.min(0.5, (phase * nearest) / 9);
  return ["tanh", "atan", "cosh", "log", "sqrt"].includes(formula.name) ? phase * Math.max(1, nearest) : phase;
}

function untilKink(argument: (time: number) => number, time: number, step: number, phase: number): number {
  // An argument that bends could cross zero and come back unseen, and shapes the field between its kinks.
  const mostBend = Math.min(1, phase * phase) / 4;
  for (; step > 1e-9 * (1 + Math.abs(time)); step /= 2) {
    const [a, b, c] = [0, 0.5, 1].map((part) => argument(time + (1e-9 + (1 - 2e-9) * part) * step));
    if (!(Math.abs(a - 2 * b + c) > mostBend * Math.max(Math.abs(a), Math.abs(b), Math.abs(c)))) break;
  }
  const side = Math.sign(argument(time + 1e-9 * step));
  let [low, high] = [0, [0.5, 1 - 1e-9].find((part) => Math.sign(argument(time + part * step)) !== side)];
  if (high === undefined) return step;
  for (let i = 0; i < BISECTIONS; i++) {
    const middle: number = (low + high) / 2;
    if (Math.sign(argument(time + middle * step)) === side) low = middle;
    else high = middle;
  }
  return Math.max(high, 1e-6) * step;
}

/** The longest step up to `step` over which no field turns by more than `phase` radians, or has a jump or a kink. */
export function fieldStep(clocks: readonly Formula[], time: number, step: number, phase: number): number {
  for (const formula of clocks) {
    if (formula.kind === "constant" || formula.kind === "variable") continue;
    step = fieldStep(formula.operands, time, step, phase);
    const [first, second] = formula.operands;
    if (formula.kind === "sum" || formula.kind === "product") continue;
    if (formula.kind === "call" && KINKED.has(formula.name)) {
      step = untilKink((at) => valueAt(first, at).re - (second ? valueAt(second, at).re : 0), time, step, phase);
      continue;
    }
    // A power with a positive exponent is as smooth as its base, and a^u is an exponential.
    if (formula.kind === "power" && second.kind === "constant" && second.value.re >= 0) continue;
    const exponential = formula.kind === "power" && second.kind !== "constant";
    const watched: Formula = exponential
      ? {
          kind: "call",
          name: "exp",
          operands: [{ kind: "product", operands: [second, { kind: "call", name: "log", operands: [first] }] }],
        }
      : formula;
    for (let tries = 0; tries < 40; tries++) {
      const values = [0, 0.5, 1].map((part) => valueAt(watched.operands[0], time + part * step));
      const [early, late] = [minus(values[1], values[0]), minus(values[2], values[1])];
      // The bend keeps the step in proportion to the phase at the top of a pulse, where the argument stands still.
      const change = Math.max(magnitude(early) + magnitude(late), magnitude(minus(late, early)) / phase);
      const allowed = leeway(
        watched,
        values.map((value) => value.re),
        phase,
      );
      if (!(change > allowed)) break;
      step *= Math.max(0.25, (0.9 * allowed) / change);
    }
  }
  return step;
}

/** A time in each of the first `most` stretches over which the fields are smooth, so that no short pulse is missed. */
export function fieldMoments(clocks: readonly Formula[], from: number, until: number, most: number): number[] {
  const moments: number[] = [];
  for (let time = from; time < until && moments.length < most; ) {
    const step = fieldStep(clocks, time, until - time, 3);
    moments.push(time + 0.37 * step);
    time += step;
  }
  return moments;
}
