// An ensemble's tally, read as means with standard errors, and as the fields of a result.

import { TALLY_HEAD } from "../../../bindings/swarm.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Means } from "../../model/keys/trajectories.ts";
import { largestMagnitude } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";

interface Estimate {
  mean: number[];
  /** Its standard error. */
  error: number[];
}

/** The largest error of a series is seldom more than this many standard errors. */
const COVERAGE = 3;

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
  const ofState = table.names.some((name) => name.startsWith("population "));
  return {
    ...(ofState && {
      norm: part === "mean" ? norm : squares.error.map((error, time) => error && error / (2 * norm[time])),
      energy: series("energy"),
      populations: space.names.states.map((_, state) => series(`population ${state}`)),
    }),
    ...(ofState &&
      expectations.size > 0 && {
        expectations: Object.fromEntries(
          [...expectations.keys()].map((name, index) => [name, complexSeries(`expectation ${index}`)]),
        ),
      }),
    ...(table.has("correlation re") && { autocorrelation: complexSeries("correlation") }),
    ...(table.has("dipole correlation re") && { dipoleCorrelation: complexSeries("dipole correlation") }),
    ...(table.has("response") && { response: series("response") }),
    ...(gaps.length > 0 && { gaps: gaps.map(series) }),
  };
}

/** The columns of an ensemble whose samples are wave functions. */
export const namesOf = ({ space, expectations }: Model, correlates: boolean): string[] => [
  "squared norm",
  "energy",
  ...space.names.states.map((_, state) => `population ${state}`),
  ...[...expectations.keys()].flatMap((_, index) => [`expectation ${index} re`, `expectation ${index} im`]),
  ...(correlates ? ["correlation re", "correlation im"] : []),
];

/** One run's series as such columns. Its autocorrelation must have the times of the others. */
export function columnsOf(means: Means): Map<string, number[] | undefined> {
  const { norm, energy, populations = [], expectations = {}, autocorrelation, response, gaps = [] } = means;
  return new Map([
    ["squared norm", norm?.map((value) => value * value)],
    ["energy", energy],
    ...populations.map((series, state) => [`population ${state}`, series] as const),
    ...Object.values(expectations).flatMap(({ re, im }, index) => [
      [`expectation ${index} re`, re] as const,
      [`expectation ${index} im`, im] as const,
    ]),
    ["correlation re", autocorrelation?.re],
    ["correlation im", autocorrelation?.im],
    ["response", response],
    ...gaps.map((series, state) => [`gap ${state}`, series] as const),
  ]);
}

/** The tally of one sample, whose columns are series or constants. */
export function tallyOf(
  names: readonly string[],
  times: number,
  columns: ReadonlyMap<string, number[] | number | undefined>,
): Tensor {
  const tally = Tensor.zeros([1, TALLY_HEAD + 2 * times * names.length], 1);
  const values = tally.re;
  for (const [column, name] of names.entries()) {
    const series = columns.get(name) ?? 0;
    for (let time = 0; time < times; time++)
      values[TALLY_HEAD + 2 * (time * names.length + column)] = typeof series === "number" ? series : series[time];
  }
  return tally;
}

/** The weights at the edges of the grids, as constant columns. */
export const edgeColumns = (weights: readonly EdgeWeight[]): [string, number][] =>
  weights.flatMap(({ position, momentum }, mode) => [
    [`position ${mode}`, position],
    [`momentum ${mode}`, momentum],
  ]);

export const edgeNames = ({ space }: Model): string[] =>
  space.modes.flatMap((_, mode) => [`position ${mode}`, `momentum ${mode}`]);

export const edgesIn = ({ space }: Model, table: Table): EdgeWeight[] =>
  space.modes.map((_, mode) => ({
    position: table.moments(`position ${mode}`)[0].mean,
    momentum: table.moments(`momentum ${mode}`)[0].mean,
  }));

/** The result's series. Its error is that of sampling alone; a response's is relative to its largest value. */
export function findingsOf(model: Model, table: Table): Findings & { error: NonNullable<Findings["error"]> } {
  const { autocorrelation, ...means } = meansOf(model, table, "mean");
  const standardErrors = meansOf(model, table, "error");
  const { populations = [], response } = standardErrors;
  const largest = response
    ? largestMagnitude(response) / (largestMagnitude(means.response ?? []) || 1)
    : largestMagnitude([...populations, ...Object.values(standardErrors.autocorrelation ?? {})].map(largestMagnitude));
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
