// What the names of a job mean. Turns syntax into numbers and formulas, and folds the constants.

import { type Complex, complex, ONE, over, plus, times, ZERO } from "../../bindings/complex.ts";
import { InputError, type Place, suggestion } from "./errors.ts";
import {
  constant,
  type External,
  type Formula,
  FUNCTIONS,
  nameFormula,
  printNumber,
  raised,
  TIME,
  valueAt,
} from "./formula.ts";
import type { Job, Quantity, Table } from "./job.ts";
import { naturalSpline, type Spline } from "./spline.ts";
import { parse, type Syntax } from "./syntax.ts";
import type { Dimension } from "./units.ts";

/** The name of the electronic states' mode. */
export const ELECTRONIC = "el";

/** Operators that a basis may define, written `d(x)`. */
const BASIS_OPERATORS: ReadonlySet<string> = new Set(["p", "d", "d2", "j2", "lower", "raise", "number"]);

/** A job's own names hide these. */
const BUILT_IN = new Map<string, Formula>([
  ["pi", constant(complex(Math.PI))],
  ["i", constant(complex(0, 1))],
  ["t", { kind: "variable", variable: TIME, name: "t" }],
]);

/** In brackets, signs and definitions together. It bounds every walk over a formula, and so the stack. */
const MOST_DEPTH = 600;

/** A function that is no formula. Without `count` it takes any number of arguments. */
export interface ExternalFunction {
  at: External;
  count?: number;
}

export class Names {
  readonly modes: ReadonlyMap<string, number>;
  readonly states: readonly string[];
  readonly #tables: Map<string, Table>;
  readonly #externals: ReadonlyMap<string, ExternalFunction>;
  readonly #variables: Formula[];
  readonly #stateIndices: ReadonlyMap<string, number>;
  readonly #definitions = new Map<string, Syntax>();
  readonly #formulas = new Map<string, { formula: Formula | undefined; height: number }>();
  readonly #dimensions = new Map<string, Dimension | "none" | undefined>();
  readonly #splines = new Map<string, Spline>();
  readonly #open: string[] = [];
  #depth = 0;
  #deepest = 0;

