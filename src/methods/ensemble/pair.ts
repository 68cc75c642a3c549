// Complex numbers whose parts are values of a graph. Parts that are 0 cost nothing.

import { add, call, divide, mul, total, type Value } from "./graph.ts";

export interface Pair {
  readonly re: Value;
  readonly im: Value;
}

export const pair = (re: Value, im: Value = 0): Pair => ({ re, im });
export const isZero = ({ re, im }: Pair): boolean => re === 0 && im === 0;
export const conjugated = ({ re, im }: Pair): Pair => pair(re, mul(-1, im));
export const weighted = (weight: Value, { re, im }: Pair): Pair => pair(mul(weight, re), mul(weight, im));
export const squaredSize = ({ re, im }: Pair): Value => add(mul(re, re), mul(im, im));

export const pairSum = (pairs: readonly Pair[]): Pair =>
  pair(total(pairs.map(({ re }) => re)), total(pairs.map(({ im }) => im)));

export const pairProduct = (a: Pair, b: Pair): Pair =>
  pair(add(mul(a.re, b.re), mul(-1, a.im, b.im)), add(mul(a.re, b.im), mul(a.im, b.re)));

export const reciprocal = (a: Pair): Pair =>
  a.im === 0 ? pair(divide(1, a.re)) : weighted(divide(1, squaredSize(a)), conjugated(a));

export const exponential = ({ re, im }: Pair): Pair =>
  weighted(call("exp", re), pair(call("cos", im), call("sin", im)));
