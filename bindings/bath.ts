// The kernel of `assembly/bath`.

import { kernels } from "./instance.ts";
import { scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  bathInfluence(
    count: number,
    frequencies: number,
    weights: number,
    gapCount: number,
    gaps: number,
    times: number,
    step: number,
    result: number,
  ): void;
}

/** Of a correlation function sum_k weights[k] exp(-i frequencies[k] t). */
export interface Lines {
  frequencies: readonly number[];
  weights: readonly number[];
}

/** A row for each gap, and a column for each of `times` equal steps up to `until`. */
export function bathInfluence(lines: Lines, gaps: readonly number[], times: number, until: number): Tensor {
  return scope(() => {
    const [frequencies, weights, at] = [lines.frequencies, lines.weights, gaps].map(
      (values) => Tensor.from([values.length], values).pointer,
    );
    const result = Tensor.empty([gaps.length, times], 2);
    const count = lines.weights.length;
    kernels<Kernels>().bathInfluence(
      count,
      frequencies,
      weights,
      gaps.length,
      at,
      times,
      until / times,
      result.pointer,
    );
    return result;
  });
}
