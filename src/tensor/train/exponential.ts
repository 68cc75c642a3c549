// exp(A) at every point of a grid, by scaling and squaring (Greene and Batista, J. Chem. Theory Comput. 13, 4034 (2017),
// section 2.3.3). Trains are rounded in a measure, so that no rank is spent where the wave function never goes.

import { complex } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { type Multiplier, roundedProduct } from "./product.ts";
import { type Measure, rankFor, round } from "./round.ts";
import { drawn, entries, release, scaled, sizesOf, sum, type Train, uniform } from "./train.ts";

/** The series is summed where the exponent is about this large, at the most. */
const SERIES_RANGE = 0.35;
const SAMPLES = 1024;
/** Where a bond has few singular values, two accuracies cut the same ones, and no comparison would show the error. */
const CHEAP_RANK = 8;
const LEAST_ERROR = 1e-14;

interface ExponentialGoal {
  measure: Measure;
  /** The function 1, or the unit matrix. */
  unit: Train;
  /** The root mean square error. */
  error: number;
  mostRank: number;
}

/** The result is centred in the measure. */
export function exponential({ train, matrixAt }: Multiplier, goal: ExponentialGoal): Multiplier {
  const { measure, mostRank } = goal;
  const result = scope(() => {
    const unit = measure.weighted(goal.unit);
    const norm = round(unit, {}).train[0].norm();
    const whole = round(measure.weighted(train), { absolute: (goal.error * norm) / 2, cheapRank: CHEAP_RANK }).train;
    const typical = whole[0].norm() / norm;
    const largest = entries(measure.unweighted(whole), drawn(sizesOf(train).map(uniform), SAMPLES, 0)).largest();
    let [squarings, part] = [0, 1];
    for (; part * Math.max(largest, 2 * typical) > SERIES_RANGE; part /= 2) squarings++;
    // Terms of second order grow fourfold at each squaring, and so may the error. If they were cut in the early
    // stages alone, the result would be above 1 in magnitude everywhere, and that adds up over many steps.
    let error = Math.max(LEAST_ERROR, (part * part * goal.error) / 2);
    const range = part * Math.max(Math.sqrt(largest * typical), 2 * typical);
    let order = 1;
    for (let next = (part * typical * range) / 2; next > error / 30; next *= range / (order + 1)) order++;

    let key = 0;
    const times = (factor: Train, other: Train, allowed: number): Train =>
      roundedProduct({ train: measure.unweighted(factor), matrixAt }, other, {
        rank: (values) => rankFor(values, { absolute: allowed * norm, cheapRank: CHEAP_RANK }, train.length - 1),
        resolution: allowed / Math.sqrt(train.length),
        mostRank,
        normalised: true,
        key: key++,
      }).train;
    const exponent = scaled(whole, complex(part));
    let power = scaled(unit, complex(1));
    const replace = (next: () => Train): void => {
      const before = power;
      power = scope(next);
      release(before);
    };
    for (let n = order; n >= 1; n--) {
      // In Horner's scheme the inner brackets are yet to be multiplied by small numbers.
      const absolute = n > 1 ? error : error / 2;
      replace(() => {
        const term = n === order ? exponent : times(exponent, power, absolute / 2);
        return round(sum(unit, term, complex(1 / n)), { absolute: absolute * norm, cheapRank: CHEAP_RANK }).train;
      });
    }
    for (; squarings > 0; squarings--) {
      error *= 4;
      replace(() => times(power, power, error));
    }
    return measure.unweighted(power);
  });
  return { train: result, matrixAt };
}
