// Operators as sums of products. Factors keep their symbolic form; `matrices.ts` puts them on the grids.

import type { Complex } from "../../bindings/complex.ts";
import type { Place } from "./errors.ts";
import { type Formula, printFormula } from "./formula.ts";
import { quoteName } from "./syntax.ts";

export type Atom =
  /** base^power, a function of the mode's coordinate. */
  | { kind: "function"; base: Formula; power: number }
  /** An operator that the basis defines, such as `d`; `p` stands for its derivative, whose factor -i is in the coefficient. */
  | { kind: "basis"; name: string }
  | { kind: "table"; name: string }
  /** |ket><bra| + sign |bra><ket| on the electronic states. */
  | { kind: "states"; ket: number; bra: number; sign: -1 | 0 | 1 };

/** An ordered product of atoms on one mode. Within a model, equal factors are one object. */
export interface ModeFactor {
  mode: number;
  atoms: readonly Atom[];
  /** As an expression would spell it. */
  text: string;
  /** Where it first stood. */
  place: Place;
}

export interface Term {
  coefficient: Complex;
  /** Ascending in mode, at most one for each. */
  factors: readonly ModeFactor[];
  /** A function of time that multiplies the term. Within a model, equal clocks are one object. */
  clock?: Formula;
  /** A function of several coordinates that is no product. The factors beside it are all electronic. */
  potential?: Formula;
  place: Place;
}

export type Operator = readonly Term[];

export function printAtom(atom: Atom, mode: string, states: readonly string[]): string {
  if (atom.kind === "function") {
    const base = printFormula(atom.base);
    return atom.power === 1
      ? base
      : `${atom.base.kind === "product" || atom.base.kind === "power" ? `(${base})` : base}^${atom.power}`;
  }
  if (atom.kind !== "states") return `${quoteName(atom.name)}(${quoteName(mode)})`;
  const [ket, bra] = [states[atom.ket], states[atom.bra]];
  return atom.sign === 0 ? `|${ket}><${bra}|` : `(|${ket}><${bra}| ${atom.sign > 0 ? "+" : "-"} |${bra}><${ket}|)`;
}

/** The term without its coefficient. */
export function printProduct({ factors, clock, potential }: Pick<Term, "factors" | "clock" | "potential">): string {
  const functions = [clock, potential].filter((formula) => formula !== undefined).map(printFormula);
  return [...functions, ...factors.map((factor) => factor.text)].join(" * ") || "1";
}

export function clocksOf(operator: Operator): Formula[] {
  return [...new Set(operator.flatMap((term) => term.clock ?? []))];
}
