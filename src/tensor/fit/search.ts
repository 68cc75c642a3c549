// The POTFIT of a tensor that meets a goal: given orders, or a largest error with as few terms as can be found.

import { mapBinary, mapUnary } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { type Expansion, expand, naturalPotentials, orderFor, pruned, termWeights, valuesOf } from "./potfit.ts";
import { largestError, Reference, type Region } from "./region.ts";

interface Goal {
  /** The largest error at a grid point. It is set aside by `orders`. */
  tolerance: number;
  /** By leg. A leg without one keeps all that matter. */
  orders?: readonly (number | undefined)[];
  contracted?: number;
  region?: Region;
}

export interface Fit {
  expansion: Expansion;
  /** The largest error, less the slack. */
  largest: number;
  /** The root mean square error in the relevant region. */
  rms: number;
  /** What the neglected weights allow `rms` to be. A fit that was iterated for a region has none. */
  bound?: number;
}

/** Errors below this part of the largest value are rounding. */
const ROUNDING = 1e-13;
/** A leg with more points is contracted unseen if it is the longest, since its eigenvectors would take long. */
const LONG_LEG = 256;
/** The number of terms is found to this part. */
const PRECISION = 0.03;
const REGION = { firstPart: 1 / 16, growth: 1.15, sweeps: 10, sweepsForOrders: 100 };

function measured(expansion: Expansion, values: Tensor, slack?: Tensor): Fit {
  const errors = scope(() => {
    const fitted = valuesOf(expansion);
    const largest = largestError(fitted, values, slack);
    fitted.add(values, -1);
    if (!slack) return { largest, rms: fitted.norm() / Math.sqrt(values.size) };
    const outside = mapUnary("sign", slack);
    const inside = values.size - outside.overlap(outside).re;
    return { largest, rms: fitted.add(mapBinary("*", fitted, outside), -1).norm() / Math.sqrt(Math.max(1, inside)) };
  });
  return { expansion, ...errors, bound: slack ? undefined : Math.sqrt(expansion.neglected / values.size) };
}

/** With the given orders, and on the other legs so many that the error is well within `tolerance`. */
function tucker(values: Tensor, tolerance: number, orders: Goal["orders"] = [], contracted?: number): Expansion {
  const { shape } = values;
  const legs = [...shape.keys()];
  const free = legs.filter((leg) => orders[leg] === undefined);
  const candidates = free.length > 0 ? free : legs;
  const best = (merit: readonly number[]): number => candidates.reduce((a, b) => (merit[b] > merit[a] ? b : a));
  const chosen = contracted ?? (shape[best(shape)] > LONG_LEG || legs.length === 1 ? best(shape) : undefined);
  const naturals = legs.map((leg) => (leg === chosen ? undefined : naturalPotentials(values, leg)));
  const allowed = (tolerance * tolerance) / (4 * legs.length);
  const counts = naturals.map((natural, leg) => orders[leg] ?? Math.max(1, orderFor(natural?.weights ?? [], allowed)));
  // Contracting the leg that would need the most natural potentials saves the most terms.
  const needs = naturals.map((natural, leg) => orders[leg] ?? orderFor(natural?.weights ?? [], allowed * values.size));
  return expand(values, naturals, counts, chosen ?? best(needs));
}

/** The least number of terms that meets the tolerance, or all of them. */
function fewestTerms(expansion: Expansion, values: Tensor, tolerance: number, slack?: Tensor): number {
  const weights = termWeights(expansion).sort((a, b) => b - a);
  // The largest error lies between the root mean square error and the root of the summed squares.
  let high = orderFor(weights, (tolerance * tolerance) / 2);
  let low = slack ? -1 : Math.min(high, orderFor(weights, tolerance * tolerance * values.size)) - 1;
  while (high - low > Math.max(1, PRECISION * high)) {
    const count = Math.floor((low + high) / 2);
    if (scope(() => largestError(valuesOf(pruned(expansion, count)), values, slack)) <= tolerance) high = count;
    else low = count;
  }
  return high;
}

export function potfit(values: Tensor, goal: Goal): Fit {
  const { orders, region } = goal;
  const slack = region?.slack;
  const tolerance = Math.max(orders ? 0 : goal.tolerance, ROUNDING * values.largest());
  const plain = tucker(values, tolerance, orders, goal.contracted);
  const reference = region && new Reference(values, region);
  const refit = (target: Tensor): Expansion => tucker(target, tolerance, orders, plain.contracted);
  if (orders) {
    if (!reference) return measured(plain, values);
    for (let sweep = 0; sweep < REGION.sweepsForOrders; sweep++) scope(() => reference.follow(refit(reference.target)));
    return measured(refit(reference.target), values, slack);
  }
  const enough = fewestTerms(plain, values, tolerance, slack);
  for (let count = Math.ceil(REGION.firstPart * enough); reference && count < enough; ) {
    for (let sweep = 0; sweep < REGION.sweeps; sweep++) {
      const found = scope(() => {
        const expansion = pruned(refit(reference.target), count);
        return reference.follow(expansion) <= tolerance ? expansion : undefined;
      });
      if (found) return measured(found, values, slack);
    }
    count = Math.ceil(REGION.growth * count);
  }
  return measured(pruned(plain, enough), values, slack);
}
