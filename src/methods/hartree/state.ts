// A Hartree product: exp(logAmplitude) times one normalised modal for each mode. They stand in one vector, followed by
// the logarithm and by the bound on the error, so that an integrator moves all of them.

import { type Complex, conjugate, plus, scaled } from "../../../bindings/complex.ts";
import { exp, phase } from "../../../bindings/elementary.ts";
import { logOverlap, type Offsets } from "../../../bindings/hartree.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Space } from "../../model/space.ts";
import type { Network } from "../../tensor/network.ts";
import type { EdgeWeight, Wavefunction } from "../../tensor/wavefunction.ts";

/** The entries after the modals. */
export const TAIL = { logAmplitude: 0, bound: 1, length: 2 } as const;
const MODES_AT_ONCE = 1024;

const exponential = ({ re, im }: Complex): Complex => scaled(phase(im), exp(re));

export class HartreeState implements Wavefunction {
  constructor(
    readonly space: Space,
    readonly offsets: Offsets,
    readonly vector: Tensor,
  ) {
    vector.keep();
  }

  /** The functions need not be normalised. */
  static of(space: Space, offsets: Offsets, functions: readonly Tensor[]): HartreeState {
    const vector = Tensor.zeros([offsets.total + TAIL.length], 2);
    const known = new Map<Tensor, Float64Array[]>();
    const normalised = (values: Tensor): Float64Array[] =>
      scope(() => {
        const { re, im } = values.copy().scale(1 / values.norm());
        return [re.slice(), im.slice()];
      });
    for (const values of functions) if (!known.has(values)) known.set(values, normalised(values));
    const { re, im } = vector;
    functions.forEach((values, mode) => {
      const planes = known.get(values) as Float64Array[];
      re.set(planes[0], offsets.starts[mode]);
      im.set(planes[1], offsets.starts[mode]);
    });
    return new HartreeState(space, offsets, vector);
  }

  get logAmplitude(): Complex {
    return this.vector.at(this.offsets.total + TAIL.logAmplitude);
  }

  copy(): HartreeState {
    return new HartreeState(this.space, this.offsets, this.vector.copy());
  }

  free(): void {
    this.vector.free();
  }

  carry(carry: Carry): void {
    carry.into("modals", this.vector);
  }

  logOverlap(ket: HartreeState, conjugated: boolean): Complex {
    const amplitudes = plus(conjugated ? conjugate(this.logAmplitude) : this.logAmplitude, ket.logAmplitude);
    return plus(amplitudes, logOverlap(this.offsets, this.vector, ket.vector, conjugated));
  }

  overlap(ket: HartreeState, conjugated: boolean): Complex {
    return exponential(this.logOverlap(ket, conjugated));
  }

  /** The modals of `count` modes of one size, as rows. */
  #modals(first: number, count = 1): Tensor {
    const { starts } = this.offsets;
    const rows = this.vector.slice(0, starts[first], starts[first + count] - starts[first]);
    return rows.reshape(count, rows.size / count);
  }

  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void {
    const norm = exp(this.logAmplitude.re);
    for (const mode of modes) scope(() => visit(mode, this.#modals(mode).scale(norm), 1));
  }

  visitEdges(visit: (mode: number, weight: EdgeWeight) => void): void {
    const { modes } = this.space;
    const norm = exp(this.logAmplitude.re);
    for (let first = 0, count = 1; first < modes.length; first += count) {
      const { basis } = modes[first];
      for (count = 1; count < MODES_AT_ONCE && modes[first + count]?.basis === basis; ) count++;
      scope(() => {
        const rows = this.#modals(first, count).scale(norm);
        const on = (columns: readonly number[], values: Tensor): number[] =>
          Tensor.join(1, [Tensor.zeros([count, 1], 1), ...columns.map((at) => values.slice(1, at, 1))]).weights(0);
        const [position, momentum] = [
          on(basis.edges.points, rows),
          on(basis.edges.functions, basis.toFunctions(rows, 1)),
        ];
        for (let row = 0; row < count; row++) visit(first + row, { position: position[row], momentum: momentum[row] });
      });
    }
  }

  /** A train of rank 1. */
  network(): Network {
    const { re, im } = exponential(this.logAmplitude);
    return this.space.modes.map(({ basis }, mode) => {
      const tensor = this.#modals(mode).reshape(1, basis.size, 1);
      const legs = [-1 - mode, mode, -2 - mode];
      return mode === 0 ? { legs, tensor: tensor.scale(re, im) } : { legs, tensor, toward: legs[0] };
    });
  }
}
