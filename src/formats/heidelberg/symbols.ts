// The built-in symbols of an operator column, as factors in our expressions.

import { exp } from "../../../bindings/elementary.ts";
import { suggestion } from "../../model/errors.ts";
import { quoteName } from "../../model/syntax.ts";
import { ANGULAR_SYMBOLS, angularOperator, legendreValues } from "./angular.ts";
import type { At, Dof, Draft } from "./draft.ts";
import { FUNCTIONS_WITH_ARGUMENTS, PLAIN_FUNCTIONS, raised } from "./functions.ts";
import { fail } from "./lines.ts";

/** Where a symbol stands. */
export interface Column extends At {
  draft: Draft;
  /** Undefined for time. */
  dof: Dof | undefined;
  /** The symbol is the column's only one. */
  alone: boolean;
}

/** For (f d + d f)/2: f, and its integral F. Where the basis has no d, the same operator is [d2, F]/2. */
const SYMMETRISED = new Map<string, (x: string) => [string, string?]>([
  ["qdq", (x) => [x, `${x}^2/2`]],
  ["sdq", (x) => [`sin(${x})`, `(-cos(${x}))`]],
  ["sdq2", (x) => [`sin(${x})^2`]],
  ["cdq", (x) => [`cos(${x})`]],
  ["cdq2", (x) => [`cos(${x})^2`]],
  ["csdq", (x) => [`sin(${x})*cos(${x})`, `sin(${x})^2/2`]],
  ["udq", (x) => [`sqrt(1 - ${x}^2)`]],
  ["uqdq", (x) => [`${x}*sqrt(1 - ${x}^2)`]],
  ["udq2", (x) => [`(1 - ${x}^2)^1`]],
]);

/** The weights of a and of its adjoint. */
const LADDERS = new Map([
  ["AA", [1, 0]],
  ["AD", [0, 1]],
  ["AP", [1, 1]],
  ["AM", [1, -1]],
]);

/** Their exponent is a part of their name. */
export const NAMES_WITH_POWERS = new Set(["dq^2", "p^2", "j^2", "jz^2", "jp^2", "jm^2"]);
const DERIVATIVES = ["dq", "dq^2", "p", "p^2", "KE", ...SYMMETRISED.keys()];
const PLAIN_SYMBOLS = [
  ...PLAIN_FUNCTIONS.keys(),
  ...DERIVATIVES,
  ...LADDERS.keys(),
  ...ANGULAR_SYMBOLS,
  "NN",
  "dth1",
  "dth2",
];
const OPERATORS_WITH_ARGUMENTS = new Map([
  ["CAP", 4],
  ["low", 3],
  ["rai", 3],
  ["num", 3],
  ["pgauss", 2],
  ["shift", 1],
]);

export const suggestSymbol = (name: string, labels: Iterable<string>): string =>
  suggestion(name, [
    ...labels,
    ...PLAIN_SYMBOLS,
    ...FUNCTIONS_WITH_ARGUMENTS.keys(),
    ...OPERATORS_WITH_ARGUMENTS.keys(),
  ]);

function coordinate(name: string, column: Column): Dof {
  if (column.dof?.basis) return column.dof;
  return fail(`"${name}" cannot act on ${column.dof ? "the electronic states" : "Time"}.`, column);
}

/** A function to a power. On the electronic states it is a function of their number. */
export function functionFactor({ dof }: Column, spell: (x: string) => string, power: string): string {
  if (!dof || dof.basis) return raised(spell(dof ? quoteName(dof.name) : "t"), power);
  const states = Array.from({ length: dof.size }, (_, index) => index + 1);
  return `(${states.map((state) => `(${spell(String(state))})^${power}*|${state}><${state}|`).join(" + ")})`;
}

