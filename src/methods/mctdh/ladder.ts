// Ever finer MCTDH runs: more functions where the natural populations ask for them, and shorter steps.

import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { Ladder, Propagator } from "../method.ts";
import { firstCount, grown, layoutBytes } from "./counts.ts";
import { MctdhPropagator } from "./propagator.ts";
import { BEST_ACCURACY, type MctdhSettings, readSettings } from "./settings.ts";

/** A rung. Two runs with the same steps hide the error of those, so a rung reports it or the next has shorter ones. */
class Rung extends MctdhPropagator {
  /** The steps' errors are reported while their sum is below this. */
  negligible = 0;

  override findings(): Findings {
    const estimate = this.stepErrors;
    return { ...super.findings(), ...(estimate <= this.negligible && { error: { estimate, kind: "convergence" } }) };
  }
}

export class MctdhLadder implements Ladder {
  #settings: MctdhSettings;
  #current: Rung | undefined;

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
    this.#current.negligible = this.model.task.kind === "propagate" ? this.tolerance / 4 : -1;
    return this.#current;
  }

  learn(): void {
    const { lastPopulations, steps, stepErrors, negligible } = this.#current as Rung;
    const { task } = this.model;
    const settings = { ...this.#settings, layout: grown(this.#settings.layout, lastPopulations) };
    if (task.kind === "propagate" && stepErrors > negligible) {
      settings.accuracy = Math.max(BEST_ACCURACY, settings.accuracy / 2);
      settings.longestStep = (0.8 * (task.until - task.from)) / steps;
    }
    this.#settings = settings;
  }
}
