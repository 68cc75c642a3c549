// The columns and the guard that trajectory methods share.

import type { Model } from "../../model/model.ts";
import { add, callBinary, divide, mul, type Node, select, subtract, total, type Value } from "./graph.ts";
import type { Pair } from "./pair.ts";
import type { PhaseSpace } from "./phase-space.ts";

/** Each value times the weight; those that are `divided` are to be read as ratios (see `Table`). Zeros are left out. */
export function weightedColumns(
  weight: Value,
  divided: readonly (readonly [string, Value])[],
  plain: readonly (readonly [string, Value])[] = [],
): [string, Value][] {
  const weigh = ([name, value]: readonly [string, Value]): [string, Value] => [name, mul(weight, value)];
  const ratios = divided.filter(([, value]) => value !== 0).map(weigh);
  if (weight === 1) return [...ratios, ...plain.map(weigh)];
  const sums = ratios.map(([name, value]): [string, Value] => [`${name} + weight`, add(value, weight)]);
  return [["weight", weight], ...ratios, ...sums, ...plain.map(weigh)];
}

export const expectationColumns = (values: readonly Pair[]): [string, Value][] =>
  values.flatMap(({ re, im }, index) => [
    [`expectation ${index} re`, re],
    [`expectation ${index} im`, im],
  ]);

/** Positive beyond the range. */
const beyond = (x: Value, from: number, to: number): Value => mul(subtract(x, from), subtract(x, to));

const anyPositive = (values: readonly Value[]): Value =>
  callBinary("min", 1, total(values.map((value) => select(value, 1, 0))));

/** 1 for a trajectory beyond a grid that has ends, and else 0. */
export function isOutside({ space, job }: Model, { classical }: PhaseSpace, x: readonly Value[]): Value {
  return anyPositive(
    classical.flatMap((mode, index) => {
      const { name, basis } = space.modes[mode];
      const spec = job.modes?.[name];
      if (basis.kind === "oscillator" || (spec?.basis === "fourier" && spec.periodic)) return [];
      const margin = basis.points[1] - basis.points[0];
      return [beyond(x[index], basis.points[0] - margin, basis.points[basis.size - 1] + margin)];
    }),
  );
}

/** Exceeds 1 out of bounds, or if the energy has drifted by more than `allowed`. */
export function guardOf(model: Model, space: PhaseSpace, x: readonly Value[], drift: Value, allowed: Value): Value {
  const { names } = model.space;
  const bounds = Object.entries(model.job.ensemble?.bounds ?? {}).map(([name, range]) => {
    const path = `ensemble.bounds.${name}`;
    const [from, to] = range.map((limit) => names.real(limit, path, ["length", "angle"]));
    const coordinate = x[space.classical.indexOf(names.mode(name, path))] as Node | undefined;
    return coordinate === undefined ? 0 : beyond(coordinate, from, to);
  });
  return select(anyPositive(bounds), 2, drift === 0 ? 0 : divide(drift, allowed));
}
