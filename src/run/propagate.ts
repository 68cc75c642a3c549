// Drives a propagator through real time, and records it.

import { KernelError } from "../../bindings/errors.ts";
import type { Propagator } from "../methods/method.ts";
import type { Carry } from "../model/carry.ts";
import type { Model } from "../model/model.ts";
import type { Frame } from "../model/result.ts";
import { outputsOf, type Propagation } from "../model/task.ts";
import { Correlation } from "./correlation.ts";
import { EdgeWatch } from "./edges.ts";
import { recorderOf } from "./extras.ts";
import { withCause } from "./faults.ts";
import { ENERGY_COLUMN, FIRST_POPULATION_COLUMN, frameOf, observe, seriesOf } from "./observe.ts";
import type { Outcome, Steps } from "./pass.ts";
import { Series } from "./series.ts";

/** The edges of the grids are looked at about this often in a run. */
const EDGE_LOOKS = 24;

export function* propagate(model: Model, task: Propagation, propagator: Propagator, pass: number): Steps<Outcome> {
  const span = task.until - task.from;
  const outputs = outputsOf(task);
  const series = new Series(1e-9 * task.every);
  const edges = new EdgeWatch(model.space);
  const frames: Frame[] = [];
  const first = observe(model, propagator);
  const recorder = recorderOf(model, propagator, first[ENERGY_COLUMN]);
  const origin = model.job.resume?.origin;
  const pairing = model.mirrored ? "mirrored" : origin && recorder ? recorder.overlapWithStart() : "start";
  const correlation = new Correlation(task, pairing, propagator.ownSteps, first[ENERGY_COLUMN], origin?.time);
  let nextLook = task.from;
  const carry = (carry: Carry): void => {
    propagator.carry(carry.part("method"));
    nextLook = carry("look", nextLook);
    carry.into("frames", frames);
    carry.into("edges", edges.weights);
    series.carry(carry);
    correlation.carry(carry.part("correlation"), propagator.time, propagator.state);
    recorder?.carry(carry.part("record"));
  };
  const pacing = propagator.ownSteps ? undefined : propagator.pacing?.concat(task.every, task.correlationEvery);
  for (let from = task.from; ; ) {
    const complete = propagator.time >= task.until;
    if (propagator.time >= nextLook || complete) {
      edges.look(propagator.state);
      nextLook = propagator.time + span / EDGE_LOOKS;
    }
    const known = frames.length;
    recorder?.stepped();
    if (propagator.ownSteps || propagator.time >= outputs[known]) {
      const row = known === 0 ? first : observe(model, propagator);
      if (!row.every(Number.isFinite)) throw withCause(new KernelError("not-finite"), model, from, propagator.time);
      series.add(propagator.time, row);
      correlation.record(propagator.time, propagator.state);
      recorder?.sample(outputs);
      while (frames.length < outputs.length) {
        const values = series.at(outputs[frames.length], complete);
        if (!values) break;
        frames.push(frameOf(model, pass, outputs[frames.length], values));
      }
      if (frames.length > known) correlation.drain(frames[frames.length - 1].autocorrelation, complete);
    }
    yield {
      progress: { pass, fraction: complete ? 1 : (propagator.time - task.from) / span },
      frames: frames.slice(known),
      carry,
      extensible: pacing && { pacing, time: propagator.time, last: outputs.at(-2) ?? -Infinity },
      work: propagator.work,
    };
    if (propagator.time >= task.until) break;
    const limit = propagator.ownSteps ? task.until : outputs[frames.length];
    from = propagator.time;
    try {
      propagator.advance(limit);
      // A clock that has turned NaN would never reach the end.
      if (!Number.isFinite(propagator.time)) throw new KernelError("not-finite");
    } catch (error) {
      throw withCause(error, model, from, limit);
    }
  }
  const populationDoubts = series.doubts.slice(
    FIRST_POPULATION_COLUMN,
    FIRST_POPULATION_COLUMN + model.space.names.states.length,
  );
  const interpolationError = Math.max(0, ...populationDoubts, ...correlation.series.doubts);
  const [own, recorded] = [propagator.findings(), recorder?.finish(outputs)];
  const warnings = [...own.warnings, ...(recorded?.warnings ?? [])];
  return { findings: { ...seriesOf(frames), ...own, ...recorded, warnings }, edges, interpolationError };
}