function derivative(name: string, dof: Dof, column: Column): string {
  const x = quoteName(dof.name);
  const spin = dof.type === "spin";
  dof.differentiated = true;
  const symmetrised = SYMMETRISED.get(name === "dq" && dof.symmetrised ? "sdq" : name);
  if (symmetrised) {
    const [f, integral] = symmetrised(x);
    if (integral && (dof.symmetrised || dof.type === "cos" || dof.type === "rho"))
      return `((d2(${x})*${integral} - ${integral}*d2(${x}))/2)`;
    return `((${f}*d(${x}) + d(${x})*${f})/2)`;
  }
  if (spin && (name === "dq" || name === "p"))
    column.draft.remark('On a spin, "I*dq" is taken as [[0, -i/2], [i/2, 0]]; the sign is an assumption.', column);
  if (name === "p^2") column.draft.remark('"p^2" is taken as -dq^2.', column);
  const d = spin ? `((raise(${x}) - lower(${x}))/2)` : `d(${x})`;
  const d2 = spin ? `((raise(${x}) + lower(${x}))/2)` : `d2(${x})`;
  // In a product, our p(x)*p(x) would be the second derivative, and theirs is the square of a matrix.
  const asOnPaper = column.alone && !spin;
  if (name === "dq") return d;
  if (name === "dq^2") return d2;
  if (name === "p") return asOnPaper ? `p(${x})` : `(-i*${d})`;
  const square = asOnPaper ? `p(${x})^2` : `(-${d2})`;
  if (name === "p^2") return square;
  const mass = column.draft.parameters.find(`mass_${dof.label}`);
  return mass ? `${square}/(2*${mass})` : `${square}/2`;
}

function element(name: string, symmetric: boolean, f: number, i: number, column: Column): string {
  const dof = column.dof ?? coordinate(name, column);
  if (Math.min(f, i) < 1 || Math.max(f, i) > dof.size)
    fail(`"${name}" is out of range: "${dof.label}" has ${dof.size} ${dof.basis ? "points" : "states"}.`, column);
  if (!dof.basis) return symmetric && f !== i ? `(|${f}><${i}| + |${i}><${f}|)` : `|${f}><${i}|`;
  dof.indexed = true;
  const { draft } = column;
  if (f === i) {
    const values = (): number[] => draft.grid(dof).points.map((_, a) => Number(a === f - 1));
    return draft.table(`S${f}&${f} ${dof.name}`, quoteName(dof.name), column, () => ({ values: values() }));
  }
  const isAt = (row: number, other: number): boolean => row === f - 1 && other === i - 1;
  return draft.matrix(name, dof, column, (a, b) => Number(isAt(a, b) || (symmetric && isAt(b, a))));
}

/** An operator that is no function, or undefined if there is none of this name. */
function operator(name: string, column: Column): string | undefined {
  const { draft } = column;
  const indices = /^([SZ])(\d+)&(\d+)$/.exec(name);
  if (indices) return element(name, indices[1] === "S", Number(indices[2]), Number(indices[3]), column);
  const legendre = /^legth:(\d{1,4})$|^asleg(?:th)?:(\d{1,4})_(\d{1,4})$/.exec(name);
  if (!legendre && !PLAIN_SYMBOLS.includes(name)) return undefined;
  const dof = coordinate(name, column);
  const x = quoteName(dof.name);
  if (legendre) {
    const [l, m] = [Number(legendre[1] ?? legendre[2]), Number(legendre[3] ?? 0)];
    if (m > 0) draft.remark("Associated Legendre functions are taken unnormalised, with the factor (-1)^m.", column);
    return draft.table(`${name} ${dof.name}`, x, column, () => {
      const values = legendreValues(l, m, draft.grid(dof).points, name.includes("th"));
      return values.every(Number.isFinite) ? { values } : fail(`"${name}" has no value on a part of the grid.`, column);
    });
  }
  if (DERIVATIVES.includes(name)) return derivative(name, dof, column);
  if (ANGULAR_SYMBOLS.includes(name)) return angularOperator(name, draft, dof, column);
  if (name === "dth1" || name === "dth2") {
    const polar = (dof.sphere?.polar ?? dof).basis;
    if (name === "dth1" && polar?.basis === "legendre" && polar.parity)
      fail('"dth1" changes the parity, so it needs a basis with "all".', column);
    if (dof === dof.sphere?.azimuthal) fail(`"${name}" belongs in the column of the polar angle.`, column);
    // [j^2, cos]/2 = d sin, also between the matrices of the grid.
    const [j2, f] = [angularOperator("j^2", draft, dof, column), name === "dth1" ? `cos(${x})/2` : `cos(${x})^2/4`];
    return `(${j2}*${f} - ${f}*${j2})`;
  }
  dof.laddered = true;
  const [down, up] = LADDERS.get(name) ?? [];
  if (name === "NN")
    return draft.table(`NN ${dof.name}`, x, column, () => ({ values: draft.grid(dof).points.map((_, n) => n) }));
  return draft.matrix(name, dof, column, (a, b) =>
    b === a + 1 ? down * Math.sqrt(b) : a === b + 1 ? up * Math.sqrt(a) : 0,
  );
}

