// The units of the Heidelberg package. Where its constant is not ours, the constant is written out.

import { suggestion } from "../../model/errors.ts";
import type { Origin } from "../../model/job.ts";
import { fail } from "./lines.ts";

/** What to write after a number. */
const SUFFIXES = new Map([
  ["au", ""],
  ["mh", "/ 1000"],
  ["ev", "eV"],
  ["mev", "meV"],
  ["cm-1", "cm-1"],
  ["kcal/mol", "/ 627.503"],
  ["kj/mol", "/ 2625.5"],
  ["kelvin", "/ 315777"],
  ["aj", "/ (0.1602177 * 27.21138386)"],
  ["invev", "/ 0.036749325398"],
  ["debye", "* 0.39343"],
  ["amu", "amu"],
  ["p-mass", "* 1836.15267247"],
  ["h-mass", "* 1837.15264409"],
  ["d-mass", "* 3671.482934845"],
  ["angst", "angstrom"],
  ["pm", "pm"],
  ["nm", "nm"],
  ["angst-1", "angstrom-1"],
  ["pm-1", "* 52.917720859"],
  ["nm-1", "* 0.052917720859"],
  ["deg", "deg"],
  ["fs", "fs"],
  ["ps", "ps"],
  ["invfs", "/ 41.34137333656"],
]);

export const isUnit = (word: string): boolean => SUFFIXES.has(word.toLowerCase()) || /^(nmwl|ev\*amu)$/i.test(word);

export function withUnit(formula: string, unit: string, at: { origin: Origin }): string {
  const operand = /^-?[\d.]+(e[-+]?\d+)?$/.test(formula) ? formula : `(${formula})`;
  if (unit.toLowerCase() === "nmwl") return `(1e7 / ${operand}) cm-1`;
  if (unit.toLowerCase() === "ev*amu")
    fail(`The unit "${unit}" is not supported. Give the momentum in atomic units.`, at);
  const suffix =
    SUFFIXES.get(unit.toLowerCase()) ?? fail(`Unknown unit "${unit}".${suggestion(unit, SUFFIXES.keys())}`, at);
  return suffix === "" ? formula : `${operand} ${suffix}`;
}
