// The parser of expressions. There is no implicit multiplication, so a name after a number or a bracket is a unit.

import { decimalAdvice, InputError, type Place, suggestion } from "./errors.ts";
import type { Expression } from "./job.ts";
import { findUnit, UNITS, type Unit } from "./units.ts";

export type Syntax = { place: Place } & (
  | { kind: "number"; value: number }
  | { kind: "name"; name: string }
  | { kind: "unit"; operand: Syntax; unit: Unit }
  | { kind: "sum"; terms: Syntax[] }
  | { kind: "product"; factors: Syntax[]; divides: boolean[] }
  | { kind: "power"; base: Syntax; exponent: Syntax }
  | { kind: "call"; name: string; operands: Syntax[] }
  | { kind: "element"; ket: string; bra: string }
);

const MOST_NESTING = 200;
const NUMBER = /(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?/y;
const NAME = /[\p{L}_][\p{L}\p{N}_]*'?|`[^`\n]+`/uy;
const UNIT = /(kcal|kJ)\/mol|(cm|angstrom)\^?-1(?![\d.])|[\p{L}_][\p{L}\p{N}_]*/iuy;
const ELEMENT = /\|([^|<>⟨⟩\n]+)[>⟩]\s*[<⟨]([^|<>⟨⟩\n]+)\|/y;
const BLANK = /\s/;

/** A name as an expression must spell it. */
export function quoteName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${name}\``;
}

/** Signs and powers as a pasted formula has them. Names in backticks stay. */
function asTyped(text: string): string {
  return text.replace(/`[^`\n]+`|[\u2212\u2013\u00b7\u00d7]|⁻?[⁰¹²³⁴-⁹]+/g, (found) => {
    if (found[0] === "`") return found;
    if ("\u2212\u2013".includes(found)) return "-";
    return "\u00b7\u00d7".includes(found) ? "*" : `^${found.normalize("NFKC").replace("\u2212", "-")}`;
  });
}

class Parser {
  #at = 0;
  #depth = 0;
  #place: Place;
  readonly #text: string;

  constructor(text: string, path: string) {
    this.#text = /\P{ASCII}/u.test(text) ? asTyped(text) : text;
    this.#place = { path, line: 0 };
    this.#advance(0);
  }

  whole(): Syntax {
    const syntax = this.#sum();
    if (this.#at < this.#text.length) this.#fail("Expected +, -, * or /");
    return syntax;
  }

  #fail(expectation: string): never {
    const rest = this.#text.slice(this.#at, this.#at + 24).split("\n")[0];
    const advice = decimalAdvice(this.#text.slice(this.#at - 1, this.#at + 2));
    throw new InputError(
      `${expectation} ${rest ? `at "${rest}"` : "at the end of the expression"}.${advice}`,
      this.#place,
    );
  }

  #advance(length: number): void {
    this.#at += length;
    let lines = 0;
    for (let inComment = false; this.#at < this.#text.length; this.#at++) {
      const symbol = this.#text[this.#at];
      if (symbol === "\n") lines++;
      inComment = symbol === "#" || (inComment && symbol !== "\n");
      if (inComment || symbol === " " || ((symbol < " " || symbol > "~") && BLANK.test(symbol))) continue;
      if (lines > 0) this.#place = { path: this.#place.path, line: (this.#place.line ?? 0) + lines };
      return;
    }
  }

