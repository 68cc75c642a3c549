// Fourier sums of a signal whose times need not be evenly spaced.

import { Doubles } from "../runtime/arrays";

/** A rotation by repeated multiplication is set right again after this many energies. */
const ROTATIONS = 256;

/** sums[k] = sum_j signal[j] exp(i (first + k spacing) times[j]). `signal` and `sums` are complex. */
export function fourierSum(
  count: i32,
  times: Doubles,
  signal: Doubles,
  first: f64,
  spacing: f64,
  points: i32,
  sums: Doubles,
): void {
  sums.clear(2 * points);
  for (let j = 0; j < count; j++) {
    const turnRe = Math.cos(spacing * times[j]);
    const turnIm = Math.sin(spacing * times[j]);
    for (let start = 0; start < points; start += ROTATIONS) {
      const angle = (first + <f64>start * spacing) * times[j];
      const cosine = Math.cos(angle);
      const sine = Math.sin(angle);
      let re = signal[j] * cosine - signal[count + j] * sine;
      let im = signal[j] * sine + signal[count + j] * cosine;
      for (let k = start; k < min(points, start + ROTATIONS); k++) {
        sums[k] += re;
        sums[points + k] += im;
        const next = re * turnRe - im * turnIm;
        im = re * turnIm + im * turnRe;
        re = next;
      }
    }
  }
}
