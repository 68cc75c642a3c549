// The flux-side correlation function, and where it is flat.

/** A window runs from this part of its end to its end. Its spread is then all that a tail like 1 / t^2 has left. */
const WINDOW = 0.7;
const LEAST_END = 8;

export interface Plateau {
  /** The numbers of its first and last sample. */
  from: number;
  to: number;
  value: number;
  /** Between the highest and the lowest value in it. */
  spread: number;
}

/** Of an even function: the trapezoidal rule, with two terms of Euler and Maclaurin at the upper end. */
export function integrated(values: readonly number[], step: number): number[] {
  const padded = [values[2], values[1], ...values];
  for (const _ of [1, 2]) {
    const [a, b, c, d] = padded.slice(-4);
    padded.push(4 * d - 6 * c + 4 * b - a);
  }
  let sum = 0;
  return values.map((value, at) => {
    if (at > 0) sum += (values[at - 1] + value) / 2;
    const [near, far] = [padded[at + 3] - padded[at + 1], padded[at + 4] - padded[at]];
    return step * (sum - near / 24 + (11 * (far - 2 * near)) / 1440);
  });
}

export function windowAt(curve: readonly number[], to: number): Plateau {
  const from = Math.floor(WINDOW * to);
  let [lowest, highest] = [curve[to], curve[to]];
  for (let at = from; at < to; at++) [lowest, highest] = [Math.min(lowest, curve[at]), Math.max(highest, curve[at])];
  return { from, to, value: curve[to], spread: highest - lowest };
}

/** Its spread, relative to its value or to `scale` if that is larger. */
export const roughness = ({ value, spread }: Plateau, scale = 0): number =>
  spread === 0 ? 0 : spread / Math.max(Math.abs(value), scale);

export function flattest(curve: readonly number[], scale = 0): Plateau {
  let best = windowAt(curve, curve.length - 1);
  for (let to = curve.length - 2; to >= LEAST_END; to -= 1 + (to >> 7)) {
    const window = windowAt(curve, to);
    if (roughness(window, scale) < roughness(best, scale)) best = window;
  }
  return best;
}

/** What the integral up to sample `to` gains from every second sample. */
export function quadratureError(values: readonly number[], step: number, to: number): number {
  const half = to >> 1;
  const sparse = integrated(
    values.filter((_, at) => at % 2 === 0),
    2 * step,
  );
  return Math.abs(sparse[half] - integrated(values, step)[2 * half]);
}
