// An operator with its factors and clocks numbered, as plans refer to them.

import { type Complex, complex, magnitude, ONE, plus, scaled, times, ZERO } from "../../bindings/complex.ts";
import { scope } from "../../bindings/memory.ts";
import { type Factor, FactorTable, NO_CLOCK } from "../../bindings/plan.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { type Formula, valueAt } from "../model/formula.ts";
import { applyFactor } from "../model/matrices.ts";
import type { Operator } from "../model/operator.ts";
import type { Space } from "../model/space.ts";
import { Numbering } from "./cover.ts";

export type Placed = readonly [site: number, factor: number];

export interface NumberedTerm {
  coefficient: Complex;
  clock: number;
  /** Ascending in site. */
  factors: readonly Placed[];
}

export class NumberedOperator {
  terms: readonly NumberedTerm[];
  /** A constant that is not among the terms. */
  offset: Complex = ZERO;
  readonly clocks: readonly Formula[];
  readonly #space: Space;
  readonly #factors: Numbering<Factor>[];
  readonly #tables: FactorTable[] = [];

  /** The operator must hold no potential that is not a product. */
  constructor(space: Space, operator: Operator) {
    const clocks = new Numbering<Formula>();
    this.#space = space;
    this.#factors = space.modes.map(() => new Numbering<Factor>());
    const terms = operator.map(({ coefficient, clock, factors, potential }): NumberedTerm => {
      if (potential) throw new RangeError("A potential that is no product cannot be numbered.");
      return {
        coefficient,
        clock: clock ? clocks.of(clock) : NO_CLOCK,
        factors: factors.map((factor) => [factor.mode, this.#factors[factor.mode].of(space.matrix(factor))]),
      };
    });
    this.clocks = clocks.keys;
    this.terms = terms;
    this.#gather();
  }

  factor(mode: number, number: number): Factor {
    return this.#factors[mode].keys[number];
  }

  /** To be asked for once the terms are final. */
  table(mode: number): FactorTable {
    this.#tables[mode] ??= new FactorTable(this.#factors[mode].keys).keep();
    return this.#tables[mode];
  }

  clocksAt(time: number): Complex[] {
    return this.clocks.map((clock) => valueAt(clock, time));
  }

  /** Writes the projectors of two electronic states as (1 +- Z) / 2, so that bonds carry one operator for both. */
  withoutProjectorPair(): this {
    const mode = this.#space.electronic;
    if (mode === undefined || this.#space.modes[mode].basis.size !== 2) return this;
    const z = this.#addDiagonal(mode, [1, -1]);
    this.terms = this.terms.flatMap((term): NumberedTerm[] => {
      const last = term.factors.at(-1);
      const factor = last?.[0] === mode ? this.factor(mode, last[1]) : undefined;
      if (factor?.kind !== "diagonal") return [term];
      const [first, second] = factor.values.re;
      const others = term.factors.slice(0, -1);
      return [
        { ...term, coefficient: scaled(term.coefficient, (first + second) / 2), factors: others },
        { ...term, coefficient: scaled(term.coefficient, (first - second) / 2), factors: [...others, [mode, z]] },
      ];
    });
    return this.#gather();
  }

  /**
   * Moves each mode's own mean energy in a product state to the offset. The zero-point energy of many modes would
   * otherwise dwarf the energies that drive the dynamics, and cost their digits.
   */
  centredOn(functions: readonly Tensor[]): this {
    const means = functions.map(() => 0);
    for (const { coefficient, clock, factors } of this.terms) {
      if (clock !== NO_CLOCK || factors.length !== 1) continue;
      const [[mode, number]] = factors;
      const column = functions[mode].reshape(functions[mode].size, 1);
      const mean = scope(() => column.overlap(applyFactor(this.factor(mode, number), column)));
      means[mode] += times(coefficient, mean).re / column.overlap(column).re;
    }
    const shifts = means.map((mean, mode): NumberedTerm => {
      const identity = this.#addDiagonal(mode, new Array<number>(functions[mode].size).fill(1));
      this.offset = plus(this.offset, complex(mean));
      return { coefficient: scaled(ONE, -mean), clock: NO_CLOCK, factors: [[mode, identity]] };
    });
    this.terms = [...this.terms, ...shifts];
    return this.#gather();
  }

  #addDiagonal(mode: number, values: number[]): number {
    return this.#factors[mode].of({ kind: "diagonal", values: Tensor.from([values.length], values).keep() });
  }

  /** Adds equal products, drops those that cancel, and moves constants to the offset. */
  #gather(): this {
    const sums = new Map<string, { term: NumberedTerm; scale: number }>();
    for (const term of this.terms) {
      if (term.factors.length === 0 && term.clock === NO_CLOCK) {
        this.offset = plus(this.offset, term.coefficient);
        continue;
      }
      const key = `${term.clock} ${term.factors.join(" ")}`;
      const sum = sums.get(key);
      if (sum) sum.term = { ...term, coefficient: plus(sum.term.coefficient, term.coefficient) };
      else sums.set(key, { term, scale: magnitude(term.coefficient) });
    }
    this.terms = [...sums.values()]
      .filter(({ term, scale }) => magnitude(term.coefficient) > 1e-14 * scale)
      .map(({ term }) => term);
    return this;
  }
}
