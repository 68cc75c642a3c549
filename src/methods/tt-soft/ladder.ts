// Ever finer runs on a train. Each lowers the threshold, shortens the step and raises the cap on the ranks if that was
// near, so that the difference between two runs shows all three errors.

import type { Carry } from "../../model/carry.ts";
import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Ladder, Propagator, Request } from "../method.ts";
import type { Densities } from "./coverage.ts";
import { orderOf } from "./order.ts";
import { SoftPropagator } from "./propagator.ts";
import { LEAST_THRESHOLD, phaseFor, startDensities } from "./settings.ts";

export const PILOT_RANK = 8;
const PILOT_THRESHOLD = 0.02;
/** Below this threshold, five kicks in a step of fourth order are cheaper than short steps of second order. */
const FOURTH_ORDER_BELOW = 1e-4;
/** Of a run's step to the last one's. Where that is the main error it must fall as fast as the estimate assumes. */
const STEP_RATIOS = { capped: 0.72, free: 0.58 } as const;
/** The bias that a cap gives the populations falls little faster than the cap rises. */
const CAPPED_RATIO = 0.55;
/** The part of the tolerance that the fit of a potential may use. */
const FIT_SHARE = 0.1;

/** The state and its copies, and the largest projected core of a product, if the propagator has a like rank. */
export function trainBytes(sizes: readonly number[], mostRank: number): number {
  const bonds = (list: readonly number[]): number[] => {
    let rank = 1;
    return list.map((size) => {
      const before = rank;
      rank = Math.min(mostRank, rank * size);
      return before;
    });
  };
  const [lefts, rights] = [bonds(sizes), bonds(sizes.toReversed()).reverse()];
  const cores = sizes.map(
    (size, site) => Math.min(lefts[site], size * rights[site]) * size * Math.min(rights[site], size * lefts[site]),
  );
  return 16 * (6 * sum(cores) + 2 * mostRank * cores.reduce((a, b) => Math.max(a, b)));
}

export class SoftLadder implements Ladder {
  #model: Model;
  #request: Request & { tolerance: number };
  #order: readonly number[];
  /** Where the last run has been. */
  #densities: Densities | undefined;
  #cap = PILOT_RANK;
  #threshold = PILOT_THRESHOLD;
  #aligned = false;
  #last: { capped: boolean; step: number; fourthOrder: boolean; rank: number } | undefined;
  #current: SoftPropagator | undefined;

  constructor(model: Model, request: Request & { tolerance: number }) {
    this.#model = model;
    this.#request = request;
    this.#order = orderOf(model, startDensities(model));
  }

  next(): Propagator | undefined {
    const [model, threshold, last] = [this.#model, this.#threshold, this.#last];
    const sizes = this.#order.map((mode) => model.space.sizes[mode]);
    const expected = Math.min(this.#cap, 2 * (last?.rank ?? Infinity));
    if (trainBytes(sizes, expected) > this.#request.memory || threshold < LEAST_THRESHOLD) return undefined;
    const fourthOrder = model.hermitian && threshold < FOURTH_ORDER_BELOW;
    const phase = phaseFor(threshold, fourthOrder);
    this.#current = new SoftPropagator(model, {
      order: this.#order,
      densities: this.#densities ?? startDensities(model),
      phase,
      // Output times can hold two runs to one step, whose error their difference would then not show.
      longestStep:
        last?.fourthOrder === fourthOrder ? last.step * STEP_RATIOS[last.capped ? "capped" : "free"] : undefined,
      aligned: this.#aligned,
      fourthOrder,
      threshold,
      mostRank: this.#cap,
      fitError: FIT_SHARE * this.#request.tolerance,
    });
    return this.#current;
  }

  learn(shorterSteps: boolean): void {
    const { settings, step, largestRank: rank, densities } = this.#current as SoftPropagator;
    const { tolerance } = this.#request;
    const capped = rank >= this.#cap;
    // A goal far below is reached by fewer and longer strides.
    const far = this.#threshold > 4 * tolerance;
    const growth = far ? 2 : 1.5;
    if (growth * rank > this.#cap) this.#cap = Math.ceil(growth * this.#cap);
    // While the cap holds the ranks down it causes most of the error, and the rest need only keep pace.
    this.#threshold /= capped ? (far ? 4 : 2) : Math.max(3, Math.min(30, this.#threshold / (3 * tolerance)));
    this.#aligned ||= shorterSteps;
    this.#densities = densities;
    this.#last = { capped, step, fourthOrder: settings.fourthOrder, rank };
  }

  get leastRatio(): number | undefined {
    return this.#last?.capped ? CAPPED_RATIO : undefined;
  }

  rebase(model: Model): void {
    this.#model = model;
    this.#densities = undefined;
  }

  carry(carry: Carry): void {
    [this.#request, this.#last] = carry("request", [this.#request, this.#last] as const);
    [this.#order, this.#densities] = carry("train", [this.#order, this.#densities] as const);
    [this.#cap, this.#threshold, this.#aligned] = carry("settings", [
      this.#cap,
      this.#threshold,
      this.#aligned,
    ] as const);
  }
}
