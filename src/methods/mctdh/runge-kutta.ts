// The embedded Runge-Kutta pair of orders 5 and 4 of Cash and Karp, ACM Trans. Math. Softw. 16, 201 (1990).

import { scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";

const NODES = [0, 1 / 5, 3 / 10, 3 / 5, 1, 7 / 8];
const STAGES = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [3 / 10, -9 / 10, 6 / 5],
  [-11 / 54, 5 / 2, -70 / 27, 35 / 27],
  [1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096],
];
const FIFTH = [37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771];
const FOURTH = [2825 / 27648, 0, 18575 / 48384, 13525 / 55296, 277 / 14336, 1 / 4];
/** The unknowns have norms of about 1, so a stage beyond this comes from a step that is far too long. */
const ABSURD = 1e3;

export const RUNGE_KUTTA_ORDER = 5;

/** `slope` gets the time since the step began, and tensors that it may free. Undefined if the step blew up. */
export function rungeKutta(
  slope: (elapsed: number, unknowns: Tensor[]) => Tensor[],
  start: readonly Tensor[],
  step: number,
): { next: Tensor[]; errors: Tensor[] } | undefined {
  return scope(() => {
    const slopes: Tensor[][] = [];
    const moved = (weights: readonly number[], from = 1): Tensor[] =>
      start.map((tensor, part) =>
        weights.reduce((sum, weight, stage) => sum.add(slopes[stage][part], step * weight), tensor.copy().scale(from)),
      );
    for (const [stage, weights] of STAGES.entries()) {
      const next = scope(() => {
        const unknowns = moved(weights);
        return unknowns.every((tensor) => tensor.largest() < ABSURD) ? slope(NODES[stage] * step, unknowns) : undefined;
      });
      if (!next) return undefined;
      slopes.push(next);
    }
    const differences = FIFTH.map((weight, stage) => weight - FOURTH[stage]);
    return { next: moved(FIFTH), errors: moved(differences, 0) };
  });
}
