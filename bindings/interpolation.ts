import { kernels } from "./instance.ts";
import { Block } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  interpolate(
    axes: number,
    sizes: number,
    knots: number,
    values: number,
    count: number,
    points: number,
    result: number,
  ): number;
}

/**
 * Cubic interpolation in `values`, whose axes stand one after another in `knots`. `points` has a row for each axis.
 * `beyond` is the index in `points` of a coordinate outside the table, or -1.
 */
export function interpolate(knots: Tensor, values: Tensor, points: Tensor): { result: Tensor; beyond: number } {
  const [axes, count] = points.shape;
  const sizes = new Block(4 * axes);
  sizes.integers.set(values.shape);
  const result = Tensor.empty([count], 1);
  const beyond = kernels<Kernels>().interpolate(
    axes,
    sizes.pointer,
    knots.pointer,
    values.pointer,
    count,
    points.pointer,
    result.pointer,
  );
  return { result, beyond };
}
