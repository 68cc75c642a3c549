// The built-in symbols that are functions of one coordinate, or of time, as formulas.

import { bracketed } from "./parameters.ts";

/** `x` and the arguments can stand as factors. */
type Spell = (x: string, ...values: string[]) => string;

const shifted = (x: string, a: string): string => (a === "0" ? x : `(${x} - ${a})`);
const scaled = (k: string, x: string): string => (k === "1" ? x : `${k}*${x}`);
const phase = (x: string, k: string, a: string): string => scaled(k, shifted(x, a));
const ROOT_OF_TWO_PI = String(Math.sqrt(2 * Math.PI));
const DIRECT = ["sin", "cos", "tan", "exp", "sinh", "cosh", "tanh"];
const INVERSE = ["asin", "acos", "atan"];

export const PLAIN_FUNCTIONS: ReadonlyMap<string, Spell> = new Map<string, Spell>([
  ["q", (x) => x],
  ["qs", (x) => `sqrt(1 - ${x}^2)`],
  ...[...DIRECT, ...INVERSE].map((name): [string, Spell] => [name, (x) => `${name}(${x})`]),
  ["gauss", (x) => `exp(-${x}^2)`],
  ["ngauss", (x) => `exp(-${x}^2/2)/${ROOT_OF_TWO_PI}`],
  ["texp", (x) => `exp(acos(${x}))`],
  ["tgauss", (x) => `exp(-acos(${x})^2)`],
  ["v:NO", (x) => `0.6816*(${x} - 2.136)^2 - 0.9123*(${x} - 2.136)^3 + 0.4115*(${x} - 2.136)^4`],
]);

const morse = (x: string, depth: string, range: string, a: string): string =>
  `${depth}*(exp(-${range}*${shifted(x, a)}) - 1)^2`;

/** Each takes as many arguments as it has parameters after x. Those that are not given are 0. */
export const FUNCTIONS_WITH_ARGUMENTS: ReadonlyMap<string, Spell> = new Map<string, Spell>([
  ["q", (x, a) => shifted(x, a)],
  ["qs", (x, a) => `sqrt(${a} - ${x}^2)`],
  ...DIRECT.map((name): [string, Spell] => [name, (x, k, a) => `${name}(${phase(x, k, a)})`]),
  ...INVERSE.map((name): [string, Spell] => [name, (x, k, a, b) => shifted(`${name}(${shifted(scaled(k, x), a)})`, b)]),
  ["Exp", (x, k, a) => `exp(i*${phase(x, k, a)})`],
  ["texp", (x, k, a) => `exp(${phase(`acos(${x})`, k, a)})`],
  ["exp1", (x, k, a) => `1 - exp(${phase(x, k, a)})`],
  ["cos1", (x, k, a) => `cos(${k}*${x}) - cos(${k}*${a})`],
  ["expcos", (x, k, a) => `exp(${k}*cos(${x})) - exp(${k}*cos(${a}))`],
  ["expcos1", (x, k, a) => `exp(${phase(`cos(${x})`, k, a)})`],
  ["gauss", (x, k, a) => `exp(-${k}*${shifted(x, a)}^2)`],
  ["tgauss", (x, k, a) => `exp(-${k}*${shifted(`acos(${x})`, a)}^2)`],
  ["ngauss", (x, s, a) => `exp(-(${shifted(x, a)}/${s})^2/2)/(${ROOT_OF_TWO_PI}*${s})`],
  ["morse1", (x, depth, range, a, floor) => `${morse(x, depth, range, a)} + ${floor}`],
  [
    "morse",
    (x, depth, frequency, a, zero, mass) => {
      const range = `${frequency}*sqrt(${mass}/(2*${depth}))`;
      return `${morse(x, depth, range, a)} - ${morse(zero, depth, range, a)}`;
    },
  ],
  ["step", (x, a) => `step(${x} - ${a})`],
  ["rstep", (x, a) => `step(${a} - ${x})`],
  ["charfun", (x, a, b) => `sign(step(${x} - ${a})*step(${b} - ${x}))`],
  ["switch1", (x, k, a) => `(1 - tanh(${phase(x, k, a)}))/2`],
  ["switch2", (x, k, a) => `(1 + tanh(${phase(x, k, a)}))/2`],
  ["regcoul", (x, a, b) => `(${shifted(x, a)}^2 + ${b})^-0.5`],
  ["cspot", (x, j, k, cap, mass) => `min(${cap}, (${j}*(${j} + 1) - 2*${k}^2)/(2*${mass}*${x}^2))`],
  ["coschirp", (x, a, b, c) => `cos(${x}*(${b} + (${a} - ${b})*exp(-(${x}/${c})^2)))`],
  ["qtanh", (x, a, k, n) => `tanh(${k}*(acos(${x}) - ${a})^${n})`],
  ["motanh", (x, k, a, c, n) => `tanh(${c}*(1 - exp(-${k}*${shifted(x, a)}))^${n})`],
]);

/** Whether a formula is one name or one call. */
function isPrimary(formula: string): boolean {
  const open = /^\w*\(/.exec(formula);
  if (!open) return bracketed(formula) === formula;
  let depth = 0;
  for (let index = open[0].length - 1; index < formula.length; index++) {
    depth += Number(formula[index] === "(") - Number(formula[index] === ")");
    if (depth === 0) return index === formula.length - 1;
  }
  return false;
}

/** A function as a factor. A bracket gets its power even if that is 1, which keeps it from being multiplied out. */
export function raised(formula: string, power: string): string {
  if (!isPrimary(formula)) return `(${formula})^${power}`;
  return power === "1" && !formula.startsWith("(") ? formula : `${formula}^${power}`;
}
