// Ever finer MCTDH runs: more functions where the natural populations ask for them, and shorter steps.

import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { Ladder, Propagator } from "../method.ts";
import { firstCount, grown, layoutBytes, worstPopulation } from "./counts.ts";
import { MctdhPropagator } from "./propagator.ts";
import { BEST_ACCURACY, type MctdhSettings, readSettings } from "./settings.ts";

/** Cuts an error of second order to a third. */
const SHORTER = 0.58;

/** A rung. Two runs with the same steps hide the error of those, so it reports that unless its steps are shorter. */
class Rung extends MctdhPropagator {
  reportsSteps = false;

  override findings(): Findings {
    const estimate = this.stepErrors;
    return { ...super.findings(), ...(this.reportsSteps && { error: { estimate, kind: "convergence" } }) };
  }
}

export class MctdhLadder implements Ladder {
  #settings: MctdhSettings;
  #current: Rung | undefined;
  #shortened = false;

  constructor(
    readonly model: Model,
    readonly memory: number,
    readonly tolerance: number,
  ) {
    const settings = readSettings(model, firstCount(model.space.modes.length));
    const accuracy = model.task.kind === "propagate" ? Math.max(BEST_ACCURACY, Math.min(1e-3, tolerance / 4)) : 1e-4;
    this.#settings = { ...settings, accuracy };
  }

  next(): Propagator | undefined {
    if (layoutBytes(this.#settings.layout) > this.memory) return undefined;
    this.#current = new Rung(this.model, this.#settings);
    this.#current.reportsSteps = this.model.task.kind === "propagate" && !this.#shortened;
    return this.#current;
  }

  carry(carry: Carry): void {
    const { layout, ...rest } = this.#settings;
    this.#settings = { ...carry("settings", rest), layout: layout.carried(carry) };
    this.#shortened = carry("shortened", this.#shortened);
  }

  learn(): void {
    const { lastPopulations, steps, stepErrors } = this.#current as Rung;
    const { task } = this.model;
    const settings = { ...this.#settings, layout: grown(this.#settings.layout, lastPopulations) };
    // Until the counts come near the tolerance, shorter steps would be wasted.
    const near = worstPopulation(this.#settings.layout, lastPopulations) < this.tolerance / 10;
    this.#shortened = near && stepErrors > this.tolerance / 4;
    if (task.kind === "propagate" && this.#shortened) {
      settings.accuracy = Math.max(BEST_ACCURACY, settings.accuracy * SHORTER * SHORTER * SHORTER);
      settings.longestStep = (SHORTER * (task.until - task.from)) / steps;
    }
    this.#settings = settings;
  }
}
