// Sets of configurations, hashed: the record of `assembly/vci/configurations.ts`.

import { kernels } from "./instance.ts";
import { Block } from "./memory.ts";

interface Kernels {
  indexConfigurations(set: number, keys: number): void;
}

const HEADER_BYTES = 32;

/** It is kept until `free`. */
export class Configurations {
  readonly block: Block;
  readonly count: number;
  /** The largest sum of quantum numbers. */
  readonly mostQuanta: number;

  /** `numbers` is [count, modes], without repeats. With `keys`, a block of u64, they are yet to be found. */
  constructor(
    readonly modes: number,
    readonly numbers: Uint16Array,
    keys?: Block,
  ) {
    this.count = numbers.length / modes;
    let slots = 8;
    while (slots < 3 * this.count) slots *= 2;
    let mostQuanta = 0;
    for (let member = 0; member < this.count; member++)
      mostQuanta = Math.max(
        mostQuanta,
        this.row(member).reduce((sum, number) => sum + number, 0),
      );
    this.mostQuanta = mostQuanta;
    this.block = new Block(HEADER_BYTES + 12 * slots + 4 * Math.ceil(numbers.length / 2)).keep();
    const { pointer, integers } = this.block;
    const slotKeys = pointer + HEADER_BYTES;
    integers.set([modes, this.count, mostQuanta, slots - 1, slotKeys + 12 * slots, slotKeys, slotKeys + 8 * slots]);
    this.stored.set(numbers);
    kernels<Kernels>().indexConfigurations(pointer, keys?.pointer ?? 0);
  }

  /** The quantum numbers as the kernels see them. Valid until the next allocation or kernel call. */
  get stored(): Uint16Array {
    const { integers } = this.block;
    return new Uint16Array(integers.buffer, integers[4] >>> 0, this.numbers.length);
  }

  row(member: number): Uint16Array {
    return this.numbers.subarray(member * this.modes, (member + 1) * this.modes);
  }

  free(): void {
    this.block.free();
  }
}
