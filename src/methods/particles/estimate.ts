// Maximum-likelihood estimates of a parameter from counted particles.

import { log } from "../../../bindings/elementary.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Estimate } from "../../model/keys/particles.ts";
import { sum } from "../../model/lists.ts";
import type { Estimation } from "./plan.ts";

const SCANNED_VALUES = 401;
const REFINEMENTS = 40;
/** Stands in for the probability of what cannot happen. */
const FLOOR = 1e-300;
const MOST_INTERPOLATION_ERROR = 1e-4;
/** Logarithms of likelihoods that are nearer than this cannot be told apart with any confidence. */
const RIVAL_GAP = 2;

type Distribution = (value: number) => number[];

/** The polynomial through Chebyshev points, in barycentric form (Berrut and Trefethen, SIAM Rev. 46, 501 (2004)). */
function interpolated(values: readonly number[], counts: readonly number[][]): Distribution {
  return (value) => {
    const exact = values.indexOf(value);
    if (exact >= 0) return counts[exact];
    const weights = values.map(
      (node, at) => ((at % 2 ? -1 : 1) * (at % (values.length - 1) ? 1 : 0.5)) / (value - node),
    );
    const total = sum(weights);
    return counts[0].map((_, count) => sum(weights.map((weight, at) => weight * counts[at][count])) / total);
  };
}

/** The size of the last two Chebyshev coefficients, which stands for those that are missing. */
function interpolationError(values: readonly number[], counts: readonly number[][]): number {
  const last = values.length - 1;
  const weights = values.map((_, at) => ((at % 2 ? -1 : 1) * (at % last ? 1 : 0.5)) / last);
  const scaled = values.map((value) => (2 * (value - values[0])) / (values[last] - values[0]) - 1);
  const sizes = counts[0].map(
    (_, count) =>
      Math.abs(sum(weights.map((weight, at) => weight * counts[at][count]))) +
      Math.abs(sum(weights.map((weight, at) => 2 * weight * scaled[at] * counts[at][count]))),
  );
  return sizes.reduce((a, b) => Math.max(a, b));
}

function histogramOf({ outcomes, shots, seed }: Estimation, truth: readonly number[]): number[] {
  const histogram = truth.map(() => 0);
  let total = 0;
  const cumulative = truth.map((probability) => (total += probability));
  const drawn = (uniform: number): number => cumulative.findIndex((below) => below >= (total * (1 + uniform)) / 2);
  for (const count of outcomes ?? Array.from(Tensor.random([shots], 1, seed).re, drawn)) histogram[count]++;
  return histogram;
}

/** Where a function is largest: the best of its scanned `heights`, refined by thirds between its neighbours. */
function peakOf(scan: readonly number[], heights: readonly number[], height: (value: number) => number): number {
  const best = heights.indexOf(Math.max(...heights));
  let [low, high] = [scan[Math.max(0, best - 1)], scan[Math.min(scan.length - 1, best + 1)]];
  for (let round = 0; round < REFINEMENTS; round++) {
    const [left, right] = [(2 * low + high) / 3, (low + 2 * high) / 3];
    if (height(left) < height(right)) low = left;
    else high = right;
  }
  return (low + high) / 2;
}

function doubtsOf(logarithm: readonly number[], error: number): string[] {
  const top = Math.max(...logarithm);
  const best = logarithm.indexOf(top);
  const likely = logarithm.map((height) => height > top - RIVAL_GAP);
  const flat = likely.every(Boolean);
  return [
    error > MOST_INTERPOLATION_ERROR &&
      `Between the samples of the estimate, probabilities are uncertain by ${error.toPrecision(2)}. Take more samples, or a narrower range.`,
    flat && "The counts say next to nothing about the parameter: its whole range is about equally likely.",
    !flat && best % (logarithm.length - 1) === 0 && "The most likely value lies at an end of the range. Widen it.",
    likely.filter((is, at) => is && !likely[at - 1]).length > 1 &&
      "The likelihood has several peaks of nearly equal height, so the estimate is ambiguous.",
  ].filter((doubt) => doubt !== false);
}

/** `counts` are the distributions at the estimation's values, and `truth` is that at the job's own. */
export function estimateOf(
  estimation: Estimation,
  counts: readonly number[][],
  truth: readonly number[],
): { estimate: Estimate; warnings: string[] } {
  const { values, shots } = estimation;
  const [from, span] = [values[0], values[values.length - 1] - values[0]];
  const distribution = interpolated(values, counts);
  const histogram = histogramOf(estimation, truth);
  const likelihood = (probabilities: readonly number[]): number =>
    sum(histogram.map((times, count) => (times ? times * log(Math.max(FLOOR, probabilities[count])) : 0)));
  const scan = Array.from({ length: SCANNED_VALUES }, (_, at) => from + (span * at) / (SCANNED_VALUES - 1));
  const scanned = scan.map(distribution);
  const logarithm = scanned.map(likelihood);
  const value = peakOf(scan, logarithm, (at) => likelihood(distribution(at)));
  const step = 1e-5 * span;
  const [below, here, above] = [value - step, value, value + step].map(distribution);
  const error = interpolationError(values, counts);
  const slopes = above.map((high, count) => (high - below[count]) / (2 * step));
  const information = sum(
    slopes.map((slope, count) => (here[count] > 1e-12 + error ? (slope * slope) / here[count] : 0)),
  );
  const fromOneShot = truth.map((_, count) => {
    const own = interpolated(
      values,
      counts.map((row) => [row[count]]),
    );
    return peakOf(
      scan,
      scanned.map((row) => row[count]),
      (at) => own(at)[0],
    );
  });
  const deviation = information > 0 ? { deviation: 1 / Math.sqrt(shots * information) } : {};
  return {
    estimate: { histogram, value, ...deviation, likelihood: { values: scan, logarithm }, fromOneShot },
    warnings: doubtsOf(logarithm, error),
  };
}
