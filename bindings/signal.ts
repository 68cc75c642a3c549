// The kernels of `assembly/signal`.

import { kernels } from "./instance.ts";
import { scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  fourierSum(
    count: number,
    times: number,
    signal: number,
    first: number,
    spacing: number,
    points: number,
    sums: number,
  ): void;
}

/** result[k] = sum_j signal[j] exp(i (first + k spacing) times[j]) */
export function fourierSum(
  times: readonly number[],
  signal: Tensor,
  first: number,
  spacing: number,
  points: number,
): Tensor {
  if (signal.size !== times.length) throw new RangeError(`${times.length} times meet ${signal.size} values.`);
  return scope(() => {
    const [at, values, sums] = [Tensor.from([times.length], times), signal.withPlanes(2), Tensor.empty([points], 2)];
    kernels<Kernels>().fourierSum(times.length, at.pointer, values.pointer, first, spacing, points, sums.pointer);
    return sums;
  });
}
