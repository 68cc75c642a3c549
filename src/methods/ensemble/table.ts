// An ensemble's tally, read as means with standard errors, and as the fields of a result.

import { TALLY_HEAD } from "../../../bindings/swarm.ts";
import { InputError } from "../../model/errors.ts";
import type { Means } from "../../model/keys/trajectories.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";

export interface Estimate {
  mean: number[];
  /** Its standard error. */
  error: number[];
}

/** The largest error of a series is seldom more than this many standard errors. */
export const COVERAGE = 3;

/**
 * Columns are known by their names, and one that is missing is 0. A column `c` beside `c + weight` stands for its mean
 * over that of `weight`; the third column gives their covariance.
 */
export class Table {
  readonly failed: number;
  /** The samples that have values. */
  readonly count: number;
  readonly #values: ArrayLike<number>;

  constructor(
    readonly names: readonly string[],
    readonly times: readonly number[],
    readonly drawn: number,
    tally: ArrayLike<number>,
  ) {
    this.#values = tally;
    this.failed = tally[0];
    this.count = drawn - tally[1];
    if (this.count === 0)
      throw new InputError(
        "No trajectory could start: the potential is not finite there, or it is out of bounds.",
        "start",
      );
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  /** The mean and the variance among the samples. */
  moments(name: string): { mean: number; variance: number }[] {
    const column = this.names.indexOf(name);
    const { count, drawn } = this;
    return this.times.map((_, time) => {
      if (column < 0) return { mean: 0, variance: 0 };
      const at = TALLY_HEAD + 2 * (time * this.names.length + column);
      // A sample that never had values was tallied as 0.
      const mean = this.#values[at] * (drawn / count);
      const squares = this.#values[at + 1] - (mean * mean * count * (drawn - count)) / drawn;
      return { mean, variance: count > 1 ? Math.max(0, squares) / (count - 1) : 0 };
    });
  }

  estimate(name: string): Estimate {
    let moments = this.moments(name);
    if (this.has(`${name} + weight`)) {
      const [weights, sums] = [this.moments("weight"), this.moments(`${name} + weight`)];
      moments = moments.map(({ mean, variance }, time) => {
        const weight = weights[time];
        if (weight.mean === 0) return { mean: 0, variance: 0 };
        const ratio = mean / weight.mean;
        const covariance = (sums[time].variance - variance - weight.variance) / 2;
        const spread = variance - 2 * ratio * covariance + ratio * ratio * weight.variance;
        return { mean: ratio, variance: Math.max(0, spread) / (weight.mean * weight.mean) };
      });
    }
    return {
      mean: moments.map(({ mean }) => mean),
      error: moments.map(({ variance }) => Math.sqrt(variance / this.count)),
    };
  }
}

function meansOf({ space, expectations }: Model, table: Table, part: keyof Estimate): Means {
  const series = (name: string): number[] => table.estimate(name)[part];
  const complexSeries = (name: string): { re: number[]; im: number[] } => ({
    re: series(`${name} re`),
    im: series(`${name} im`),
  });
  const squares = table.estimate("squared norm");
  const norm = squares.mean.map((square) => (table.has("squared norm") ? Math.sqrt(square) : 1));
  const gaps = table.names.filter((name) => name.startsWith("gap "));
  return {
    norm: part === "mean" ? norm : squares.error.map((error, time) => error && error / (2 * norm[time])),
    energy: series("energy"),
    populations: space.names.states.map((_, state) => series(`population ${state}`)),
    ...(expectations.size > 0 && {
      expectations: Object.fromEntries(
        [...expectations.keys()].map((name, index) => [name, complexSeries(`expectation ${index}`)]),
      ),
    }),
    ...(table.has("correlation re") && { autocorrelation: complexSeries("correlation") }),
    ...(table.has("response") && { response: series("response") }),
    ...(gaps.length > 0 && { gaps: gaps.map(series) }),
  };
}

export const peak = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The result's series. Its error is that of sampling alone; a response's is relative to its largest value. */
export function findingsOf(model: Model, table: Table): Findings & { error: NonNullable<Findings["error"]> } {
  const { autocorrelation, ...means } = meansOf(model, table, "mean");
  const standardErrors = meansOf(model, table, "error");
  const { populations = [], response } = standardErrors;
  const largest = response
    ? peak(response) / (peak(means.response ?? []) || 1)
    : peak([...populations, ...Object.values(standardErrors.autocorrelation ?? {})].map(peak));
  const time = [...table.times];
  return {
    time,
    ...means,
    ...(autocorrelation && { autocorrelation: { time: time.map((at) => at - time[0]), ...autocorrelation } }),
    standardErrors,
    error: { estimate: COVERAGE * largest, kind: "sampling" },
    warnings: [],
  };
}
