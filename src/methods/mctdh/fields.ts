// An operator in the functions of an MCTDH state: its action on the cores, and its mean fields on each group.

import { type Complex, ONE, plus, times, ZERO } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { apply, contract, type Factor, IDENTITY, type LegFactors, type LocalOperator } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { FieldTerm } from "../eigen/mean-field.ts";
import { resized, total } from "./blocks.ts";
import type { MctdhOperator } from "./operator.ts";
import type { MctdhState } from "./state.ts";

/** Every channel times a matrix of the stack `fields`, on a group's functions in the shape [...sizes, columns]. */
export function onFunctions(operator: MctdhOperator, group: number, fields: Tensor): LocalOperator {
  const tables = operator.layout.groups[group].modes.map((mode) => operator.numbered.table(mode));
  return { plan: operator.functionPlan(group), legs: [...tables, fields] };
}

/** The same, applied to the columns of a matrix. */
export function applyFields(operator: MctdhOperator, group: number, fields: Tensor, columns: Tensor): Tensor {
  const shaped = columns.reshape(...operator.layout.groups[group].sizes, columns.shape[1]);
  return apply(onFunctions(operator, group, fields), shaped).reshape(...columns.shape);
}

/** Nothing here includes the operator's offset, but the expectations. It keeps its matrices until `free`. */
export class Fields {
  clocks: readonly Complex[];
  /** Whether to apply the operator in f32. */
  single = false;
  /** For each group, its channels between the functions of all sets. */
  readonly #matrices: Tensor[] = [];
  /** For each block and group, its part of those. Plans need square matrices, so the smaller set is filled with zeros. */
  readonly #parts: Tensor[][];

  constructor(
    readonly operator: MctdhOperator,
    readonly state: MctdhState,
    time = 0,
  ) {
    this.clocks = operator.numbered.clocksAt(time);
    this.#parts = operator.blocks.map(() => []);
    for (const group of state.layout.moving) this.update(group);
  }

  /** To be called when a group's functions have changed. */
  update(group: number): void {
    const { operator, state } = this;
    const { modes, sizes, counts } = state.layout.groups[group];
    const functions = state.functions[group].reshape(...sizes, total(counts));
    const legs = [undefined, ...modes.map((mode) => operator.numbered.table(mode))];
    const matrices = contract({ plan: operator.matrixPlan(group), legs }, functions, functions, modes.length).keep();
    this.#matrices[group]?.free();
    this.#matrices[group] = matrices;
    operator.blocks.forEach(({ bra, ket }, block) => {
      const size = Math.max(counts[bra], counts[ket]);
      const part = (): Tensor =>
        matrices.slice(1, total(counts, bra), counts[bra]).slice(2, total(counts, ket), counts[ket]);
      this.#parts[block][group]?.free();
      this.#parts[block][group] =
        counts.length === 1 ? matrices : scope(() => resized(part(), [matrices.shape[0], size, size])).keep();
    });
  }

