// A model's formulas as values of a graph.

import type { Unary } from "../../../bindings/elementary.ts";
import { describeFormula, type Formula } from "../../model/formula.ts";
import { call, callBinary, isNode, power, splineAt, type Value } from "./graph.ts";
import { exponential, type Pair, pair, pairProduct, pairSum, reciprocal } from "./pair.ts";

/** A job that a method cannot treat. The message ends the sentence "This method cannot ...". */
export class Refusal extends Error {}

/** The reason of the refusal that `work` throws, if it does. */
export function refusalOf(work: () => unknown): string | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

export function hasExternal(formula: Formula, seen = new Set<Formula>()): boolean {
  if (seen.has(formula) || !("operands" in formula)) return false;
  seen.add(formula);
  return formula.kind === "external" || formula.operands.some((operand) => hasExternal(operand, seen));
}

function raise(base: Pair, exponent: number): Pair {
  if (exponent < 0) return reciprocal(raise(base, -exponent));
  if (exponent < 2) return exponent ? base : pair(1);
  return pairProduct(raise(base, exponent >> 1), raise(base, exponent - (exponent >> 1)));
}

function combine(formula: Formula, operands: readonly Pair[]): Pair {
  if (formula.kind === "sum") return pairSum(operands);
  if (formula.kind === "product") return operands.reduce(pairProduct);
  if (formula.kind === "call" && formula.name === "exp") return exponential(operands[0]);
  const [x, y] = operands.map(({ re }) => re);
  if (operands.some(({ im }) => im !== 0)) {
    if (formula.kind === "power" && operands[1].im === 0 && Number.isInteger(y)) return raise(operands[0], y as number);
    throw new Refusal(`differentiate ${describeFormula(formula)}, whose argument is complex`);
  }
  if (formula.kind === "power") return pair(power(x, y));
  if (formula.kind === "curve") return pair(isNode(x) ? splineAt(formula.spline.knots, 0, x) : formula.spline.at(x));
  if (formula.kind !== "call") throw new Refusal(`differentiate ${describeFormula(formula)}, which is no formula`);
  return pair(y === undefined ? call(formula.name as Unary, x) : callBinary(formula.name as "min" | "max", x, y));
}

export function pairOf(formula: Formula, variable: (index: number) => Value, known = new Map<Formula, Pair>()): Pair {
  if (formula.kind === "constant") return formula.value;
  if (formula.kind === "variable") return pair(variable(formula.variable));
  let value = known.get(formula);
  if (!value) {
    const operands = formula.operands.map((operand) => pairOf(operand, variable, known));
    value = combine(formula, operands);
    known.set(formula, value);
  }
  return value;
}
