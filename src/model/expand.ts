// Multiplies an expression out into a sum of products.

import { type Complex, complex, magnitude, ONE, over, plus, scaled, times } from "../../bindings/complex.ts";
import { InputError, type Place } from "./errors.ts";
import { type Formula, printFormula, printNumber, TIME, variablesOf } from "./formula.ts";
import type { Expression } from "./job.ts";
import type { Names } from "./names.ts";
import { type Atom, type ModeFactor, type Operator, printAtom, printProduct, type Term } from "./operator.ts";
import { parse, type Syntax } from "./syntax.ts";

export const MOST_TERMS = 4_000_000;
const MOST_POWER = 64;

/** A product on its way to being a term. Atoms stand in their written order. */
interface Monomial {
  coefficient: Complex;
  atoms: readonly (readonly [mode: number, atom: Atom])[];
  clocks: readonly Formula[];
  potentials: readonly Formula[];
  /** Of its last factor, which is the one that tells the terms of a bracket apart. */
  place: Place;
}

const monomial = (place: Place, parts: Partial<Monomial>): Monomial => ({
  coefficient: ONE,
  atoms: [],
  clocks: [],
  potentials: [],
  place,
  ...parts,
});
const productOf = (operands: readonly Formula[]): Formula | undefined =>
  operands.length > 1 ? { kind: "product", operands: [...operands] } : operands[0];

function multiply(left: Monomial[], right: Monomial[], place: Place): Monomial[] {
  if (left.length * right.length > MOST_TERMS)
    throw new InputError(`This multiplies out to more than ${MOST_TERMS} terms.`, place);
  return left.flatMap((a) =>
    right.map((b) => ({
      coefficient: times(a.coefficient, b.coefficient),
      atoms: [...a.atoms, ...b.atoms],
      clocks: [...a.clocks, ...b.clocks],
      potentials: [...a.potentials, ...b.potentials],
      place: left.length > right.length ? a.place : b.place,
    })),
  );
}

/** formula^power as one piece. */
function whole(formula: Formula, power: number, place: Place): Monomial {
  const variables = [...variablesOf(formula)];
  const raised: Formula =
    power === 1 ? formula : { kind: "power", operands: [formula, { kind: "constant", value: complex(power) }] };
  if (variables.length === 1) {
    return monomial(
      place,
      variables[0] === TIME
        ? { clocks: [raised] }
        : { atoms: [[variables[0], { kind: "function", base: formula, power }]] },
    );
  }
  if (variables.includes(TIME)) {
    throw new InputError(
      `${printFormula(raised)} mixes time with a coordinate. Write it as a sum of f(t) * g(x).`,
      place,
    );
  }
  return monomial(place, { potentials: [raised] });
}

/** Joins neighbours on one mode. Undefined if the product vanishes. */
function simplify(atoms: readonly Atom[]): Atom[] | undefined {
  const joined: Atom[] = [];
  for (const atom of atoms) {
    const last = joined.pop();
    if (last?.kind === "states" && atom.kind === "states") {
      if (last.bra !== atom.ket) return undefined;
      joined.push({ ...last, bra: atom.bra });
    } else if (
      last?.kind === "function" &&
      atom.kind === "function" &&
      Number.isInteger(last.power) &&
      Number.isInteger(atom.power) &&
      printFormula(last.base) === printFormula(atom.base)
    ) {
      if (last.power + atom.power !== 0) joined.push({ ...last, power: last.power + atom.power });
    } else if (last?.kind === "basis" && atom.kind === "basis" && last.name === "p" && atom.name === "p") {
      // The square of a first-derivative matrix has spurious low states; the second derivative has none.
      joined.push({ kind: "basis", name: "d2" });
    } else {
      joined.push(...(last ? [last, atom] : [atom]));
    }
  }
  return joined.map((atom) => (atom.kind === "basis" && atom.name === "p" ? { kind: "basis", name: "d" } : atom));
}

