// Drives a propagator through imaginary time, toward the lowest state that the start overlaps.

import { log } from "../../bindings/elementary.ts";
import type { Propagator } from "../methods/method.ts";
import type { Carry } from "../model/carry.ts";
import type { Model } from "../model/model.ts";
import type { Frame } from "../model/result.ts";
import type { Relaxation } from "../model/task.ts";
import { EdgeWatch } from "./edges.ts";
import { recorderOf } from "./extras.ts";
import { frameOf, observe, seriesOf } from "./observe.ts";
import type { Outcome, Steps } from "./pass.ts";

const DEFAULT_ENERGY_ERROR = 1e-10;
const MOST_FRAMES = 5000;

/** How much further the energy will fall, if it goes on as it did in the last three frames: exponentially. */
function remainingFall(frames: readonly Frame[]): number {
  if (frames.length < 3) return Infinity;
  const [a, b, c] = frames.slice(-3);
  const fall = b.energy - c.energy;
  if (fall <= 1e-14 * Math.abs(c.energy)) return Math.abs(fall);
  const [before, now] = [(a.energy - b.energy) / (b.time - a.time), fall / (c.time - b.time)];
  return before > now ? Math.max(fall, (now * (c.time - a.time)) / (2 * log(before / now))) : Infinity;
}

export function* relax(
  model: Model,
  task: Relaxation,
  propagator: Propagator,
  pass: number,
  tolerance = DEFAULT_ENERGY_ERROR,
): Steps<Outcome> {
  const frames: Frame[] = [];
  const { until = Infinity, every } = task;
  const recorder = recorderOf(model, propagator, 0);
  recorder?.stepped();
  let [estimate, settled] = [Infinity, 0];
  const carry = (carry: Carry): void => {
    propagator.carry(carry.part("method"));
    [estimate, settled] = carry("convergence", [estimate, settled]);
    carry.into("frames", frames);
    recorder?.carry(carry.part("record"));
  };
  for (;;) {
    const frame = frameOf(model, pass, propagator.time, observe(model, propagator));
    frames.push(frame);
    recorder?.sample();
    estimate = remainingFall(frames);
    settled = estimate <= tolerance / 4 ? settled + 1 : 0;
    const fall = Math.abs(frames[0].energy - frame.energy) + tolerance;
    const fraction =
      until < Infinity
        ? frame.time / until
        : Math.max(0, Math.min(0.99, log(fall / estimate) / log((4 * fall) / tolerance) || 0));
    yield { progress: { pass, fraction }, frames: [frame], carry };
    if (until < Infinity ? propagator.time >= until : settled === 3 || frames.length === MOST_FRAMES) break;
    const limit =
      every === undefined ? Infinity : frames.length * every > until - 1e-9 * every ? until : frames.length * every;
    // A tree's steps come in pairs, and only whole pairs lower the energy steadily.
    for (let steps = 0; limit < Infinity ? propagator.time < limit : steps < 2; steps++) {
      propagator.advance(limit);
      recorder?.stepped();
      yield { progress: { pass, fraction }, frames: [] };
    }
  }
  const edges = new EdgeWatch(model.space);
  edges.look(propagator.state);
  const { energy } = frames[frames.length - 1];
  const [own, recorded] = [propagator.findings(), recorder?.finish(frames.map(({ time }) => time))];
  const unsettled =
    estimate < Infinity ? [] : ["The energy has not settled: it is still falling, and no more slowly than before."];
  const error = {
    estimate: estimate < Infinity ? estimate : Math.abs(frames[0].energy - energy),
    kind: "convergence" as const,
  };
  const findings = {
    ...seriesOf(frames),
    ...own,
    ...recorded,
    levels: [{ energy, label: "relaxed", J: 0 }],
    error,
    warnings: [...own.warnings, ...(recorded?.warnings ?? []), ...unsettled],
  };
  return { findings, edges, interpolationError: 0 };
}
