// What the wave-packet methods share.

import type { Complex } from "../../bindings/complex.ts";
import { exp, phase } from "../../bindings/elementary.ts";
import type { Planes, Tensor } from "../../bindings/tensor.ts";
import type { Model } from "../model/model.ts";

export function startTime({ task }: Model): number {
  return task.kind === "propagate" ? task.from : 0;
}

/** A real problem stays real, except in real time. */
export function arithmeticOf({ task, real }: Model): Planes {
  return real && task.kind !== "propagate" ? 1 : 2;
}

/** Multiplies by exp(-i offset step), the effect of the Hamiltonian's constant. */
export function applyOffset(tensor: Tensor, offset: Complex, step: number): void {
  if (offset.re === 0 && offset.im === 0) return;
  const { re, im } = phase(-offset.re * step);
  const decay = exp(offset.im * step);
  tensor.scale(decay * re, decay * im);
}