export class Expander {
  readonly #names: Names;
  readonly #modeNames: string[];
  readonly #factors = new Map<string, ModeFactor>();
  readonly #clocks = new Map<string, Formula>();
  readonly #named = new Map<string, Monomial[]>();

  constructor(names: Names) {
    this.#names = names;
    this.#modeNames = [...names.modes.keys()];
  }

  /** Equal products are added, and those that cancel are dropped. */
  operator(expression: Expression, path: string): Operator {
    const sums = new Map<string, { term: Term; scale: number }>();
    for (const product of this.#expand(parse(expression, path))) {
      if (!Number.isFinite(product.coefficient.re + product.coefficient.im)) {
        throw new InputError(`A coefficient comes out as ${printNumber(product.coefficient)}.`, product.place);
      }
      for (const term of this.#terms(product)) {
        const key = printProduct(term);
        const sum = sums.get(key);
        if (sum) sum.term.coefficient = plus(sum.term.coefficient, term.coefficient);
        else sums.set(key, { term, scale: magnitude(term.coefficient) });
      }
    }
    return [...sums.values()]
      .filter(({ term, scale }) => magnitude(term.coefficient) > 1e-14 * scale)
      .map(({ term }) => term);
  }

  /** The one object for these atoms on this mode. */
  factor(mode: number, atoms: readonly Atom[], place: Place): ModeFactor {
    const text = atoms.map((atom) => printAtom(atom, this.#modeNames[mode], this.#names.states)).join("*");
    const factor = this.#factors.get(text) ?? { mode, atoms, text, place };
    this.#factors.set(text, factor);
    return factor;
  }

  #terms({ coefficient, atoms, clocks, potentials, place }: Monomial): Term[] {
    const electronic = this.#modeNames.length;
    const byMode = new Map<number, Atom[]>();
    for (const [mode, atom] of atoms) byMode.set(mode, [...(byMode.get(mode) ?? []), atom]);
    const factors: ModeFactor[] = [];
    const functions = [...potentials];
    let element: Atom | undefined;
    for (const [mode, written] of [...byMode].sort(([a], [b]) => a - b)) {
      const joined = simplify(written);
      if (!joined) return [];
      if (mode === electronic) [element] = joined;
      else if (potentials.length > 0) functions.push(...joined.map((atom) => this.#asFunction(atom, place)));
      else if (joined.length > 0) factors.push(this.factor(mode, joined, place));
    }
    const term: Term = { coefficient, factors, clock: this.#clock(clocks), potential: productOf(functions), place };
    if (element?.kind !== "states" || this.#names.states.length === 1) return [term];
    // Symmetric and antisymmetric parts, so that a coupling and its conjugate become one term.
    const [ket, bra] = [Math.min(element.ket, element.bra), Math.max(element.ket, element.bra)];
    const part = (sign: -1 | 0 | 1, weight: number): Term => ({
      ...term,
      coefficient: scaled(coefficient, weight),
      factors: [...factors, this.factor(electronic, [{ kind: "states", ket, bra, sign }], place)],
    });
    return ket === bra ? [part(0, 1)] : [part(1, 0.5), part(-1, ket === element.ket ? 0.5 : -0.5)];
  }

  #asFunction(atom: Atom, place: Place): Formula {
    if (atom.kind === "function")
      return { kind: "power", operands: [atom.base, { kind: "constant", value: complex(atom.power) }] };
    throw new InputError(
      "A function of several coordinates that is no product cannot be multiplied by a derivative or a table.",
      place,
    );
  }

  #clock(clocks: readonly Formula[]): Formula | undefined {
    const clock = productOf(clocks);
    if (!clock) return undefined;
    const text = printFormula(clock);
    if (!this.#clocks.has(text)) this.#clocks.set(text, clock);
    return this.#clocks.get(text);
  }

  #expand(syntax: Syntax): Monomial[] {
    const { place } = syntax;
    if (syntax.kind === "sum") {
      const terms = syntax.terms.flatMap((term) => this.#expand(term));
      if (terms.length > MOST_TERMS) throw new InputError(`This has more than ${MOST_TERMS} terms.`, place);
      return terms;
    }
    if (syntax.kind === "product") return this.#product(syntax.factors, syntax.divides, place);
    if (syntax.kind === "element") {
      const [ket, bra] = [syntax.ket, syntax.bra].map((label) => this.#names.state(label, place));
      return [monomial(place, { atoms: [[this.#modeNames.length, { kind: "states", ket, bra, sign: 0 }]] })];
    }
    const formula = this.#names.formula(syntax);
    if (formula?.kind === "constant") return [monomial(place, { coefficient: formula.value })];
    if (syntax.kind === "power") return this.#power(syntax.base, syntax.exponent, formula, place);
    if (syntax.kind === "name" && formula?.kind !== "variable") {
      const terms =
        this.#named.get(syntax.name) ?? this.#names.within(syntax.name, (definition) => this.#expand(definition)) ?? [];
      this.#named.set(syntax.name, terms);
      return terms;
    }
    if (formula) return [whole(formula, 1, place)];
    if (syntax.kind !== "call" || syntax.operands[0].kind !== "name")
      throw new InputError("This operator takes the name of a mode.", place);
    const mode = this.#names.mode(syntax.operands[0].name, place);
    const atom: Atom = { kind: this.#names.tables.has(syntax.name) ? "table" : "basis", name: syntax.name };
    return [monomial(place, { coefficient: syntax.name === "p" ? complex(0, -1) : ONE, atoms: [[mode, atom]] })];
  }

  #product(factors: Syntax[], divides: boolean[], place: Place): Monomial[] {
    let terms = [monomial(place, {})];
    factors.forEach((factor, index) => {
      if (!divides[index]) {
        const next = this.#expand(factor);
        // Two brackets are not multiplied out where one is a function of one variable: that only makes more terms.
        const formula = terms.length > 1 && next.length > 1 ? this.#names.formula(factor) : undefined;
        terms = multiply(
          terms,
          formula && variablesOf(formula).size === 1 ? [whole(formula, 1, factor.place)] : next,
          place,
        );
        return;
      }
      const divisor = this.#names.formula(factor);
      if (!divisor) throw new InputError("Cannot divide by an operator.", factor.place);
      if (divisor.kind === "constant")
        terms = terms.map((term) => ({ ...term, coefficient: over(term.coefficient, divisor.value) }));
      else terms = multiply(terms, [inverse(divisor, factor.place)], place);
    });
    return terms;
  }

  #power(base: Syntax, exponent: Syntax, formula: Formula | undefined, place: Place): Monomial[] {
    const power = this.#names.formula(exponent);
    const times = power?.kind === "constant" && power.value.im === 0 ? power.value.re : Number.NaN;
    const repeats = Number.isInteger(times) && times >= 0 && times <= MOST_POWER;
    if (formula?.kind === "power" && !(repeats && (times === 0 || variablesOf(formula).size > 1))) {
      return [Number.isNaN(times) ? whole(formula, 1, place) : whole(formula.operands[0], times, place)];
    }
    if (!repeats) throw new InputError(`An operator's power must be a whole number from 0 to ${MOST_POWER}.`, place);
    const factor = this.#expand(base);
    let terms = [monomial(place, {})];
    for (let i = 0; i < times; i++) terms = multiply(terms, factor, place);
    return terms;
  }
}

/** 1 / formula, factor by factor, so that 1 / (m r^2 sin(theta)^2) stays a product. */
function inverse(formula: Formula, place: Place): Monomial {
  if (formula.kind === "constant") return monomial(place, { coefficient: over(ONE, formula.value) });
  if (formula.kind === "product")
    return formula.operands.map((operand) => [inverse(operand, place)]).reduce((a, b) => multiply(a, b, place))[0];
  const exponent = formula.kind === "power" ? formula.operands[1] : undefined;
  if (formula.kind !== "power" || exponent?.kind !== "constant" || exponent.value.im !== 0)
    return whole(formula, -1, place);
  return whole(formula.operands[0], -exponent.value.re, place);
}
