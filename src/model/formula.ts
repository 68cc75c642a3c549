// Functions of the coordinates and of time, in symbolic form, and their values on arrays of points. A definition is one
// object wherever it is used, so a formula may be exponentially smaller than its tree: every walk visits a part once.

import { type Complex, complex } from "../../bindings/complex.ts";
import { UNARY } from "../../bindings/elementary.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { addEntries, callOnEntries, multiplyEntries, raiseEntries, scalar } from "./entries.ts";
import type { Spline } from "./spline.ts";
import { quoteName } from "./syntax.ts";

export { multiplyEntries };

/** The variable that stands for time. Any other is the number of a mode. */
export const TIME = -1;

/** A real function of real arguments, at many points. An argument of one entry holds for all of them. */
export type External = (operands: readonly Tensor[]) => Tensor;

export type Formula =
  | { kind: "constant"; value: Complex }
  | { kind: "variable"; variable: number; name: string }
  | { kind: "sum"; operands: Formula[] }
  | { kind: "product"; operands: Formula[] }
  /** Base and exponent. */
  | { kind: "power"; operands: Formula[] }
  | { kind: "call"; name: string; operands: Formula[] }
  | { kind: "curve"; name: string; spline: Spline; operands: Formula[] }
  /** A table on a product grid, or a function of the program. */
  | { kind: "external"; name: string; at: External; operands: Formula[] };

type Compound = Extract<Formula, { operands: Formula[] }>;

/** The functions that expressions know, with their numbers of arguments. */
export const FUNCTIONS: ReadonlyMap<string, number> = new Map([
  ...UNARY.map((name): [string, number] => [name, 1]),
  ["min", 2],
  ["max", 2],
  ["atan2", 2],
]);

/** A definition with a longer text is printed by its name. */
const MOST_SPELLED_OUT = 1000;
const MOST_DESCRIBED = 80;

export const constant = (value: Complex): Formula => ({ kind: "constant", value });

export const raised = (base: Formula, power: number): Formula =>
  power === 1 ? base : { kind: "power", operands: [base, constant(complex(power))] };

/** How often each part is an operand. Operands stand before the parts that use them. */
function usesOf(formula: Formula, uses = new Map<Formula, number>()): Map<Formula, number> {
  const count = uses.get(formula) ?? 0;
  if (count === 0 && "operands" in formula) for (const operand of formula.operands) usesOf(operand, uses);
  return uses.set(formula, count + 1);
}

export function variablesOf(formula: Formula): Set<number> {
  const found = new Set<number>();
  for (const part of usesOf(formula).keys()) if (part.kind === "variable") found.add(part.variable);
  return found;
}

/** If so, its values are real wherever they exist. */
export function hasRealConstants(formula: Formula | undefined): boolean {
  return !formula || [...usesOf(formula).keys()].every((part) => part.kind !== "constant" || part.value.im === 0);
}

export function printNumber({ re, im }: Complex): string {
  if (im === 0) return String(re);
  return re === 0 ? `${im}*i` : `(${re} + ${im}*i)`;
}

const definitions = new WeakMap<Formula, { name: string; text?: string }>();

/** Records that a job gives this formula a name. */
export function nameFormula(formula: Formula, name: string): void {
  if ("operands" in formula && !definitions.has(formula)) definitions.set(formula, { name: quoteName(name) });
}

function spell(formula: Formula, print: (operand: Formula) => string): string {
  if (formula.kind === "constant") return printNumber(formula.value);
  if (formula.kind === "variable") return quoteName(formula.name);
  const operands = formula.operands.map((operand) => print(operand));
  if (formula.kind === "sum") return `(${operands.join(" + ")})`;
  if (formula.kind === "product") return operands.join("*");
  if (formula.kind === "power")
    return operands.map((text) => (/^[\p{L}\p{N}_.`]+$/u.test(text) ? text : `(${text})`)).join("^");
  return `${quoteName(formula.name)}(${operands.join(", ")})`;
}

/** Text that parses back to the same formula beside its job's definitions, so it also tells equal formulas. */
export function printFormula(formula: Formula): string {
  const definition = definitions.get(formula);
  if (!definition) return spell(formula, printFormula);
  if (definition.text === undefined) {
    const text = spell(formula, printFormula);
    definition.text = text.length > MOST_SPELLED_OUT ? definition.name : text;
  }
  return definition.text;
}

/** Short text for a message. */
export function describeFormula(formula: Formula): string {
  const print = (part: Formula): string => definitions.get(part)?.name ?? spell(part, print);
  const text = print(formula);
  return text.length > MOST_DESCRIBED ? `${text.slice(0, MOST_DESCRIBED - 3)}...` : text;
}

/** Holds two partial results at a time, however many operands there are. */
function combine(formula: Compound, value: (operand: Formula) => Tensor): Tensor {
  const join = formula.kind === "sum" ? addEntries : multiplyEntries;
  let total = value(formula.operands[0]);
  for (let index = 1; index < formula.operands.length; index++) {
    const previous = total;
    total = scope(() => join(previous, value(formula.operands[index])));
    if (index > 1) previous.free();
  }
  return formula.operands.length > 1 ? total : total.copy();
}

function compute(formula: Compound, value: (operand: Formula) => Tensor): Tensor {
  if (formula.kind === "sum" || formula.kind === "product") return combine(formula, value);
  const operands = formula.operands.map((operand) => value(operand));
  if (formula.kind === "power") return raiseEntries(operands[0], operands[1]);
  // The name is that of no complex function, so a complex argument gives NaN.
  if (formula.kind === "call" || operands.some((operand) => operand.planes === 2))
    return callOnEntries(formula.name, operands);
  if (formula.kind === "external") return formula.at(operands);
  return Tensor.from(operands[0].shape, Array.from(operands[0].re, formula.spline.at));
}

const sharedParts = new WeakMap<Formula, Compound[]>();

/** The values at the points that `variable` gives: a new tensor of their shape, or of one entry for a constant. */
export function evaluate(formula: Formula, variable: (index: number) => Tensor): Tensor {
  if (formula.kind === "constant") return scalar(formula.value);
  if (formula.kind === "variable") return variable(formula.variable).copy();
  const shared =
    sharedParts.get(formula) ??
    [...usesOf(formula)].flatMap(([part, uses]) => (uses > 1 && "operands" in part ? [part] : []));
  sharedParts.set(formula, shared);
  return scope(() => {
    const known = new Map<Formula, Tensor>();
    const value = (part: Formula): Tensor => {
      if (part.kind === "constant") return scalar(part.value);
      if (part.kind === "variable") return variable(part.variable);
      return known.get(part) ?? scope(() => compute(part, value));
    };
    for (const part of shared) known.set(part, value(part));
    return value(formula);
  });
}

/** The value of a formula of one variable, or of none. */
export function valueAt(formula: Formula, x = 0): Complex {
  return formula.kind === "constant" ? formula.value : scope(() => evaluate(formula, () => scalar(complex(x))).at(0));
}
