// Parameters and their arithmetic, rewritten in the syntax of our expressions so that they stay symbolic.

import { InputError, located, suggestion } from "../../model/errors.ts";
import type { Origin, Quantity } from "../../model/job.ts";
import { Names } from "../../model/names.ts";
import { quoteName } from "../../model/syntax.ts";
import { excerpt, fail, type Line } from "./lines.ts";
import { isUnit, withUnit } from "./units.ts";

type At = { origin: Origin };

const NUMBER = /^(\d+\.?\d*|\.\d+)([de][-+]?\d+)?$/i;
const TOKEN = /(?:\d+\.?\d*|\.\d+)[deDE][-+]\d+|[-+*/^]|[^-+*/^\s]+/g;
const OF_ONE = [
  "EXP",
  "LOG",
  "LOG10",
  "SIN",
  "COS",
  "TAN",
  "ASIN",
  "ACOS",
  "ATAN",
  "SINH",
  "COSH",
  "TANH",
  "ABS",
  "INT",
];
const OF_TWO = ["ATAN2", "MIN", "MAX"];

export const isNumber = (word: string): boolean => NUMBER.test(word);

/** A formula that can stand as a factor or a base. */
export const bracketed = (formula: Quantity): string =>
  /^([\p{L}\p{N}_.]+|`[^`]+`)$/u.test(String(formula)) ? String(formula) : `(${formula})`;

const plain = (formula: string): Quantity => (/^-?[\d.]+(e[-+]?\d+)?$/.test(formula) ? Number(formula) + 0 : formula);

export class Parameters {
  /** By their names in the job. */
  readonly values = new Map<string, Quantity>();
  readonly origins = new Map<string, Origin>();
  readonly #written = new Map<string, Line>();
  readonly #set: ReadonlyMap<string, Quantity>;
  readonly #reserved: ReadonlySet<string>;
  readonly #remark: (text: string, at: At) => void;
  #names: Names | undefined;

  /** `sources` come in their order of precedence, after `set`. A parameter with a `reserved` name is renamed. */
  constructor(
    sources: readonly (readonly Line[])[],
    set: Record<string, Quantity>,
    reserved: ReadonlySet<string>,
    remark: (text: string, at: At) => void,
  ) {
    this.#set = new Map(Object.entries(set));
    this.#reserved = reserved;
    this.#remark = remark;
    for (const lines of sources.toReversed()) {
      for (const [name, definition] of this.#definitions(lines)) this.#written.set(name, definition);
    }
    for (const [name, definition] of this.#written) {
      if (this.#set.has(name)) this.#take(name);
      else this.#define(name, this.quantity(definition.text, definition), definition.origin);
    }
  }

  #definitions(lines: readonly Line[]): Map<string, Line> {
    const definitions = new Map<string, Line>();
    for (const line of lines) {
      const [before, ...parts] = line.text.split(/(?<![^\s;])([^\s=;]+)\s*=/);
      if (before.trim() !== "") fail(`Expected "name = value", not "${excerpt(line.text)}".`, line);
      for (let index = 0; index < parts.length; index += 2) {
        const [name, text] = [parts[index], parts[index + 1].replace(/;\s*$/, "").trim()];
        if (isNumber(name) || name.includes("`")) fail(`"${name}" cannot be the name of a parameter.`, line);
        const first = definitions.get(name);
        if (!first) definitions.set(name, { ...line, text });
        else if (first.text.replace(/\s/g, "") !== text.replace(/\s/g, ""))
          this.#remark(`"${name}" is defined again. Its first value, of line ${first.origin.line}, is used.`, line);
      }
    }
    return definitions;
  }

  #jobName(name: string): string {
    let own = name;
    while (this.#reserved.has(own) || (own !== name && this.#written.has(own))) own += "_";
    return own;
  }

  #define(name: string, value: Quantity, origin: Origin): void {
    this.values.set(this.#jobName(name), value);
    this.origins.set(this.#jobName(name), origin);
    this.#names = undefined;
  }

  #take(name: string): void {
    const value = this.#set.get(name);
    if (value === undefined || this.values.has(this.#jobName(name))) return;
    const origin = { file: "--set" };
    const [, number = "", unit = ""] = /^([-+]?[\d.][-+\d.de]*)[\s,]+(\S+)$/i.exec(String(value)) ?? [];
    this.#define(name, isUnit(unit) ? this.quantity(`${number},${unit}`, { origin }) : value, origin);
  }

  /** The parameter as a formula spells it, if there is one. */
  find(name: string): string | undefined {
    this.#take(name);
    if (this.#written.has(name) || this.#set.has(name)) return quoteName(this.#jobName(name));
    if (name !== "PI") return undefined;
    return this.#written.has("pi") || this.#set.has("pi") || this.#reserved.has("pi") ? String(Math.PI) : "pi";
  }

  /** Refuses a parameter from the command line that nothing uses, since it is probably misspelt. */
  checkSet(): void {
    for (const name of this.#set.keys()) {
      if (!this.values.has(this.#jobName(name)))
        throw new InputError(`The input has no parameter "${name}" to set.${suggestion(name, this.#written.keys())}`);
    }
  }

  #operand(word: string, at: At): string {
    if (isNumber(word)) {
      const value = Number(word.replace(/d/i, "e"));
      return Number.isFinite(value) ? String(value) : fail(`The number ${excerpt(word)} is too large.`, at);
    }
    const found = this.find(word);
    if (found) return found;
    if (/[()[\],]/.test(word)) fail(`Arithmetic allows no brackets or commas, as in "${excerpt(word)}".`, at);
    const hint = suggestion(word, this.#written.keys());
    return fail(
      `Unknown parameter "${excerpt(word)}".${hint} Define it, or give it with -p ${excerpt(word)} VALUE.`,
      at,
    );
  }

  /** Numbers and parameters joined by + - * / ^. `special` may know further operands. */
  arithmetic(text: string, at: At, special?: (word: string) => string | undefined): string {
    let formula = "";
    let wantsOperand = true;
    let raised = false;
    for (const token of text.match(TOKEN) ?? []) {
      const isSign = token === "+" || token === "-";
      if (wantsOperand && isSign) formula += token === "-" ? token : "";
      else if (wantsOperand === /^[-+*/^]$/.test(token) || (raised && token === "^"))
        fail(`Cannot read "${excerpt(text)}" as arithmetic, at "${excerpt(token)}".`, at);
      else {
        if (!wantsOperand) raised = token === "^";
        formula += wantsOperand ? (special?.(token) ?? this.#operand(token, at)) : isSign ? ` ${token} ` : token;
        wantsOperand = !wantsOperand;
      }
    }
    return wantsOperand ? fail(`A number is missing${text ? ` at the end of "${excerpt(text)}"` : ""}.`, at) : formula;
  }

  #call(name: string, inner: string, at: At): string {
    const upper = name.toUpperCase();
    const count = OF_ONE.includes(upper) ? 1 : OF_TWO.includes(upper) ? 2 : 0;
    if (count === 0) fail(`Unknown function "${name}".${suggestion(name, [...OF_ONE, ...OF_TWO])}`, at);
    const parts = inner.split(count === 1 || inner.includes(",") ? "," : /\s+/);
    if (parts.length !== count)
      fail(`${name} takes ${count} argument${count > 1 ? "s" : ""}, not ${parts.length}.`, at);
    const operands = parts.map((part) => this.arithmetic(part, at)).join(", ");
    if (upper === "LOG10") return `log(${operands})/log(10)`;
    return `${upper === "INT" ? "trunc" : upper.toLowerCase()}(${operands})`;
  }

  /** Arithmetic or a function of it, and perhaps a comma and a unit. */
  quantity(text: string, at: At, defaultUnit = "au"): Quantity {
    const call = /^(\w+)\s*\[([^[\]]*)\]\s*(,.*)?$/.exec(text);
    const [value, unit = defaultUnit, ...rest] = (call ? (call[3] ?? "") : text).split(",").map((part) => part.trim());
    if (rest.length > 0) fail(`Only one unit may follow a value, at its end: "${excerpt(text)}".`, at);
    return plain(withUnit(call ? this.#call(call[1], call[2].trim(), at) : this.arithmetic(value, at), unit, at));
  }

  /** For what the reader must know in numbers. Errors of `use` that name no parameter point at `at`. */
  evaluate<Value>(at: At, use: (names: Names) => Value): Value {
    try {
      this.#names ??= new Names({ modes: {}, hamiltonian: 0, parameters: Object.fromEntries(this.values) });
      return use(this.#names);
    } catch (error) {
      const origins = [...this.origins].map(([name, origin]) => [`parameters.${name}`, origin]);
      throw located(error, Object.fromEntries([["", at.origin], ...origins]));
    }
  }

  number(quantity: Quantity, at: At): number {
    return typeof quantity === "number" ? quantity : this.evaluate(at, (names) => names.real(quantity, "value"));
  }
}
