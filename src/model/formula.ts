// Functions of the coordinates and of time, in symbolic form, and their values on arrays of points.

import { type Complex, complex } from "../../bindings/complex.ts";
import { type Binary, mapBinary, mapUnary, UNARY, type Unary } from "../../bindings/elementary.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import type { Spline } from "./spline.ts";
import { quoteName } from "./syntax.ts";

/** The variable that stands for time. Any other is the number of a mode. */
export const TIME = -1;

export type Formula =
  | { kind: "constant"; value: Complex }
  | { kind: "variable"; variable: number; name: string }
  | { kind: "sum"; operands: Formula[] }
  | { kind: "product"; operands: Formula[] }
  /** Base and exponent. */
  | { kind: "power"; operands: Formula[] }
  | { kind: "call"; name: string; operands: Formula[] }
  | { kind: "curve"; name: string; spline: Spline; operands: Formula[] };

/** The functions that expressions know, with their numbers of arguments. */
export const FUNCTIONS: ReadonlyMap<string, number> = new Map([
  ...UNARY.map((name): [string, number] => [name, 1]),
  ["min", 2],
  ["max", 2],
  ["atan2", 2],
]);

export const constant = (value: Complex): Formula => ({ kind: "constant", value });

export function variablesOf(formula: Formula, found = new Set<number>()): Set<number> {
  if (formula.kind === "variable") found.add(formula.variable);
  else if (formula.kind !== "constant") for (const operand of formula.operands) variablesOf(operand, found);
  return found;
}

export function printNumber({ re, im }: Complex): string {
  if (im === 0) return String(re);
  return re === 0 ? `${im}*i` : `(${re} + ${im}*i)`;
}

/** Text that parses back to the same formula, so it also tells equal formulas. */
export function printFormula(formula: Formula): string {
  if (formula.kind === "constant") return printNumber(formula.value);
  if (formula.kind === "variable") return quoteName(formula.name);
  const operands = formula.operands.map(printFormula);
  if (formula.kind === "sum") return `(${operands.join(" + ")})`;
  if (formula.kind === "product") return operands.join("*");
  if (formula.kind === "power")
    return operands.map((text) => (/^[\p{L}\p{N}_.`]+$/u.test(text) ? text : `(${text})`)).join("^");
  return `${quoteName(formula.name)}(${operands.join(", ")})`;
}

const scalar = ({ re, im }: Complex): Tensor => Tensor.from([], [re], im === 0 ? undefined : [im]);

function fromParts(re: Tensor, im: Tensor): Tensor {
  const joined = Tensor.empty(re.shape, 2);
  joined.re.set(re.re);
  joined.im.set(im.re);
  return joined;
}

function add(a: Tensor, b: Tensor): Tensor {
  const re = mapBinary("+", a, b);
  return a.planes + b.planes === 2 ? re : fromParts(re, mapBinary("+", a.imaginaryPart(), b.imaginaryPart()));
}

/** Entry by entry; a tensor of one entry meets every entry of the other. */
export function multiplyEntries(a: Tensor, b: Tensor): Tensor {
  if (a.planes + b.planes === 2) return mapBinary("*", a, b);
  return scope(() => {
    const [aIm, bIm] = [a.imaginaryPart(), b.imaginaryPart()];
    const re = mapBinary("-", mapBinary("*", a, b), mapBinary("*", aIm, bIm));
    return fromParts(re, mapBinary("+", mapBinary("*", a, bIm), mapBinary("*", aIm, b)));
  });
}

function power(base: Tensor, exponent: Tensor): Tensor {
  if (base.planes + exponent.planes === 2) return mapBinary("^", base, exponent);
  const isWhole =
    exponent.size === 1 && exponent.planes === 1 && Number.isInteger(exponent.re[0]) && Math.abs(exponent.re[0]) <= 64;
  if (!isWhole) return callComplex("exp", multiplyEntries(exponent, callComplex("log", base)));
  const times = exponent.re[0];
  const squared = mapBinary("^", callComplex("abs", base), scalar(complex(-2)));
  const factor = times < 0 ? multiplyEntries(base.conjugate(), squared) : base;
  let result = scalar(complex(1));
  for (let i = 0; i < Math.abs(times); i++) result = multiplyEntries(result, factor);
  return result;
}

/** Functions without a complex form give NaN, which the caller reports. */
function callComplex(name: string, z: Tensor): Tensor {
  const y = z.imaginaryPart();
  const pair = (ofX: Unary, ofY: Unary): Tensor => mapBinary("*", mapUnary(ofX, z), mapUnary(ofY, y));
  if (name === "exp") return fromParts(pair("exp", "cos"), pair("exp", "sin"));
  if (name === "sin") return fromParts(pair("sin", "cosh"), pair("cos", "sinh"));
  if (name === "cos") return fromParts(pair("cos", "cosh"), pair("sin", "sinh").scale(-1));
  if (name === "abs") return mapBinary("hypot", z, y);
  if (name === "log") return fromParts(mapUnary("log", mapBinary("hypot", z, y)), mapBinary("atan2", y, z));
  if (name === "sqrt") return power(z, scalar(complex(0.5)));
  return scalar(complex(Number.NaN));
}

function call(name: string, operands: Tensor[]): Tensor {
  if (operands.some((operand) => operand.planes === 2)) return callComplex(name, operands[0]);
  return operands.length === 1
    ? mapUnary(name as Unary, operands[0])
    : mapBinary(name as Binary, operands[0], operands[1]);
}

/** The values at the points that `variable` gives: a new tensor of their shape, or of one entry for a constant. */
export function evaluate(formula: Formula, variable: (index: number) => Tensor): Tensor {
  if (formula.kind === "constant") return scalar(formula.value);
  if (formula.kind === "variable") return variable(formula.variable).copy();
  return scope(() => {
    const operands = formula.operands.map((operand) => evaluate(operand, variable));
    if (formula.kind === "sum") return operands.reduce(add);
    if (formula.kind === "product") return operands.reduce(multiplyEntries);
    if (formula.kind === "power") return power(operands[0], operands[1]);
    if (formula.kind === "call") return call(formula.name, operands);
    return Tensor.from(operands[0].shape, Array.from(operands[0].re, formula.spline.at));
  });
}

/** The value of a formula of one variable, or of none. */
export function valueAt(formula: Formula, x = 0): Complex {
  return formula.kind === "constant" ? formula.value : scope(() => evaluate(formula, () => scalar(complex(x))).at(0));
}

/** If so, its values are real wherever they exist. */
export function hasRealConstants(formula: Formula | undefined): boolean {
  if (!formula || formula.kind === "variable") return true;
  return formula.kind === "constant" ? formula.value.im === 0 : formula.operands.every(hasRealConstants);
}
