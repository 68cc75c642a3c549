// Puts densities into the frames of a pass. It only reads the wave function, and the result knows nothing of it.

import { mapBinary, phase } from "../../bindings/elementary.ts";
import { scope } from "../../bindings/memory.ts";
import { densityAxes, modesOfDensities, visitDensities } from "../analysis/densities.ts";
import { potentialCut } from "../analysis/potential-cut.ts";
import type { Propagator } from "../methods/method.ts";
import type { Model } from "../model/model.ts";
import type { Frame, Snapshot } from "../model/result.ts";
import { type Network, networkOf, onState } from "../tensor/network.ts";
import { dense } from "../tensor/reshape.ts";
import type { Steps } from "./pass.ts";
import { Series } from "./series.ts";

export const watchedModes = ({ space, watch }: Model): number[][] => modesOfDensities(space, watch, "watch");

class Watcher {
  readonly #lists: number[][];
  /** One row for each time: for each density and state in turn, its probabilities. */
  readonly #series: Series;
  readonly #through: number[] = [];
  #sampled: number | undefined;
  #carrier: number | undefined;

  constructor(
    readonly model: Model,
    readonly propagator: Propagator,
  ) {
    const { space, task } = model;
    this.#lists = watchedModes(model);
    this.#series = new Series(task.kind === "propagate" ? 1e-9 * task.every : 0);
    propagator.state.visitModes([...space.modes.keys()], (mode, tensor, leg) => {
      const weights = tensor.weights(leg);
      this.#through[mode] = weights.reduce((best, weight, point) => (weight > weights[best] ? point : best), 0);
    });
  }

  #part(state: number): Network {
    return onState(networkOf(this.propagator.state, state), this.model.space.electronic, state);
  }

  sample(): void {
    const { time } = this.propagator;
    if (time === this.#sampled) return;
    this.#sampled = time;
    const found = new Map<string, number[]>();
    const states = [...this.model.space.names.states.keys()];
    for (const state of states)
      scope(() => visitDensities(this.#part(state), this.#lists, (modes, row) => found.set(`${modes} ${state}`, row)));
    const rows = this.#lists.flatMap((modes) => states.map((state) => found.get(`${modes} ${state}`) ?? []));
    this.#series.add(time, ([] as number[]).concat(...rows));
  }

  /** Without the turning at the mean energy, which is the same everywhere and would only flicker. */
  #phases({ time }: Frame): number[][] | undefined {
    const { space, task } = this.model;
    if (space.names.modes.size > 1 || task.kind !== "propagate" || this.propagator.time !== time) return undefined;
    const { re, im } = phase((this.#carrier ?? 0) * (time - task.from));
    return space.names.states.map((_, state) =>
      scope(() => {
        const amplitudes = dense(this.#part(state)).tensor.copy(2).scale(re, im);
        return Array.from(mapBinary("atan2", amplitudes.imaginaryPart(), amplitudes.copy(1)).re);
      }),
    );
  }

  withDensities(frame: Frame): Frame {
    const { model } = this;
    // The frame exists because the runner, which samples at the same times, had enough of them.
    const row = this.#series.at(frame.time, true);
    if (!row) return frame;
    const first = this.#carrier === undefined;
    this.#carrier ??= frame.energy;
    let end = 0;
    const densities = this.#lists.map((modes): Snapshot => {
      const size = modes.reduce((all, mode) => all * model.space.sizes[mode], 1);
      const phases = this.propagator.ownSteps ? undefined : this.#phases(frame);
      const values = model.space.names.states.map(() => {
        end += size;
        return [row.slice(end - size, end).map((value) => Math.max(0, value))];
      });
      return {
        ...densityAxes(model.space, modes),
        values,
        ...(phases && { phases }),
        ...((first || model.timeDependent) && { potential: potentialCut(model, modes, this.#through, frame.time) }),
      };
    });
    return { ...frame, densities };
  }
}

/** The same steps, with the densities that `model.watch` asks for. */
export function* watched<Value>(model: Model, propagator: Propagator, steps: Steps<Value>): Steps<Value> {
  try {
    const watcher = new Watcher(model, propagator);
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      const { frames } = step.value;
      if (propagator.ownSteps || frames.length > 0) watcher.sample();
      yield { ...step.value, frames: frames.map((frame) => watcher.withDensities(frame)) };
    }
  } finally {
    steps.return(undefined as Value);
  }
}
