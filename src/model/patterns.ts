// Models of thousands of modes say the same thing of many of them. Each such pattern is multiplied out once, and its
// copies share their coefficients, atoms and matrices, so that a mode costs about a kilobyte.

import { InputError, type Place } from "./errors.ts";
import type { Expander } from "./expand.ts";
import type { Formula } from "./formula.ts";
import type { Names } from "./names.ts";
import { type Atom, type ModeFactor, type Operator, printAtom, type Term } from "./operator.ts";

/** Below this, nothing is gained, and equal terms of different entries are better added. */
export const MANY_MODES = 2000;
/** Entries that all differ must not fill the memory with their patterns. */
const MOST_REMEMBERED = 4096;
/** A name that is not called; and before it, whatever else may hold letters. */
const WORD =
  /#[^\n"]*|`[^`]*`|\|[^|]*\||[\d.]+(?:[eEdD][-+]?\d+)?\s*[\p{L}\p{N}_]*|\)\s*[\p{L}\p{N}_]+|([\p{L}_][\p{L}\p{N}_]*)(\s*\()?/gu;

function moved(formula: Formula, variable: number, name: string): Formula {
  if (formula.kind === "constant") return formula;
  if (formula.kind === "variable") return { kind: "variable", variable, name };
  return { ...formula, operands: formula.operands.map((operand) => moved(operand, variable, name)) };
}

/** A factor of the first mode, and its copies on all modes. */
export class Shape {
  readonly copies: Copy[] = [];

  constructor(
    readonly original: ModeFactor,
    readonly modeNames: readonly string[],
  ) {}
}

const atomsOn = (atoms: readonly Atom[], mode: number, name: string): Atom[] =>
  atoms.map((atom) => (atom.kind === "function" ? { ...atom, base: moved(atom.base, mode, name) } : atom));

export class Copy implements ModeFactor {
  constructor(
    readonly shape: Shape,
    readonly mode: number,
    readonly place: Place,
  ) {}

  get atoms(): readonly Atom[] {
    return atomsOn(this.shape.original.atoms, this.mode, this.shape.modeNames[this.mode]);
  }

  get text(): string {
    return this.atoms.map((atom) => printAtom(atom, this.shape.modeNames[this.mode], [])).join("*");
  }
}

export class Patterns {
  readonly #names: Names;
  readonly #expander: Expander;
  readonly #operatorNames: ReadonlySet<string>;
  readonly #modeNames: string[];
  /** By the factors of patterns. */
  readonly #shapes = new Map<ModeFactor, Shape>();
  readonly #expanded = new Map<string, Operator | undefined>();

  constructor(names: Names, expander: Expander, operatorNames: readonly string[]) {
    this.#names = names;
    this.#expander = expander;
    this.#operatorNames = new Set(operatorNames);
    this.#modeNames = [...names.modes.keys()];
  }

  /** The text with the job's first modes in place of its own, in their order. Undefined if it may hide others. */
  of(text: string): { pattern: string; modes: number[] } | undefined {
    const pieces: (string | number)[] = [];
    const found = new Set<number>();
    let end = 0;
    for (const { 0: word, 1: name, 2: call, index } of text.matchAll(WORD)) {
      if (word[0] === "`" || this.#operatorNames.has(name)) return undefined;
      const mode = call ? undefined : this.#names.modes.get(name);
      if (mode === undefined) continue;
      pieces.push(text.slice(end, index), mode);
      found.add(mode);
      end = index + word.length;
    }
    const modes = [...found].sort((a, b) => a - b);
    const standIns = new Map(modes.map((mode, place) => [mode, `\`${this.#modeNames[place]}\``]));
    const pattern = pieces.map((piece) => (typeof piece === "number" ? standIns.get(piece) : piece)).join("");
    return { pattern: pattern + text.slice(end), modes };
  }

  #expand(pattern: string): Operator | undefined {
    if (this.#expanded.has(pattern)) return this.#expanded.get(pattern);
    let terms: Operator | undefined;
    try {
      terms = this.#expander.operator(pattern, "");
    } catch (error) {
      // The entry itself will raise it, with its own names.
      if (!(error instanceof InputError)) throw error;
    }
    if (terms?.some((term) => term.potential)) terms = undefined;
    if (this.#expanded.size < MOST_REMEMBERED) this.#expanded.set(pattern, terms);
    return terms;
  }

  #copy(factor: ModeFactor, mode: number, place: Place): Copy {
    let shape = this.#shapes.get(factor);
    if (!shape) {
      const original = this.#expander.factor(0, atomsOn(factor.atoms, 0, this.#modeNames[0]), place);
      shape = this.#shapes.get(original) ?? new Shape(original, this.#modeNames);
      this.#shapes.set(original, shape).set(factor, shape);
    }
    shape.copies[mode] ??= new Copy(shape, mode, place);
    return shape.copies[mode];
  }

  /** Equal products of different entries stay apart. */
  operator(entries: readonly (string | number)[], path: string): Operator {
    const terms: Term[] = [];
    entries.forEach((entry, index) => {
      const place = { path: `${path}.${index}` };
      const { pattern, modes = [] } = this.of(String(entry)) ?? {};
      const originals = pattern === undefined ? undefined : this.#expand(pattern);
      if (!originals) for (const term of this.#expander.operator(entry, place.path)) terms.push(term);
      for (const { coefficient, factors, clock } of originals ?? []) {
        const copies = factors.map((factor) =>
          factor.mode < modes.length ? this.#copy(factor, modes[factor.mode], place) : factor,
        );
        terms.push({ coefficient, factors: copies, clock, place });
      }
    });
    return terms;
  }
}
