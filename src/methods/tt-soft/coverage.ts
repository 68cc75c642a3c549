// Where the potential propagator must be accurate: a density and a window of points for each site. They are widened
// whenever the wave function is about to leave them.

import { pow } from "../../../bindings/elementary.ts";
import { sum } from "../../model/lists.ts";
import { Measure } from "../../tensor/train/round.ts";
import { type Train, uniform } from "../../tensor/train/train.ts";

export type Densities = readonly (readonly number[])[];

/** The points of a site from `first` to before `end`. */
export interface Window {
  first: number;
  end: number;
}

/** The measure is this power of the densities: a product of them would underrate the corners of correlated modes. */
const TEMPERING = 0.55;
/** The mean of density over measure. By Cauchy and Schwarz, its root bounds the mean error over the rms error. */
const MOST_DIVERGENCE = 4;
/** A new window leaves out this part of the weight that it may. */
const MARGIN = 1e-3;
const LEAST_WEIGHT = 1e-20;

export function normalised(values: readonly number[]): number[] {
  const total = sum(values);
  return total > 0 ? values.map((value) => value / total) : uniform(values.length);
}

/** The least part of a window that leaves out less than a weight, and a point more at each end. */
function trimmed(density: readonly number[], within: Window, weight: number): Window {
  let { first, end } = within;
  for (let left = weight; end - first > 1 && Math.min(density[first], density[end - 1]) < left; )
    left -= density[first] < density[end - 1] ? density[first++] : density[--end];
  return { first: Math.max(within.first, first - 1), end: Math.min(within.end, end + 1) };
}

export class Coverage {
  readonly measure: Measure;
  readonly #windows: Window[];

  /** By site. A weight of `outside` may lie beyond each window. The electronic states count alike. */
  constructor(
    readonly densities: Densities,
    readonly outside: number,
    readonly matrixAt: number | undefined,
  ) {
    this.#windows = densities.map((density, site) =>
      site === matrixAt
        ? { first: 0, end: density.length * density.length }
        : trimmed(density, { first: 0, end: density.length }, MARGIN * outside),
    );
    this.measure = new Measure(
      this.#windows.map(({ first, end }, site) =>
        site === matrixAt
          ? uniform(end)
          : normalised(densities[site].slice(first, end).map((value) => pow(value + LEAST_WEIGHT, TEMPERING))),
      ),
    );
  }

  /** Itself, or a wider one if it does not cover these densities. */
  including(densities: Densities): Coverage {
    const covered = densities.every((density, site) => {
      if (site === this.matrixAt) return true;
      const [{ first, end }, measure] = [this.#windows[site], this.measure.densities[site]];
      const divergence = sum(measure.map((weight, at) => (density[first + at] * density[first + at]) / weight));
      return divergence <= MOST_DIVERGENCE && sum(density.toSpliced(first, end - first)) <= this.outside;
    });
    if (covered) return this;
    const mixed = densities.map((density, site) => density.map((value, at) => (value + this.densities[site][at]) / 2));
    return new Coverage(mixed, this.outside, this.matrixAt);
  }

  /** The parts of its windows that hold these densities. The electronic site has none. */
  occupied(densities: Densities): (Window | undefined)[] {
    return densities.map((density, site) =>
      site === this.matrixAt ? undefined : trimmed(density, this.#windows[site], this.outside),
    );
  }

  /** A function on the whole grids, in the windows. */
  restricted(train: Train): Train {
    return this.#windows.map(({ first, end }, site) => train[site].slice(1, first, end - first));
  }

  /** A function in the windows, in parts of them. It may share cores with the given one. */
  narrowed(train: Train, parts: readonly (Window | undefined)[]): Train {
    return parts.map((part, site) =>
      part ? train[site].slice(1, part.first - this.#windows[site].first, part.end - part.first) : train[site],
    );
  }
}
