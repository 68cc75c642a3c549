// The basis of the trace over the other modes: products of their mean-field functions on the dividing surface. Any
// complete basis would give the same rate; in this one, few members matter.

import { type Complex, ONE, times } from "../../../bindings/complex.ts";
import { exp } from "../../../bindings/elementary.ts";
import { diagonalMatrix, type Eigensystem, hermitianEigen } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sampleOnGrid } from "../../model/diagonal.ts";
import { applyFactor, denseMatrix, realIfPossible } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor, Term } from "../../model/operator.ts";
import type { Surface } from "./surface.ts";

const MEAN_FIELD_ROUNDS = 5;
/** What the couplings may pass on to a channel one and two quanta away, however high it lies. */
const MIXING = [0.03, 0.003];

/** The quanta in each mode; always 0 in the reaction coordinate. */
export type Channel = readonly number[];

export class Channels {
  readonly lowest: Channel;
  /** Of the lowest channel on the surface. */
  readonly energy: number;
  readonly #model: Model;
  readonly #surface: Surface;
  readonly #modals: Eigensystem[] = [];

  /** The model must be Hermitian. */
  constructor(model: Model, surface: Surface) {
    const { space, start, hamiltonian } = model;
    this.#model = model;
    this.#surface = surface;
    this.lowest = space.modes.map(() => 0);
    const { points, size } = space.modes[surface.mode].basis;
    const nearest = Math.round((surface.at - points[0]) / (points[1] - points[0]));
    const there = Tensor.zeros([size], 1);
    there.re[nearest] = 1;
    const functions = start[0].functions.with(surface.mode, there);
    const still = hamiltonian.filter(({ factors }) =>
      factors.every((factor) => factor.mode !== surface.mode || space.matrix(factor).kind === "diagonal"),
    );
    for (let round = 0; round < MEAN_FIELD_ROUNDS; round++) {
      for (const mode of this.#others) {
        this.#modals[mode] = scope(() => hermitianEigen(realIfPossible(this.#field(still, functions, mode))));
        functions[mode] = this.#function(mode, 0);
      }
    }
    for (const mode of this.#others) this.#modals[mode].vectors.keep();
    this.energy = this.#field(still, functions, surface.mode).at(nearest * (size + 1)).re;
  }

  get #others(): number[] {
    return [...this.lowest.keys()].filter((mode) => mode !== this.#surface.mode);
  }

  /** On one mode. A potential that is no product is taken at the mean positions of the others. */
  #field(terms: readonly Term[], functions: readonly Tensor[], mode: number): Tensor {
    const { space } = this.#model;
    const { size, points } = space.modes[mode].basis;
    const mean = (factor: ModeFactor): Complex => {
      const column = functions[factor.mode].reshape(functions[factor.mode].size, 1);
      return column.overlap(applyFactor(space.matrix(factor), column));
    };
    const position = (other: number): number =>
      other === this.#surface.mode
        ? this.#surface.at
        : functions[other]
            .weights(0)
            .reduce((sum, weight, at) => sum + weight * space.modes[other].basis.points[at], 0);
    const field = Tensor.zeros([size, size], 2);
    for (const { coefficient, factors, potential, place } of terms) {
      scope(() => {
        const own = factors.find((factor) => factor.mode === mode);
        let weight = factors.reduce((all, factor) => times(all, factor === own ? ONE : mean(factor)), coefficient);
        let matrix = own ? denseMatrix(space.matrix(own)) : Tensor.identity(size);
        if (potential) {
          const axes = space.modes.map((_, other) => new Map([[other, other === mode ? points : [position(other)]]]));
          const values = sampleOnGrid(space, potential, axes, place).reshape(size);
          if (own) weight = times(weight, values.at(0));
          else matrix = diagonalMatrix(values);
        }
        field.add(matrix, weight.re, weight.im);
      });
    }
    return field;
  }

  #function(mode: number, quanta: number): Tensor {
    const column = this.#modals[mode].vectors.slice(1, quanta, 1);
    return column.reshape(column.size);
  }

  /** The lowest `count` functions of a mode, as columns. */
  modals(mode: number, count: number): Tensor {
    return this.#modals[mode].vectors.slice(1, 0, count);
  }

  /** One for each mode. That of the reaction coordinate only holds its place. */
  functions(channel: Channel): Tensor[] {
    return channel.map((quanta, mode) =>
      mode === this.#surface.mode ? this.#model.start[0].functions[mode] : this.#function(mode, quanta),
    );
  }

  /** Above the lowest. */
  excitation(channel: Channel): number {
    const levels = (mode: number): number[] => this.#modals[mode].values;
    return this.#others.reduce((sum, mode) => sum + levels(mode)[channel[mode]] - levels(mode)[0], 0);
  }

  /** Those with one more quantum. */
  above(channel: Channel): Channel[] {
    return this.#others
      .filter((mode) => channel[mode] + 1 < this.#modals[mode].values.length)
      .map((mode) => channel.with(mode, channel[mode] + 1));
  }
}

/** The channels that are yet to be followed, with the sizes that their neighbours below let one expect of them. */
export class Frontier {
  readonly #expected = new Map<string, { channel: Channel; size: number }>();
  readonly #done = new Set<string>();

  constructor(
    readonly channels: Channels,
    readonly beta: number,
  ) {}

  get remainder(): number {
    return [...this.#expected.values()].reduce((sum, { size }) => sum + size, 0);
  }

  get next(): Channel {
    return [...this.#expected.values()].reduce((a, b) => (b.size > a.size ? b : a)).channel;
  }

  /** Symmetry may empty every second channel, so it looks two quanta ahead. */
  note(channel: Channel, size: number): void {
    const { channels, beta } = this;
    this.#done.add(channel.join());
    this.#expected.delete(channel.join());
    let shell = [channel];
    for (const mixing of MIXING) {
      shell = shell.flatMap((member) => channels.above(member));
      for (const other of shell.filter((member) => !this.#done.has(member.join()))) {
        const share = Math.max(mixing, exp(-beta * (channels.excitation(other) - channels.excitation(channel))));
        const known = this.#expected.get(other.join())?.size ?? 0;
        this.#expected.set(other.join(), { channel: other, size: Math.max(known, share * size) });
      }
    }
  }
}
