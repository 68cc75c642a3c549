// What a harmonic bath does to a transition of the system, to second order in the cumulant.

import { Doubles } from "../runtime/arrays";

/**
 * For the correlation function C(t) = sum_k weights[k] exp(-i frequencies[k] t): the double integral of
 * C(s - s') exp(i gap (s - s')) over 0 < s' < s < t, for each gap (rows) and t = step, 2 step, ... (columns).
 */
export function bathInfluence(
  count: i32,
  frequencies: Doubles,
  weights: Doubles,
  gapCount: i32,
  gaps: Doubles,
  times: i32,
  step: f64,
  result: Doubles,
): void {
  const plane = gapCount * times;
  result.clear(2 * plane);
  for (let gap = 0; gap < gapCount; gap++) {
    for (let k = 0; k < count; k++) {
      const angle = (frequencies[k] - gaps[gap]) * step;
      const weight = weights[k] * step * step;
      const turnRe = Math.cos(angle);
      const turnIm = Math.sin(angle);
      let re: f64 = 1;
      let im: f64 = 0;
      for (let time = 1; time <= times; time++) {
        const next = re * turnRe - im * turnIm;
        im = re * turnIm + im * turnRe;
        re = next;
        const phase = angle * time;
        const at = gap * times + time - 1;
        // Near resonance the closed form cancels.
        const near = abs(phase) < 1e-3;
        result[at] += weight * (near ? 0.5 * time * time : (1 - re) / (angle * angle));
        result[plane + at] += weight * (near ? (-phase * time * time) / 6 : (im - phase) / (angle * angle));
      }
    }
  }
}
