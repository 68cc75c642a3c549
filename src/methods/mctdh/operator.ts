// An operator compiled for an MCTDH layout. Each group has numbered channels: the distinct products of factors on its
// modes. Between each pair of sets, the operator is then a block: a sum of products of channels.

import { type Complex, magnitude, ONE, times } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { IDENTITY, NO_CLOCK, type Plan } from "../../../bindings/plan.ts";
import { denseMatrix } from "../../model/matrices.ts";
import type { Operator, Term } from "../../model/operator.ts";
import { compilePlan, type Entry } from "../../tensor/compile-plan.ts";
import { NumberedOperator } from "../../tensor/numbered.ts";
import type { Layout } from "./layout.ts";

/** The channel without factors. Between different sets, its matrix is their overlap. */
const UNIT = 0;

interface Block {
  bra: number;
  ket: number;
  /** `factors` has a channel for each group; for a primitive one, the number of its mode's factor. */
  entries: Entry[];
}

/** A term within one set that acts on one group alone. Its mean field needs no sum over the core. */
interface OwnTerm {
  set: number;
  channel: number;
  coefficient: Complex;
  clock: number;
}

const ownGroup = ({ bra, ket }: Block, { factors }: Entry): number => {
  const acting = factors.flatMap((factor, group) => (factor === IDENTITY ? [] : group));
  return bra === ket && acting.length === 1 ? acting[0] : -1;
};

/** Whether a term acts on one group of nuclear modes alone, and within the sets. */
export function isUncorrelated({ groups, sets, space }: Layout, { factors, potential }: Term): boolean {
  const electronic = factors.find(({ mode }) => mode === space.electronic);
  const acting = groups.filter(({ modes }) => factors.some(({ mode }) => modes.includes(mode)));
  const within = !electronic || sets === 1 || space.matrix(electronic).kind === "diagonal";
  return !potential && within && acting.length === 1 && factors.some((factor) => factor !== electronic);
}

export class MctdhOperator {
  readonly numbered: NumberedOperator;
  readonly blocks: Block[] = [];
  /** For each group and channel, a factor's number on each mode. Those that only own terms use come last. */
  readonly channels: number[][][] = [];
  /** For each group and each channel before those, the size of the coefficients that it comes with. */
  readonly couplings: number[][] = [];
  readonly own: OwnTerm[][] = [];
  /** No frequency is much higher than this. */
  readonly range: number;
  readonly #plans = new Map<string, Plan>();

  constructor(
    readonly layout: Layout,
    operator: Operator,
  ) {
    const numbered = new NumberedOperator(layout.space, operator);
    this.numbered = numbered;
    const largest = new Map<string, number>();
    const sizeOf = ([mode, number]: readonly [number, number]): number => {
      const size = largest.get(`${mode} ${number}`) ?? numbered.factor(mode, number).values.largest();
      largest.set(`${mode} ${number}`, size);
      return size;
    };
    this.range = numbered.terms.reduce(
      (sum, { coefficient, factors }) =>
        sum + factors.reduce((size, each) => size * sizeOf(each), magnitude(coefficient)),
      0,
    );
    this.#fillBlocks();
    for (const group of layout.moving) this.#orderChannels(group);
  }

