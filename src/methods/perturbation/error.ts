// The size of what second order leaves out. It is an estimate from the size of the second order itself, and no bound.

import type { Effective } from "./effective.ts";
import { quantaOf, type State } from "./ladder.ts";

const SHARE = 0.25;

/**
 * If the second order moves a frequency w by s, the fourth moves it by about s^2 / w. The cubic and quartic parts of s
 * enter by their magnitudes: they cancel at second order for a bond, but need not at fourth.
 */
export function errorEstimator(effective: Effective): (state: State) => number {
  const { frequencies } = effective;
  const sizes = frequencies.map((_, k) =>
    frequencies.map((_, l) => {
      const { quartic, cubic } = effective.anharmonicity(k, l);
      return (Math.abs(quartic) + Math.abs(cubic)) * (k === l ? 2 : 1);
    }),
  );
  return (state) => {
    const filling = frequencies.map((_, mode) => quantaOf(state, mode) + 0.5);
    return filling.reduce((sum, n, k) => {
      const shift = filling.reduce((total, other, l) => total + sizes[k][l] * other, 0);
      // No more than the mode's whole energy.
      return sum + n * Math.min(frequencies[k], (SHARE * shift * shift) / frequencies[k]);
    }, 0);
  };
}
