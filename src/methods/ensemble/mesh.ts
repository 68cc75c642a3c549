// The times at which trajectories stop, and their steps in between.

import type { Stretch } from "../../../bindings/swarm.ts";
import type { Model } from "../../model/model.ts";
import { clocksOf } from "../../model/operator.ts";
import { fieldStep } from "../../model/pace.ts";
import { outputsOf, type Propagation } from "../../model/task.ts";

/** A stretch ends where a field has turned this far, or jumps. */
const FIELD_PHASE = 1;

export function meshOf({ hamiltonian }: Model, task: Propagation, step: number): Stretch[] {
  const clocks = clocksOf(hamiltonian);
  const mesh: Stretch[] = [{ end: task.from, steps: 0, output: true }];
  let time = task.from;
  for (const output of outputsOf(task).slice(1)) {
    while (time < output) {
      const length = fieldStep(clocks, time, output - time, FIELD_PHASE);
      time = length < (output - time) * (1 - 1e-9) ? time + length : output;
      mesh.push({ end: time, steps: Math.max(1, Math.ceil(length / step - 1e-9)), output: time === output });
    }
  }
  return mesh;
}

export const divided = (mesh: readonly Stretch[], parts: number): Stretch[] =>
  mesh.map((stretch) => ({ ...stretch, steps: parts * stretch.steps }));

export const stepsOf = (mesh: readonly Stretch[]): number => mesh.reduce((sum, { steps }) => sum + steps, 0);

export const longestStep = (mesh: readonly Stretch[]): number =>
  mesh.slice(1).reduce((most, { end, steps }, index) => Math.max(most, (end - mesh[index].end) / steps), 0);
