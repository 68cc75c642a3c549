// A polynomial potential as a plain table: on each line a coefficient, then the modes of its monomial, counted from 1
// and repeated for powers. The coordinates are dimensionless normal ones. See docs/potentials.md.

import { decimalAdvice, InputError, suggestion } from "../model/errors.ts";
import type { Job, Origin, Quantity } from "../model/job.ts";
import { findUnit } from "../model/units.ts";
import type { Reader } from "./reader.ts";

interface Monomial {
  coefficient: number;
  /** Ascending. */
  modes: number[];
  origin: Origin;
}

const COEFFICIENT = /^[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?$/;
const INDEX = /^[1-9]\d{0,5}$/;
/** A comment such as "# V/cm-1 = ..." says what is tabulated, and in which unit. */
const HEADING = /^\s*#\s*(\w+)\s*\/\s*([^=]+?)\s*=/;
/** Not aJ, which is the unit of force fields in internal coordinates. */
const ENERGY_UNITS = ["cm-1", "eV", "meV", "hartree", "au", "kcal/mol", "kJ/mol"];
const OTHER_COORDINATES = /angstrom|bohr|radian|mass-weighted/i;
const SETTINGS = ["order", "points"];
const DEFAULT_LEVELS = 10;

const linesOf = (text: string): string[] => text.split(/\r\n|\r|\n/);

function wordsOf(line: string): string[] {
  const data = line.split("#")[0].trim();
  return data === "" ? [] : data.split(/\s+/);
}

/** Whether the first line of data is a number followed by whole numbers. */
export function isMonomialTable(text: string): boolean {
  const [coefficient, ...modes] = wordsOf(linesOf(text).find((line) => wordsOf(line).length > 0) ?? "");
  return modes.length > 0 && COEFFICIENT.test(coefficient.replace(",", ".")) && modes.every((mode) => INDEX.test(mode));
}

function readMonomial([number, ...modes]: string[], origin: Origin): Monomial {
  const coefficient = COEFFICIENT.test(number) ? Number(number.replace(/d/i, "e")) : Number.NaN;
  if (!Number.isFinite(coefficient))
    throw new InputError(
      `A line must begin with its coefficient, not with "${number.slice(0, 40)}".${decimalAdvice(number)}`,
      origin,
    );
  const wrong = modes.find((mode) => !INDEX.test(mode));
  if (wrong !== undefined)
    throw new InputError(`After the coefficient come modes, counted from 1; "${wrong.slice(0, 40)}" is none.`, origin);
  if (modes.length === 0) throw new InputError("This coefficient has no modes after it.", origin);
  return { coefficient, modes: modes.map(Number).sort((a, b) => a - b), origin };
}

function readUnit(lines: readonly string[], file: string): string {
  for (const [index, line] of lines.entries()) {
    if (wordsOf(line).length > 0) break;
    const [, quantity, unit] = HEADING.exec(line.slice(0, 200)) ?? [];
    if (unit === undefined) continue;
    const coordinates = OTHER_COORDINATES.exec(line)?.[0];
    const known = ENERGY_UNITS.find((name) => findUnit(name) === findUnit(unit));
    if (quantity.toUpperCase() === "V" && known && !coordinates) return known;
    throw new InputError(
      `This table holds ${quantity} in ${unit}${coordinates ? `, and speaks of "${coordinates}"` : ""}. Only a potential V in dimensionless normal coordinates can be read, in one of ${ENERGY_UNITS.join(", ")}.`,
      { file, line: index + 1 },
    );
  }
  return "cm-1";
}

function readSetting(set: Record<string, Quantity>, name: string): number | undefined {
  if (set[name] === undefined) return undefined;
  const value = Number(set[name]);
  if (Number.isInteger(value) && value >= 2) return value;
  throw new InputError(`"${name}" must be a whole number from 2 up, not ${set[name]}.`, { file: "--set" });
}

function printMonomial(modes: readonly number[]): string {
  const powers = new Map<number, number>();
  for (const mode of modes) powers.set(mode, (powers.get(mode) ?? 0) + 1);
  return [...powers].map(([mode, power]) => (power === 1 ? `q${mode}` : `q${mode}^${power}`)).join("*");
}

/** H = sum_i (w_i / 2) p_i^2 + V, where w_i / 2 is the coefficient of q_i^2. */
export const readMonomials: Reader = ({ name: file, text, set = {} }) => {
  const unknown = Object.keys(set).find((name) => !SETTINGS.includes(name));
  if (unknown !== undefined)
    throw new InputError(`A table of monomials has no "${unknown}" to set.${suggestion(unknown, SETTINGS)}`);
  const [order, points] = SETTINGS.map((name) => readSetting(set, name));
  const lines = linesOf(text);
  const unit = readUnit(lines, file);
  const monomials = new Map<string, Monomial>();
  let count = 0;
  lines.forEach((line, index) => {
    const words = wordsOf(line);
    if (words.length === 0) return;
    const monomial = readMonomial(words, { file, line: index + 1 });
    const product = printMonomial(monomial.modes);
    const earlier = monomials.get(product)?.origin.line;
    if (earlier !== undefined)
      throw new InputError(`${product} already stands on line ${earlier}. List each monomial once.`, monomial.origin);
    monomials.set(product, monomial);
    count = Math.max(count, monomial.modes[monomial.modes.length - 1]);
  });
  if (count === 0) throw new InputError("The table has no monomials.", { file });

  const origins: Record<string, Origin> = { "": { file } };
  const modes: Job["modes"] = {};
  const hamiltonian: string[] = [];
  const add = ({ coefficient, origin }: Monomial, product: string): void => {
    origins[`hamiltonian.${hamiltonian.length}`] = origin;
    hamiltonian.push(`${coefficient} ${unit} * ${product}`);
  };
  for (let mode = 1; mode <= count; mode++) {
    const harmonic = monomials.get(`q${mode}^2`);
    if (!harmonic || harmonic.coefficient <= 0) {
      const user = harmonic ?? [...monomials.values()].find((monomial) => monomial.modes.includes(count));
      throw new InputError(
        `Mode ${mode} of ${count} needs a line with a positive coefficient, half its frequency, and the modes "${mode} ${mode}".`,
        user?.origin,
      );
    }
    modes[`q${mode}`] = { basis: "oscillator", ...(points && { points: "points" }) };
    origins[`modes.q${mode}`] = harmonic.origin;
    add(harmonic, `p(q${mode})^2`);
  }
  for (const [product, monomial] of monomials) if (monomial.modes.length <= (order ?? Infinity)) add(monomial, product);
  return {
    version: 1,
    ...((order ?? points) && { parameters: { ...(order && { order }), ...(points && { points }) } }),
    modes,
    hamiltonian,
    levels: DEFAULT_LEVELS,
    origins,
  };
};