/** An operator's power is its repeated product. */
export function repeated(factor: string, name: string, power: string, at: At): string {
  if (power === "1") return factor;
  return /^\d+$/.test(power) ? `(${factor})^${power}` : fail(`"${name}" takes only whole powers, not ${power}.`, at);
}

export function plainSymbol(name: string, power: string, column: Column): string | undefined {
  const spell = PLAIN_FUNCTIONS.get(name);
  if (spell) return functionFactor(column, spell, power);
  if (power !== "1" && DERIVATIVES.includes(name))
    fail(`"${name}^${power}" is no symbol. Write a product, as "dq^2*dq".`, column);
  const factor = operator(name, column);
  return factor && repeated(factor, name, power, column);
}

function gridOperator(name: string, values: string[], dof: Dof, column: Column): string {
  const { draft } = column;
  const x = quoteName(dof.name);
  if (name === "low" || name === "rai" || name === "num") {
    const [mass, frequency, offset] = values;
    const d = `${derivative("dq", dof, column)}/sqrt(2*${mass}*${frequency})`;
    const [low, rai] = ["+", "-"].map((sign) => `(sqrt(${mass}*${frequency}/2)*${x} + ${offset} ${sign} ${d})`);
    return name === "num" ? `${rai}*${low}` : name === "low" ? low : rai;
  }
  const [first, second] = values.map((value) => draft.parameters.number(value, column));
  const key = `${name} ${first}${second === undefined ? "" : ` ${second}`}`.replaceAll("-", "m");
  if (name === "shift") {
    if (!Number.isInteger(first)) fail(`"shift" takes a whole number of points, not ${first}.`, column);
    draft.remark('"shift[n]" is taken to move a function n points toward the end of its grid.', column);
    return draft.matrix(key, dof, column, (a, b) => Number(a === b + first));
  }
  const { points, rootWeights } = draft.grid(dof);
  const packet = points.map((q, a) => rootWeights[a] * exp((-(q - second) * (q - second)) / (4 * first * first)));
  const weight = packet.reduce((sum, value) => sum + value * value, 0);
  if (!(weight > 0)) fail(`The Gaussian of "pgauss" does not lie on the grid of "${dof.label}".`, column);
  return draft.matrix(key, dof, column, (a, b) => (packet[a] * packet[b]) / weight);
}

/** `given` are formulas that can stand as factors. */
export function symbolWithArguments(name: string, given: string[], power: string, column: Column): string | undefined {
  if (name === "ACAP") column.draft.remark('"ACAP" is taken as a "CAP" that is on from the start.', column);
  const spell = FUNCTIONS_WITH_ARGUMENTS.get(name);
  const count = spell ? spell.length - 1 : OPERATORS_WITH_ARGUMENTS.get(name === "ACAP" ? "CAP" : name);
  if (count === undefined) return undefined;
  if (given.length > count)
    fail(`"${name}" takes ${count} argument${count > 1 ? "s" : ""}, not ${given.length}.`, column);
  const values = Array.from({ length: count }, (_, index) => given[index] ?? "0");
  if ((name === "step" || name === "rstep") && column.dof?.basis) {
    const edge = column.draft.parameters.number(values[0], column);
    if (column.draft.grid(column.dof).points.some((x) => Math.abs(x - edge) < 1e-12))
      column.draft.remark(`A grid point lies on the edge of "${name}", where the original's value is unknown.`, column);
  }
  if (spell) return functionFactor(column, (x) => spell(x, ...values), power);
  const dof = coordinate(name, column);
  if (!name.endsWith("CAP")) return repeated(gridOperator(name, values, dof, column), name, power, column);
  const [start, strength, order, side] = values;
  const direction = column.draft.parameters.number(side, column) || 1;
  if (Math.abs(direction) !== 1) fail(`The side of a CAP is 1 or -1, not ${direction}.`, column);
  const x = quoteName(dof.name);
  const depth = direction > 0 ? `${x} - ${start}` : `${start} - ${x}`;
  const shape = column.draft.parameters.number(order, column) === 0 ? `step(${depth})` : `ramp(${depth})^${order}`;
  return repeated(`(-i*${strength}*${shape})`, name, power, column);
}
