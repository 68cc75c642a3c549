// A relevant region, in which alone a fit must meet its tolerance (section 9.2.3 of Meyer's Introduction to MCTDH).

import { mapBinary, mapUnary } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { type Expansion, valuesOf } from "./potfit.ts";

export interface Region {
  /** The error that each point may have on top of the tolerance. It is zero inside. */
  slack: Tensor;
  /** How far the iteration moves each point. It is less than the slack, which leaves room for the fit's own error. */
  limit: Tensor;
}

const MOMENTUM = 0.8;

/**
 * Undefined if no point lies inside. Where the energy is e above the region's edge, and the region is D deep, the
 * slack leaves 0.9 e D / (e + D) of that height standing: a fit may flatten a high wall, but can open no hole in it.
 */
export function regionBelow(energy: Tensor, edge: number): Region | undefined {
  return scope(() => {
    const height = mapBinary("-", energy, Tensor.from([], [edge]));
    const excess = mapUnary("ramp", height);
    const depth = height.add(excess, -1).largest();
    if (depth === 0) return undefined;
    const allBut = (part: number, most: number): Tensor =>
      scope(() =>
        mapBinary("/", excess, mapBinary("+", excess, Tensor.from([], [most])))
          .scale(-part * most)
          .add(excess),
      );
    return { slack: allBut(0.9, depth), limit: allBut(0.95, 2 * depth) };
  });
}

export function largestError(fitted: Tensor, values: Tensor, slack?: Tensor): number {
  return scope(() => {
    const error = mapBinary("-", fitted, values);
    return (slack ? mapUnary("ramp", mapUnary("abs", error).add(slack, -1)) : error).largest();
  });
}

/**
 * The iteration of eq. 9.37: what is fitted is the potential inside the region and the last fit outside. Here the fit
 * outside is clipped to the region's limit, and the steps have momentum.
 */
export class Reference {
  readonly target: Tensor;
  readonly #last: Tensor;

  constructor(
    readonly values: Tensor,
    readonly region: Region,
  ) {
    this.target = values.copy();
    this.#last = values.copy();
  }

  /** Moves the target on, and returns the fit's largest error. */
  follow(expansion: Expansion): number {
    return scope(() => {
      const { slack, limit } = this.region;
      const fitted = valuesOf(expansion);
      const largest = largestError(fitted, this.values, slack);
      const capped = mapBinary("min", fitted.add(this.values, -1), limit).scale(-1);
      const next = mapBinary("min", capped, limit).scale(-1).add(this.values);
      this.target
        .scale(0)
        .add(next, 1 + MOMENTUM)
        .add(this.#last, -MOMENTUM);
      this.#last.scale(0).add(next);
      return largest;
    });
  }
}