  #legs(block: number): LegFactors[] {
    const { layout, numbered } = this.operator;
    const factors = layout.groups.map(({ modes, primitive }, group) =>
      primitive ? numbered.table(modes[0]) : this.#parts[block][group],
    );
    return layout.onLegs<LegFactors>(factors, undefined);
  }

  /** A set's own block as terms on the legs of its core. */
  termsWithin(set: number): FieldTerm[] {
    const { layout, numbered, blocks } = this.operator;
    const block = blocks.findIndex(({ bra, ket }) => bra === set && ket === set);
    const known = layout.groups.map((): Factor[] => []);
    const factorOf = (group: number, number: number): Factor => {
      const { modes, primitive, counts } = layout.groups[group];
      if (primitive) return numbered.factor(modes[0], number);
      known[group][number] ??= {
        kind: "matrix",
        values: this.#parts[block][group].slice(0, number, 1).reshape(counts[set], counts[set]),
      };
      return known[group][number];
    };
    return (blocks[block]?.entries ?? []).map(({ coefficient, factors }) => ({
      coefficient,
      factors: new Map(
        factors.flatMap((number, group) =>
          number === IDENTITY ? [] : [[layout.groups[group].leg, factorOf(group, number)]],
        ),
      ),
    }));
  }

  /** A block, on a core that is as large as those of both its sets. */
  onCore(block: number): LocalOperator {
    return { plan: this.operator.corePlan(block), legs: this.#legs(block), clocks: this.clocks, single: this.single };
  }

  /** The operator times cores, for any number of packets. */
  apply(cores: readonly Tensor[]): Tensor[] {
    const images: Tensor[] = [];
    this.operator.blocks.forEach(({ bra, ket }, block) => {
      const common = cores[bra].shape.map((size, leg) => Math.max(size, cores[ket].shape[leg]));
      images[bra] = scope(() => {
        const image = resized(apply(this.onCore(block), resized(cores[ket], common)), cores[bra].shape);
        return images[bra]?.add(image) ?? image;
      });
    });
    return cores.map((core, set) => images[set] ?? Tensor.zeros(core.shape, core.planes));
  }

  /** For each set, <psi_set|operator|psi>. */
  expectations(): Complex[] {
    const { cores } = this.state;
    const { offset } = this.operator.numbered;
    return scope(() =>
      this.apply(cores).map((image, set) =>
        plus(cores[set].overlap(image), times(offset, cores[set].overlap(cores[set]))),
      ),
    );
  }

  /** <psi|operator|psi>, not divided by the norm. */
  expectation(): Complex {
    return this.expectations().reduce(plus, ZERO);
  }

  /** The mean fields of a group's channels between the single-hole functions of all sets, without the own terms. */
  couplingFields(group: number): Tensor {
    const { operator, state } = this;
    const { leg, counts } = state.layout.groups[group];
    const outputs = operator.couplings[group].length;
    return scope(() => {
      const parts = counts.map((rows) => counts.map((columns) => Tensor.zeros([outputs, rows, columns], state.planes)));
      operator.blocks.forEach(({ bra, ket }, block) => {
        parts[bra][ket] = scope(() => {
          const common = state.cores[bra].shape.map((size, other) => Math.max(size, state.cores[ket].shape[other]));
          const [left, right] = [bra, ket].map((set) => resized(state.cores[set], common.with(leg, counts[set])));
          const legs = [undefined, ...this.#legs(block).toSpliced(leg, 1)];
          return contract(
            { plan: operator.fieldPlan(block, group), legs, clocks: this.clocks, single: this.single },
            left,
            right,
            leg,
          );
        });
      });
      const rows = parts.map((row) => Tensor.join(2, row));
      return Tensor.join(1, rows).slice(0, 0, operator.channels[group].length);
    });
  }

  /** Adds, in place, the own terms as they are between orthonormal single-hole functions: multiples of the unit matrix. */
  withOwnTerms(group: number, fields: Tensor): Tensor {
    const { counts } = this.state.layout.groups[group];
    const [re, im, width] = [fields.re, fields.im, total(counts)];
    for (const { set, channel, coefficient, clock } of this.operator.own[group]) {
      const value = times(coefficient, this.clocks[clock] ?? ONE);
      for (let row = total(counts, set); row < total(counts, set + 1); row++) {
        const at = (channel * width + row) * width + row;
        re[at] += value.re;
        if (fields.planes === 2) im[at] += value.im;
      }
    }
    return fields;
  }

  /** On a matrix between a group's functions and its single-hole functions. */
  onBond(group: number, fields: Tensor): LocalOperator {
    return { plan: this.operator.bondPlan(group), legs: [this.#matrices[group], fields] };
  }

  free(): void {
    for (const tensor of [...this.#matrices, ...this.#parts.flat()]) tensor?.free();
  }
}

/** Runs `work` with the fields of a state, and frees them. */
export function withFields<Value>(
  operator: MctdhOperator,
  state: MctdhState,
  time: number,
  work: (fields: Fields) => Value,
): Value {
  const fields = new Fields(operator, state, time);
  const value = scope(() => work(fields));
  fields.free();
  return value;
}
