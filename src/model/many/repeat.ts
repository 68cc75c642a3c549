// Writes out a job's `repeat`: the text of each block, once for each value of its indices.

import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import { evaluate } from "../formula.ts";
import type { Job, Quantity } from "../job.ts";
import type { RepeatSpec } from "../keys/many.ts";
import { Names } from "../names.ts";
import { parse } from "../syntax.ts";
import { Additions } from "./additions.ts";

const MOST_COPIES = 2_000_000;
/** Errors arise in the first copies or the last, so only those remember their line. */
const TRACED_COPIES = 500;
const BRACKET = /\[([^[\]]*)\]/;
const NAME_END = /[\p{L}_][\p{L}\p{N}_]*$/u;

/** All the values that a block's indices take together. */
class Indices {
  count = 1;
  #columns: Float64Array[] = [];
  readonly #names: Names;

  constructor({ parameters, tables }: Job, ranges: RepeatSpec["for"], path: string) {
    const clash = Object.keys(ranges).find((name) => Object.hasOwn(parameters ?? {}, name));
    if (clash)
      throw new InputError(`The index ${clash} is also a parameter. Give it another name.`, `${path}.${clash}`);
    const modes = Object.fromEntries(Object.keys(ranges).map((name) => [name, { basis: "oscillator" } as const]));
    this.#names = new Names({ parameters, tables, modes });
    for (const [name, range] of Object.entries(ranges)) this.#nest(range, `${path}.${name}`);
  }

  #nest(range: readonly Quantity[], path: string): void {
    const [from, to] = range.map((bound) => this.values(bound, path));
    const odd = [from, to].map((ends) => ends.find((end) => !Number.isInteger(end))).find((end) => end !== undefined);
    if (odd !== undefined) throw new InputError(`An index runs between whole numbers, and ${odd} is none.`, path);
    const count = from.reduce((sum, first, row) => sum + Math.max(0, to[row] - first + 1), 0);
    if (count > MOST_COPIES) throw new InputError(`This makes ${count} copies; the limit is ${MOST_COPIES}.`, path);
    const [rows, own] = [new Float64Array(count), new Float64Array(count)];
    for (let row = 0, at = 0; row < this.count; row++)
      for (let step = 0; step <= to[row] - from[row]; step++, at++) [rows[at], own[at]] = [row, from[row] + step];
    this.#columns = [...this.#columns.map((column) => rows.map((row) => column[row])), own];
    this.count = count;
  }

  /** Of a formula in the indices and parameters, for each copy. */
  values(text: Quantity, path: string): Float64Array {
    const formula = this.#names.formula(parse(text, path));
    if (!formula) throw new InputError(`"${text}" must be a number.`, path);
    return scope(() => {
      const values = evaluate(formula, (index) => {
        if (!this.#columns[index]) throw new InputError(`"${text}" may use only parameters and earlier indices.`, path);
        return Tensor.from([this.count], this.#columns[index]);
      });
      if (values.planes === 2 || !Number.isFinite(values.largest()))
        throw new InputError(`"${text}" must be real and finite for every value of the indices.`, path);
      return values.size === this.count ? values.re.slice() : new Float64Array(this.count).fill(values.re[0]);
    });
  }

  #text(text: string, path: string): (copy: number) => string {
    const pieces = text.split(BRACKET);
    const writers = pieces.map((piece, at): ((copy: number) => string) => {
      if (at % 2 === 0) return () => piece;
      const values = this.values(piece, path);
      const isPlain = (value: number): boolean => Number.isInteger(value) && value >= 0;
      const odd = NAME_END.test(pieces[at - 1]) ? values.find((value) => !isPlain(value)) : undefined;
      if (odd !== undefined)
        throw new InputError(`[${piece}] ends a name, so it must be a whole number from 0, not ${odd}.`, path);
      // Two values side by side would run together: k[1][11] and k[11][1].
      if (at > 1 && pieces[at - 1] === "") throw new InputError('Put "_" between two indices, as in k[m]_[n].', path);
      return (copy) => (isPlain(values[copy]) ? String(values[copy]) : `(${values[copy]})`);
    });
    return (copy) => writers.map((write) => write(copy)).join("");
  }

  /** A value in which no bracket stands is the same object in every copy. */
  template<Value>(value: Value, path: string): (copy: number) => Value {
    if (typeof value === "string") return this.#text(value, path) as (copy: number) => Value;
    if (typeof value !== "object" || Array.isArray(value)) {
      const members = Array.isArray(value) ? value.map((member) => this.template(member, path)) : undefined;
      return (copy) => (members?.map((member) => member(copy)) ?? value) as Value;
    }
    if (!JSON.stringify(value).includes("[")) return () => value;
    const members = Object.entries(value as object).map(([key, member]) => [key, this.template(member, path)] as const);
    return (copy) => Object.fromEntries(members.map(([key, member]) => [key, member(copy)])) as Value;
  }
}

export function withRepeats(job: Job): Job {
  const additions = new Additions(job);
  job.repeat?.forEach((block, number) => {
    const path = `repeat.${number}`;
    const indices = new Indices(job, block.for, `${path}.for`);
    const each = (add: (copy: number, traced: boolean) => void): void => {
      for (let copy = 0; copy < indices.count; copy++) add(copy, copy < TRACED_COPIES || copy === indices.count - 1);
    };
    const named = <Value>(values: Record<string, Value>, key: string) =>
      Object.entries(values).map(([name, value]) => {
        const source = `${path}.${key}.${name}`;
        return { name: indices.template(name, source), value: indices.template(value, source), source };
      });
    const [modes, functions] = [named(block.modes ?? {}, "modes"), named(block.start ?? {}, "start")];
    const terms = [block.hamiltonian ?? []].flat().map((text, index) => {
      const source = `${path}.hamiltonian.${index}`;
      return { text: indices.template(text, source), source };
    });
    each((copy, traced) => {
      for (const { name, value, source } of modes) additions.mode(name(copy), value(copy), source, traced);
      for (const { name, value, source } of functions) additions.start(name(copy), value(copy), source, traced);
      for (const { text, source } of terms) additions.term(text(copy), source, traced);
    });
  });
  return additions.job("repeat");
}
