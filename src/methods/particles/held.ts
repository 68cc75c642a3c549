// Plain data with tensors in it that outlive the step which made them.

import type { Block } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";

function blocksOf(value: unknown, found = new Set<Block>()): Set<Block> {
  if (value instanceof Tensor) found.add(value.block);
  else if (typeof value === "object" && value !== null)
    for (const member of Object.values(value)) blocksOf(member, found);
  return found;
}

export class Held<Value> {
  #blocks = new Set<Block>();

  constructor(public value: Value) {
    this.settle();
  }

  /** Keeps the tensors that the value has now, and frees those that it no longer has. */
  settle(): void {
    const blocks = blocksOf(this.value);
    for (const block of blocks) block.keep();
    for (const block of this.#blocks) if (!blocks.has(block)) block.free();
    this.#blocks = blocks;
  }

  carry(carry: Carry, name: string): void {
    this.value = carry(name, this.value);
    this.settle();
  }
}
