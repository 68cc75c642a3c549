// What is recorded of each of several wave packets.

import { scope } from "../../../bindings/memory.ts";
import type { Packet } from "../../model/result.ts";
import { total } from "./blocks.ts";
import { withFields } from "./fields.ts";
import type { MctdhOperator } from "./operator.ts";
import type { MctdhState } from "./state.ts";

export class PacketRecord {
  readonly packets: Packet[];
  readonly #start: MctdhState;

  constructor(
    readonly hamiltonian: MctdhOperator,
    start: MctdhState,
  ) {
    const { packets, space } = start.layout;
    this.#start = start.copy();
    this.packets = Array.from({ length: packets }, () => ({
      populations: space.names.states.map(() => []),
      energy: [],
      correlations: Array.from({ length: packets }, () => ({ re: [], im: [] })),
    }));
  }

  record(state: MctdhState, time: number): void {
    const { electronic } = state.layout.space;
    const overlaps = this.#start.packetOverlaps(state);
    this.packets.forEach(({ populations, energy, correlations }, index) => {
      const packet = scope(() => state.packet(index));
      const square = total(packet.cores.map((core) => core.overlap(core).re));
      let weights = [square];
      packet.visitModes(electronic === undefined ? [] : [electronic], (_, tensor, leg) => {
        weights = tensor.weights(leg);
      });
      for (const [level, weight] of weights.entries()) populations[level].push(weight);
      energy.push(withFields(this.hamiltonian, packet, time, (fields) => fields.expectation()).re / square || 0);
      correlations.forEach((series, other) => {
        const { re, im } = overlaps.at(other * this.packets.length + index);
        series.re.push(re);
        series.im.push(im);
      });
      packet.free();
    });
  }
}