  constructor(job: Job, externals: ReadonlyMap<string, ExternalFunction> = new Map()) {
    this.modes = new Map(Object.keys(job.modes ?? {}).map((name, index) => [name, index]));
    this.#variables = [...this.modes].map(([name, variable]) => ({ kind: "variable", variable, name }));
    this.#externals = externals;
    if (this.modes.has(ELECTRONIC))
      throw new InputError(
        `"${ELECTRONIC}" names the electronic states; give the mode another name.`,
        `modes.${ELECTRONIC}`,
      );
    const states = job.states ?? 1;
    if (typeof states === "number" && states > 4096)
      throw new InputError(`${states} states are more than the limit of 4096.`, "states");
    this.states = typeof states === "number" ? Array.from({ length: states }, (_, index) => String(index + 1)) : states;
    this.#stateIndices = new Map(this.states.map((name, index) => [name, index]));
    if (this.#stateIndices.size < Math.max(1, this.states.length))
      throw new InputError("States need names that differ, and at least one.", "states");
    this.#tables = new Map(Object.entries(job.tables ?? {}));
    for (const name of [...this.tables.keys(), ...externals.keys()]) {
      const path = this.tables.has(name) ? `tables.${name}` : undefined;
      if (FUNCTIONS.has(name) || BASIS_OPERATORS.has(name))
        throw new InputError(`"${name}" is a built-in function.`, path);
      if (path && externals.has(name)) throw new InputError(`"${name}" is defined twice.`, path);
    }
    for (const section of ["parameters", "operators"] as const) {
      for (const [name, expression] of Object.entries(job[section] ?? {})) {
        const path = `${section}.${name}`;
        if (this.modes.has(name) || this.#definitions.has(name))
          throw new InputError(`"${name}" is defined twice.`, path);
        this.#definitions.set(name, parse(expression, path));
      }
    }
    for (const name of Object.keys(job.parameters ?? {})) {
      const syntax: Syntax = { kind: "name", name, place: { path: `parameters.${name}` } };
      this.#constant(syntax);
      this.#dimension(syntax);
    }
  }

  get tables(): ReadonlyMap<string, Table> {
    return this.#tables;
  }

  /** Adds a table under a name that the job does not use, and returns that. */
  addTable(table: Table): string {
    let name = `fit ${this.#tables.size}`;
    while (this.#tables.has(name)) name += "'";
    this.#tables.set(name, table);
    return name;
  }

  /** A walk over syntax calls this on its way down, and `ascend` on its way up. */
  descend(place: Place): void {
    this.#reach(this.#depth + 1, place);
    this.#depth++;
  }

  ascend(): void {
    this.#depth--;
  }

  #reach(depth: number, place: Place): void {
    if (depth > MOST_DEPTH)
      throw new InputError(`Brackets and definitions may nest ${MOST_DEPTH} levels deep, and no more.`, place);
    this.#deepest = Math.max(this.#deepest, depth);
  }

  /** Calls `use` on the definition of a parameter or named operator, and refuses one that is circular. */
  within<Value>(name: string, use: (definition: Syntax) => Value): Value | undefined {
    const definition = this.#definitions.get(name);
    if (!definition) return undefined;
    if (this.#open.includes(name))
      throw new InputError(`"${name}" is defined by itself: ${[...this.#open, name].join(" -> ")}.`, definition.place);
    this.#reach(this.#open.length + 1, definition.place);
    this.#open.push(name);
    try {
      return use(definition);
    } finally {
      this.#open.pop();
    }
  }

  /** A state's index from 0, by its name or its number from 1. */
  state(label: string | number, place: Place | string): number {
    const byName = typeof label === "string" ? this.#stateIndices.get(label) : undefined;
    const index = byName ?? Number(label) - 1;
    if (Number.isInteger(index) && index >= 0 && index < this.states.length) return index;
    throw new InputError(`Unknown state "${label}".${suggestion(String(label), this.states)}`, place);
  }

  mode(name: string, place: Place | string): number {
    const index = this.modes.get(name);
    if (index === undefined)
      throw new InputError(`Unknown mode "${name}".${suggestion(name, this.modes.keys())}`, place);
    return index;
  }

  /** Undefined if the syntax holds an operator that is no function. */
  formula(syntax: Syntax): Formula | undefined {
    this.descend(syntax.place);
    try {
      return this.#translate(syntax);
    } finally {
      this.ascend();
    }
  }

  #translate(syntax: Syntax): Formula | undefined {
    switch (syntax.kind) {
      case "number":
        return constant(complex(syntax.value));
      case "name":
        return this.#named(syntax.name, syntax.place);
      case "element":
        return undefined;
      case "unit": {
        const { times, over } = syntax.unit;
        const operand = this.formula(syntax.operand);
        if (operand?.kind !== "constant")
          return operand && fold("product", [operand, constant(complex(times / over))], []);
        return constant(complex((operand.value.re * times) / over, (operand.value.im * times) / over));
      }
      case "sum":
        return this.#combine(syntax.terms, (operands) => fold("sum", operands, []));
      case "product":
        return this.#combine(syntax.factors, (operands) => fold("product", operands, syntax.divides));
      case "power":
        return this.#combine([syntax.base, syntax.exponent], (operands) => ({ kind: "power", operands }));
      case "call":
        return this.#call(syntax.name, syntax.operands, syntax.place);
    }
  }

  #combine(parts: Syntax[], build: (operands: Formula[]) => Formula): Formula | undefined {
    const operands: Formula[] = [];
    for (const part of parts) {
      const operand = this.formula(part);
      if (!operand) return undefined;
      operands.push(operand);
    }
    const formula = build(operands);
    return operands.every((operand) => operand.kind === "constant") ? constant(valueAt(formula)) : formula;
  }

  #named(name: string, place: Place): Formula | undefined {
    const mode = this.modes.get(name);
    if (mode !== undefined) return this.#variables[mode];
    if (this.#definitions.has(name)) {
      let known = this.#formulas.get(name);
      if (!known) {
        const deepest = this.#deepest;
        this.#deepest = this.#depth;
        const formula = this.within(name, (definition) => this.formula(definition));
        if (formula) nameFormula(formula, name);
        known = { formula, height: formula && "operands" in formula ? this.#deepest - this.#depth : 0 };
        this.#formulas.set(name, known);
        this.#deepest = deepest;
      }
      this.#reach(this.#depth + known.height, place);
      return known.formula;
    }
    if (BUILT_IN.has(name)) return BUILT_IN.get(name);
    throw new InputError(
      `Unknown name "${name}".${suggestion(name, [...this.modes.keys(), ...this.#definitions.keys()])}`,
      place,
    );
  }

  #call(name: string, parts: Syntax[], place: Place): Formula | undefined {
    const table = this.tables.get(name);
    const external = this.#externals.get(name);
    const count = external
      ? (external.count ?? parts.length)
      : (FUNCTIONS.get(name) ?? (table || BASIS_OPERATORS.has(name) ? 1 : undefined));
    if (count === undefined) {
      const hint =
        this.#definitions.has(name) || this.modes.has(name)
          ? " If it is a factor, put * after it."
          : suggestion(name, [
              ...FUNCTIONS.keys(),
              ...BASIS_OPERATORS,
              ...this.tables.keys(),
              ...this.#externals.keys(),
            ]);
      throw new InputError(`Unknown function "${name}".${hint}`, place);
    }
    if (parts.length !== count)
      throw new InputError(`${name} takes ${count} argument${count > 1 ? "s" : ""}, not ${parts.length}.`, place);
    if (BASIS_OPERATORS.has(name) || (table && !("x" in table))) return undefined;
    const spline = table && (this.#splines.get(name) ?? naturalSpline(table.x, table.y, `tables.${name}`));
    if (spline) this.#splines.set(name, spline);
    const formula = this.#combine(parts, (operands) => {
      if (external) return { kind: "external", name, at: external.at, operands };
      return spline ? { kind: "curve", name, spline, operands } : { kind: "call", name, operands };
    });
    if (!formula) throw new InputError(`${name} takes functions of the coordinates and of time, not operators.`, place);
    return formula;
  }

  #constant(syntax: Syntax): Complex {
    const formula = this.formula(syntax);
    if (formula?.kind !== "constant")
      throw new InputError("A number is needed here, not a function or an operator.", syntax.place);
    if (!Number.isFinite(formula.value.re + formula.value.im))
      throw new InputError(`This comes out as ${printNumber(formula.value)}.`, syntax.place);
    return formula.value;
  }

  /** The dimension that a quantity evidently has: a number with a unit, or a multiple or sum of such. */
  #dimension(syntax: Syntax): Dimension | "none" | undefined {
    if (syntax.kind === "number") return "none";
    if (syntax.kind === "unit") return syntax.unit.dimension;
    if (syntax.kind === "name") {
      const find = (definition: Syntax): Dimension | "none" | undefined =>
        definition.kind === "number" ? undefined : this.#dimension(definition);
      if (!this.#dimensions.has(syntax.name)) this.#dimensions.set(syntax.name, this.within(syntax.name, find));
      return this.#dimensions.get(syntax.name);
    }
    if (syntax.kind === "sum") return syntax.terms.length > 0 ? this.#dimension(syntax.terms[0]) : undefined;
    if (syntax.kind !== "product") return undefined;
    const dimensions = syntax.factors.map((factor) => this.#dimension(factor));
    const bearers = dimensions.filter((dimension) => dimension !== "none");
    return bearers.length === 1 && !syntax.divides[dimensions.indexOf(bearers[0])] ? bearers[0] : undefined;
  }

  complex(quantity: Quantity, path: string): Complex {
    return this.#constant(parse(quantity, path));
  }

  /** With `dimensions`, a quantity that evidently has another is refused; an empty list asks for a pure number. */
  real(quantity: Quantity, path: string, dimensions?: readonly Dimension[]): number {
    const syntax = parse(quantity, path);
    const { re, im } = this.#constant(syntax);
    if (im !== 0) throw new InputError(`"${quantity}" must be real.`, path);
    const found = dimensions && this.#dimension(syntax);
    if (found && found !== "none" && !dimensions.includes(found)) {
      throw new InputError(
        `"${quantity}" has the unit of ${found}, where ${dimensions.join(" or ") || "a pure number"} is needed.`,
        path,
      );
    }
    return re;
  }

  positive(quantity: Quantity, path: string, dimensions?: readonly Dimension[]): number {
    const value = this.real(quantity, path, dimensions);
    if (!(value > 0)) throw new InputError(`"${path.split(".").at(-1)}" must be positive, not ${quantity}.`, path);
    return value;
  }

  whole(quantity: Quantity, path: string, least = 1): number {
    const value = this.real(quantity, path, []);
    if (!Number.isInteger(value) || value < least)
      throw new InputError(`"${path.split(".").at(-1)}" must be a whole number from ${least} up, not ${value}.`, path);
    return value;
  }
}

/** A sum or product with its constants gathered in front. */
function fold(kind: "sum" | "product", parts: Formula[], divides: boolean[]): Formula {
  const neutral = kind === "sum" ? ZERO : ONE;
  let value = neutral;
  const operands: Formula[] = [];
  parts.forEach((part, index) => {
    if (part.kind === "constant") value = (kind === "sum" ? plus : divides[index] ? over : times)(value, part.value);
    else operands.push(divides[index] ? raised(part, -1) : part);
  });
  if (value.re !== neutral.re || value.im !== 0 || operands.length === 0) operands.unshift(constant(value));
  return operands.length === 1 ? operands[0] : { kind, operands };
}
