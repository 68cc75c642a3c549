// The job's `fit` key, checked and in numbers.

import { scope } from "../../../bindings/memory.ts";
import { InputError } from "../../model/errors.ts";
import { type Formula, hasRealConstants, TIME, variablesOf } from "../../model/formula.ts";
import type { Expression } from "../../model/job.ts";
import { sum } from "../../model/lists.ts";
import { sample } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import { parse } from "../../model/syntax.ts";

export interface FitSettings {
  /** Without it, the size of the grid decides. */
  method?: "potfit" | "cross";
  tolerance?: number;
  /** These maps are by mode. */
  orders?: ReadonlyMap<number, number>;
  /** At the grid points; the largest is 1. */
  weights: ReadonlyMap<number, number[]>;
  contracted?: number;
  region?: { energy: Formula; below: number };
  nMode?: number;
  /** For each mode of a group, the group's first mode. */
  leaders: ReadonlyMap<number, number>;
  reference(mode: number): number;
}

/** A smaller weight would turn rounding into errors as large as the potential. */
const LEAST_WEIGHT = 1e-8;

/** The probability of each grid point of a mode in the start, without the interference of its products. */
export function startDensity({ start }: Model, mode: number): number[] {
  const densities = start.map(({ functions }) => functions[mode].weights(0));
  const shares = start.map(({ weight }) => weight.re * weight.re + weight.im * weight.im);
  const sums = densities[0].map((_, at) => densities.reduce((sum, density, k) => sum + shares[k] * density[at], 0));
  const total = sum(sums);
  return sums.map((value) => value / total);
}

function realFunction({ space }: Model, expression: Expression, path: string): Formula {
  const formula = space.names.formula(parse(expression, path));
  if (!formula || !hasRealConstants(formula) || variablesOf(formula).has(TIME))
    throw new InputError("This must be a real function of the coordinates.", path);
  return formula;
}

function readWeights(model: Model, mode: number, expression: Expression, path: string): number[] {
  const { name } = model.space.modes[mode];
  const formula = realFunction(model, expression, path);
  if ([...variablesOf(formula)].some((variable) => variable !== mode))
    throw new InputError(`The weight of mode ${name} must be a function of ${name} alone.`, path);
  const values = scope(() => Array.from(sample(formula, model.space.modes[mode], { path }).re));
  const largest = values.reduce((a, b) => Math.max(a, b));
  if (!(largest > 0) || values.some((value) => value < 0))
    throw new InputError(`The weight of mode ${name} must be positive on its grid.`, path);
  return values.map((value) => Math.max(value / largest, LEAST_WEIGHT));
}

export function readFitSettings(model: Model): FitSettings {
  const { job, space } = model;
  const { names } = space;
  const spec = job.fit ?? {};
  const byMode = <Given, Value>(
    key: string,
    given: Record<string, Given> | undefined,
    read: (entry: Given, path: string, mode: number) => Value,
  ): Map<number, Value> =>
    new Map(
      Object.entries(given ?? {}).map(([name, entry]) => {
        const mode = names.mode(name, `fit.${key}.${name}`);
        return [mode, read(entry, `fit.${key}.${name}`, mode)];
      }),
    );
  if (spec.orders && spec.tolerance !== undefined)
    throw new InputError('Give the fit "orders" or a "tolerance", not both.', "fit.orders");
  if (spec.groups && spec.nMode === undefined) throw new InputError('"groups" need "nMode".', "fit.groups");
  for (const key of spec.method === "cross" ? (["orders", "region", "nMode"] as const) : [])
    if (spec[key] !== undefined) throw new InputError(`Cross approximation takes no "${key}".`, `fit.${key}`);
  const contracted = spec.contract === undefined ? undefined : names.mode(spec.contract, "fit.contract");
  const orders = byMode("orders", spec.orders, (quantity, path, mode) => {
    const [order, { size }] = [names.whole(quantity, path), space.modes[mode].basis];
    if (order > size) throw new InputError(`A grid of ${size} points has no ${order} natural potentials.`, path);
    if (mode === contracted) throw new InputError("The contracted mode takes no order.", path);
    return order;
  });
  const leaders = new Map<number, number>();
  spec.groups?.forEach((group, index) => {
    const path = `fit.groups.${index}`;
    for (const name of group) {
      if (leaders.has(names.mode(name, path))) throw new InputError(`Mode ${name} stands twice in the groups.`, path);
      leaders.set(names.mode(name, path), names.mode(group[0], path));
    }
  });
  const references = byMode("reference", spec.reference, (value, path) => names.real(value, path, ["length", "angle"]));
  return {
    method: spec.method === "potfit" || spec.method === "cross" ? spec.method : undefined,
    tolerance: spec.tolerance === undefined ? undefined : names.positive(spec.tolerance, "fit.tolerance", ["energy"]),
    orders: spec.orders && orders,
    weights: byMode("weights", spec.weights, (expression, path, mode) => readWeights(model, mode, expression, path)),
    contracted,
    region: spec.region && {
      energy: realFunction(model, spec.region.of, "fit.region.of"),
      below: names.real(spec.region.below, "fit.region.below", ["energy"]),
    },
    nMode: spec.nMode === undefined ? undefined : names.whole(spec.nMode, "fit.nMode"),
    leaders,
    reference(mode) {
      const { points } = space.modes[mode].basis;
      const value = references.get(mode) ?? startDensity(model, mode).reduce((sum, p, at) => sum + p * points[at], 0);
      references.set(mode, value);
      return value;
    },
  };
}
