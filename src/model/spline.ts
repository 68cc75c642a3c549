import { InputError } from "./errors.ts";

export interface Spline {
  at(x: number): number;
  /** The least distance between two knots. */
  spacing: number;
  /** x, y and the second derivative of each, in turn. */
  knots: readonly number[];
}

/** The natural cubic spline through a table. It refuses to extrapolate. */
export function naturalSpline(x: readonly number[], y: readonly number[], path: string): Spline {
  const n = x.length;
  if (n < 2 || y.length !== n)
    throw new InputError(`A curve needs as many y as x, and two or more; it has ${y.length} and ${n}.`, path);
  const widths = x.slice(1).map((right, i) => right - x[i]);
  const descent = widths.findIndex((width) => !(width > 0));
  if (descent >= 0)
    throw new InputError(`The x of a curve must ascend, but ${x[descent + 1]} follows ${x[descent]}.`, path);
  // The second derivatives solve a tridiagonal system.
  const curvatures = new Array<number>(n).fill(0);
  const multipliers = new Array<number>(n).fill(0);
  for (let i = 1; i < n - 1; i++) {
    const pivot = 2 * (widths[i - 1] + widths[i]) - widths[i - 1] * multipliers[i - 1];
    const bend = (y[i + 1] - y[i]) / widths[i] - (y[i] - y[i - 1]) / widths[i - 1];
    multipliers[i] = widths[i] / pivot;
    curvatures[i] = (6 * bend - widths[i - 1] * curvatures[i - 1]) / pivot;
  }
  for (let i = n - 2; i > 0; i--) curvatures[i] -= multipliers[i] * curvatures[i + 1];
  const slack = 1e-9 * (x[n - 1] - x[0]);
  const at = (point: number): number => {
    if (!(point >= x[0] - slack && point <= x[n - 1] + slack)) {
      throw new InputError(`The curve is needed at ${point}, but it reaches from ${x[0]} to ${x[n - 1]}.`, path);
    }
    let low = 0;
    for (let high = n - 1; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (x[middle] <= point) low = middle;
      else high = middle;
    }
    const b = (point - x[low]) / widths[low];
    const a = 1 - b;
    const cubic = (a * a - 1) * a * curvatures[low] + (b * b - 1) * b * curvatures[low + 1];
    return a * y[low] + b * y[low + 1] + (cubic * widths[low] * widths[low]) / 6;
  };
  const knots = x.flatMap((point, i) => [point, y[i], curvatures[i]]);
  return { at, knots, spacing: widths.reduce((least, width) => Math.min(least, width)) };
}