  /** The pairs of sets that a term's electronic factor joins. */
  #elements(number: number | undefined): { bra: number; ket: number; value: Complex }[] {
    const { sets, space } = this.layout;
    if (sets === 1 || number === undefined)
      return Array.from({ length: sets }, (_, set) => ({ bra: set, ket: set, value: ONE }));
    return scope(() => {
      const matrix = denseMatrix(this.numbered.factor(space.electronic as number, number));
      return Array.from({ length: sets * sets }, (_, at) => ({
        bra: Math.floor(at / sets),
        ket: at % sets,
        value: matrix.at(at),
      })).filter(({ value }) => value.re !== 0 || value.im !== 0);
    });
  }

  #fillBlocks(): void {
    const { groups, sets, space } = this.layout;
    const numbers = groups.map(({ modes }, group) => {
      this.channels[group] = [modes.map(() => IDENTITY)];
      return new Map([[this.channels[group][UNIT].join(), UNIT]]);
    });
    const blocks = new Map<number, Block>();
    for (const { coefficient, clock, factors } of this.numbered.terms) {
      const byMode = new Map(factors);
      const channels = groups.map(({ modes, primitive }, group) => {
        const onModes = modes.map((mode) => byMode.get(mode) ?? IDENTITY);
        if (primitive) return onModes[0];
        const channel = numbers[group].get(onModes.join()) ?? this.channels[group].push(onModes) - 1;
        numbers[group].set(onModes.join(), channel);
        return channel;
      });
      const within = channels.map((channel, group) =>
        channel === UNIT && !groups[group].primitive ? IDENTITY : channel,
      );
      for (const { bra, ket, value } of this.#elements(byMode.get(space.electronic ?? -1))) {
        const block = blocks.get(bra * sets + ket) ?? { bra, ket, entries: [] };
        blocks.set(bra * sets + ket, block);
        block.entries.push({ coefficient: times(coefficient, value), clock, factors: bra === ket ? within : channels });
      }
    }
    this.blocks.push(...blocks.values());
  }

  #orderChannels(group: number): void {
    const strengths = this.channels[group].map(() => 0);
    for (const block of this.blocks) {
      for (const entry of block.entries)
        if (entry.factors[group] > UNIT && ownGroup(block, entry) !== group)
          strengths[entry.factors[group]] += magnitude(entry.coefficient);
    }
    const all = strengths.map((_, channel) => channel);
    const coupling = all.filter((channel) => channel === UNIT || strengths[channel] > 0);
    const order = [...coupling, ...all.filter((channel) => channel !== UNIT && strengths[channel] === 0)];
    const renumbered = new Map(order.map((channel, index) => [channel, index]));
    this.channels[group] = order.map((channel) => this.channels[group][channel]);
    this.couplings[group] = coupling.map((channel) => strengths[channel]);
    this.own[group] = [];
    for (const block of this.blocks) {
      for (const entry of block.entries) {
        const channel = renumbered.get(entry.factors[group]) ?? IDENTITY;
        entry.factors = entry.factors.with(group, channel);
        if (ownGroup(block, entry) === group) this.own[group].push({ ...entry, set: block.bra, channel });
      }
    }
  }

  /** A block, on a core. */
  corePlan(block: number): Plan {
    return this.#plan(`core ${block}`, this.#primitiveModes(), () =>
      this.blocks[block].entries.map((entry) => ({ ...entry, factors: this.layout.onLegs(entry.factors, IDENTITY) })),
    );
  }

  /** All of it, the offset too, on a core of one set. The matrices may join different functions, so none is left out. */
  crossPlan(): Plan {
    const { layout, numbered, blocks } = this;
    const offset = { ...unit(layout.groups.map(() => IDENTITY)), coefficient: numbered.offset };
    return this.#plan("cross", this.#primitiveModes(), () =>
      [offset, ...(blocks[0]?.entries ?? [])].map((entry) => ({
        ...entry,
        factors: layout.onLegs(
          entry.factors.map((factor, group) => (layout.groups[group].primitive ? factor : Math.max(UNIT, factor))),
          IDENTITY,
        ),
      })),
    );
  }

  /** For `contract`: a block's mean fields on a group, without the own terms. */
  fieldPlan(block: number, group: number): Plan {
    const { leg } = this.layout.groups[group];
    const entries = (): Entry[] =>
      this.blocks[block].entries
        .filter((entry) => ownGroup(this.blocks[block], entry) !== group)
        .map((entry) => ({
          ...entry,
          factors: [IDENTITY, ...this.layout.onLegs(entry.factors, IDENTITY).toSpliced(leg, 1)],
          output: Math.max(UNIT, entry.factors[group]),
        }));
    const modes = [undefined, ...this.#primitiveModes().toSpliced(leg, 1)];
    return this.#plan(`field ${block} ${group}`, modes, entries, this.couplings[group].length);
  }

  /** For `contract`: the matrices of a group's channels between its functions. */
  matrixPlan(group: number): Plan {
    const entries = (): Entry[] =>
      this.channels[group].map((factors, output) => ({ ...unit([IDENTITY, ...factors]), output }));
    return this.#plan(
      `matrix ${group}`,
      [undefined, ...this.layout.groups[group].modes],
      entries,
      this.channels[group].length,
    );
  }

  /** Every channel times its mean field, on a group's functions. */
  functionPlan(group: number): Plan {
    return this.#plan(`function ${group}`, [...this.layout.groups[group].modes, undefined], () =>
      this.channels[group].map((factors, channel) => unit([...factors, channel])),
    );
  }

  /** Every channel's matrix times its mean field. */
  bondPlan(group: number): Plan {
    return this.#plan(`bond ${group}`, [undefined, undefined], () =>
      this.channels[group].map((_, channel) =>
        unit([channel === UNIT && this.layout.sets === 1 ? IDENTITY : channel, channel]),
      ),
    );
  }

  /** The operator's plans belong to the run until this is called. */
  free(): void {
    for (const plan of this.#plans.values()) plan.block.free();
    this.#plans.clear();
  }

  #primitiveModes(): (number | undefined)[] {
    const modes = this.layout.groups.map(({ modes, primitive }) => (primitive ? modes[0] : undefined));
    return this.layout.onLegs(modes, undefined);
  }

  /** `modes` has the mode of each leg that is a grid. */
  #plan(key: string, modes: readonly (number | undefined)[], entries: () => Entry[], outputs = 1): Plan {
    const isFourier = (leg: number, factor: number): boolean => {
      const mode = modes[leg];
      return mode !== undefined && this.numbered.factor(mode, factor).kind === "fourier";
    };
    const plan = this.#plans.get(key) ?? compilePlan(entries(), { legs: modes.length, outputs, isFourier }).keep();
    this.#plans.set(key, plan);
    return plan;
  }
}

const unit = (factors: readonly number[]): Entry => ({ coefficient: ONE, clock: NO_CLOCK, factors });
