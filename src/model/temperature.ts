import { InputError } from "./errors.ts";
import type { Quantity } from "./job.ts";
import type { Names } from "./names.ts";
import { parse, type Syntax } from "./syntax.ts";
import { HARTREE_IN_KELVIN } from "./units.ts";

function hasUnit(syntax: Syntax, names: Names, seen = new Set<string>()): boolean {
  const any = (parts: Syntax[]): boolean => parts.some((part) => hasUnit(part, names, seen));
  if (syntax.kind === "name" && !seen.has(syntax.name)) {
    seen.add(syntax.name);
    return names.within(syntax.name, (definition) => any([definition])) ?? false;
  }
  if (syntax.kind === "sum") return any(syntax.terms);
  if (syntax.kind === "product") return any(syntax.factors);
  if (syntax.kind === "call") return any(syntax.operands);
  return syntax.kind === "power" ? any([syntax.base]) : syntax.kind === "unit";
}

/** kT, and T in kelvin. A quantity without any unit is in kelvin; one with a unit is kT. */
export function readTemperature(names: Names, quantity: Quantity, path: string): { energy: number; kelvin: number } {
  const value = names.real(quantity, path, ["energy"]);
  if (value < 0) throw new InputError(`A temperature cannot be negative, and this is ${quantity}.`, path);
  return hasUnit(parse(quantity, path), names)
    ? { energy: value, kelvin: Number((value * HARTREE_IN_KELVIN).toPrecision(14)) }
    : { energy: value / HARTREE_IN_KELVIN, kelvin: value };
}
