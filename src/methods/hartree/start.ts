// Starts that are products, or can be written as one.

import { Tensor } from "../../../bindings/tensor.ts";
import type { Model } from "../../model/model.ts";
import { vanishingStart } from "../../model/start.ts";

/** The modes in which the members of the start's sum differ. */
export function varyingModes({ start: [first, ...others], space }: Model): number[] {
  const differs = (a: Tensor, b: Tensor): boolean => a !== b && a.copy(2).add(b, -1).largest() > 0;
  return space.modes.flatMap((_, mode) =>
    others.some(({ functions }) => differs(functions[mode], first.functions[mode])) ? mode : [],
  );
}

/** One function for each mode, not normalised. At most one mode may vary. */
export function productOf(model: Model): readonly Tensor[] {
  const { start } = model;
  if (start.length === 1) return start[0].functions;
  const [mode = 0] = varyingModes(model);
  const sum = Tensor.zeros(start[0].functions[mode].shape, 2).keep();
  let largest = 0;
  for (const { weight, functions } of start)
    largest = Math.max(largest, sum.add(functions[mode], weight.re, weight.im).norm());
  if (!(sum.norm() > 1e-13 * largest)) throw vanishingStart();
  return start[0].functions.with(mode, sum);
}
