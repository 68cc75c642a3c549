// The size of what second order leaves out. It is an estimate from the size of the second order itself, and no bound.

import type { Effective } from "./effective.ts";
import { quantaOf, type State } from "./ladder.ts";

const SHARE = 0.25;
/** A quartic oscillator's next order is (17 n^3 + 67 n / 4) / 36 n^2 times s^2 / w, with n = v + 1/2. */
const QUARTIC_SHARE = 17 / 36;

/**
 * If the second order moves a frequency w by s, the fourth moves it by about s^2 / w. The cubic and quartic parts of s
 * enter by their magnitudes: they cancel at second order for a bond, but need not at fourth. Where the quartic part is
 * the larger, nothing cancels its excess at fourth order either, and the share of that is known.
 */
export function errorEstimator(effective: Effective): (state: State) => number {
  const { frequencies } = effective;
  const [sizes, excesses] = [1, -1].map((sign) =>
    frequencies.map((_, k) =>
      frequencies.map((_, l) => {
        const { quartic, cubic } = effective.anharmonicity(k, l);
        return Math.max(0, Math.abs(quartic) + sign * Math.abs(cubic)) * (k === l ? 2 : 1);
      }),
    ),
  );
  return (state) => {
    const filling = frequencies.map((_, mode) => quantaOf(state, mode) + 0.5);
    const shiftBy = (row: readonly number[]): number => filling.reduce((total, other, l) => total + row[l] * other, 0);
    return filling.reduce((sum, n, k) => {
      const [shift, excess] = [shiftBy(sizes[k]), shiftBy(excesses[k])];
      const square = Math.max(SHARE * shift * shift, QUARTIC_SHARE * (1 + 1 / (n * n)) * excess * excess);
      // No more than the mode's whole energy.
      return sum + n * Math.min(frequencies[k], square / frequencies[k]);
    }, 0);
  };
}