  #take(symbol: string): boolean {
    const found = this.#text[this.#at] === symbol[0] && this.#text.startsWith(symbol, this.#at);
    if (found) this.#advance(symbol.length);
    return found;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return undefined;
    const match = this.#text.slice(this.#at, pattern.lastIndex);
    this.#advance(match.length);
    return match;
  }

  #sum(): Syntax {
    const terms = [this.#product()];
    while (this.#text[this.#at] === "+" || this.#text[this.#at] === "-") terms.push(this.#product());
    return terms.length === 1 ? terms[0] : { kind: "sum", terms, place: terms[0].place };
  }

  #product(): Syntax {
    const factors = [this.#signed()];
    const divides = [false];
    for (let symbol = this.#text[this.#at]; symbol === "*" || symbol === "/"; symbol = this.#text[this.#at]) {
      this.#advance(1);
      const factor = this.#signed();
      if (symbol === "/" && endsInUnit(factor) && isLiteral(factors[factors.length - 1])) {
        throw new InputError("A unit after a fraction is ambiguous. Write (1/2) eV or 1/(2 eV).", factor.place);
      }
      factors.push(factor);
      divides.push(symbol === "/");
    }
    return factors.length === 1 ? factors[0] : { kind: "product", factors, divides, place: factors[0].place };
  }

  #signed(): Syntax {
    if (++this.#depth > MOST_NESTING)
      throw new InputError(`An expression may nest ${MOST_NESTING} deep, and no more.`, this.#place);
    const place = this.#place;
    let syntax: Syntax;
    if (this.#take("-")) {
      syntax = {
        kind: "product",
        factors: [{ kind: "number", value: -1, place }, this.#signed()],
        divides: [false, false],
        place,
      };
    } else if (this.#take("+")) {
      syntax = this.#signed();
    } else {
      syntax = this.#primary();
      if (this.#take("^") || this.#take("**")) {
        if (syntax.kind === "unit")
          throw new InputError("A power after a unit is ambiguous. Write (3 bohr)^2 or 3*(1 bohr)^2.", place);
        syntax = { kind: "power", base: syntax, exponent: this.#signed(), place };
        if (endsInUnit(syntax.exponent))
          throw new InputError("A unit after a power is ambiguous. Write (10^3) eV.", place);
      }
    }
    this.#depth--;
    return syntax;
  }

  #primary(): Syntax {
    const place = this.#place;
    const first = this.#text[this.#at];
    const number = first <= "9" ? this.#match(NUMBER) : undefined;
    if (number) {
      const value = Number(number) || Number(number.replace(/d/i, "e"));
      return this.#withUnit({ kind: "number", value, place });
    }
    const element = first === "|" ? this.#match(ELEMENT) : undefined;
    if (element) {
      const [, ket, , bra] = element.split(/[|<>⟨⟩]/);
      return { kind: "element", ket: ket.trim(), bra: bra.trim(), place };
    }
    if (this.#take("(")) {
      const inner = this.#sum();
      if (!this.#take(")")) this.#fail("Expected )");
      const syntax = this.#withUnit(inner);
      // A bracketed quantity is no longer the bare unit that makes a fraction ambiguous.
      return syntax === inner && endsInUnit(inner) ? { kind: "sum", terms: [inner], place } : syntax;
    }
    const word = this.#match(NAME) ?? this.#fail("Expected a number, a name or a bracket");
    const name = first === "`" ? word.slice(1, -1) : word;
    if (!this.#take("(")) return { kind: "name", name, place };
    const operands = [this.#sum()];
    while (this.#take(",")) operands.push(this.#sum());
    if (!this.#take(")")) this.#fail("Expected )");
    return { kind: "call", name, operands, place };
  }

  #withUnit(operand: Syntax): Syntax {
    const place = this.#place;
    const name = this.#match(UNIT)?.replace("^", "");
    if (name === undefined) return operand;
    const unit = findUnit(name);
    if (!unit)
      throw new InputError(
        `Unknown unit "${name}". If it is a factor, put * before it.${suggestion(name, UNITS.keys())}`,
        place,
      );
    return { kind: "unit", operand, unit, place };
  }
}

/** Whether it is a quantity with a unit, signed or not. */
function endsInUnit(syntax: Syntax): boolean {
  if (syntax.kind !== "product") return syntax.kind === "unit";
  const [sign, operand] = syntax.factors;
  return sign.kind === "number" && sign.value === -1 && endsInUnit(operand);
}

function isLiteral(syntax: Syntax): boolean {
  return syntax.kind === "number" || (syntax.kind === "product" && syntax.factors.every(isLiteral));
}

export function parse(expression: Expression, path: string): Syntax {
  if (typeof expression === "number") return { kind: "number", value: expression, place: { path } };
  if (typeof expression === "string") return new Parser(expression, path).whole();
  return { kind: "sum", terms: expression.map((term, index) => parse(term, `${path}.${index}`)), place: { path } };
}
