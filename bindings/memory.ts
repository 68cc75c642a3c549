// Who owns Wasm memory. A block belongs to the innermost `scope` that is open when it is allocated, and is freed when
// that scope ends, unless the scope returns it or it is kept. A kept block belongs to the `Owner`, one for each run,
// until it is freed or the owner is.

import { type Allowance, charge } from "./allowance.ts";
import { KernelError } from "./errors.ts";
import { buffer, kernels, recover } from "./instance.ts";

interface Heap {
  allocate(bytes: number): number;
  release(pointer: number): void;
  bytesInUse(): number;
}

/** wasm32 addresses no more than this. */
export const ADDRESSABLE_BYTES = 4 * 1024 * 1024 * 1024;

/** An allocation stands for the JavaScript around it, and for a pass or two over its bytes. */
const WORK_OF_A_BLOCK = 10_000;

let currentScope: Set<Block> | undefined;
let currentOwner: Owner | undefined;

class Kept extends Set<Block> {}

export class Block {
  #pointer: number;
  #holder: Set<Block>;

  constructor(readonly bytes: number) {
    if (!currentScope) throw new Error("Wasm memory was asked for outside Owner.run().");
    if (!(bytes < ADDRESSABLE_BYTES)) throw new KernelError("memory");
    charge(WORK_OF_A_BLOCK + 2 * bytes);
    // Addresses above 2 GiB arrive as negative numbers.
    this.#pointer = kernels<Heap>().allocate(bytes) >>> 0;
    this.#holder = currentScope.add(this);
  }

  /** For `bindings` alone. */
  get pointer(): number {
    if (!this.#pointer) throw new Error("Wasm memory was used after it was freed.");
    return this.#pointer;
  }

  /** Valid until the next allocation or kernel call. */
  get integers(): Int32Array {
    return new Int32Array(buffer(), this.pointer, this.bytes / 4);
  }

  /** Valid until the next allocation or kernel call. */
  get doubles(): Float64Array {
    return new Float64Array(buffer(), this.pointer, Math.floor(this.bytes / 8));
  }

  /** Lets it outlive every scope. A block that an owner already has stays with it. */
  keep(): this {
    if (this.#pointer && !(this.#holder instanceof Kept)) this.#moveTo(Owner.current.kept);
    return this;
  }

  free(): void {
    if (!this.#pointer) return;
    kernels<Heap>().release(this.#pointer);
    this.#pointer = 0;
    this.#holder.delete(this);
  }

  #moveTo(holder: Set<Block>): void {
    this.#holder.delete(this);
    this.#holder = holder.add(this);
  }

  /** Moves the blocks in a returned value from one scope to another. It looks two levels into arrays and plain objects. */
  static handOver(value: unknown, from: Set<Block>, to: Set<Block>, depth = 2): void {
    if (typeof value !== "object" || value === null) return;
    const block = "block" in value ? value.block : value;
    if (block instanceof Block) {
      if (block.#holder === from) block.#moveTo(to);
    } else if (depth > 0 && (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype)) {
      for (const member of Object.values(value)) Block.handOver(member, from, to, depth - 1);
    }
  }
}

/** Runs `work`, and frees what it allocated and neither returned nor kept. `work` must be synchronous. */
export function scope<Value>(work: () => Value): Value {
  const outer = currentScope;
  if (!outer) throw new Error("A scope was opened outside Owner.run().");
  const blocks = new Set<Block>();
  currentScope = blocks;
  try {
    const value = work();
    if (blocks.size > 0) Block.handOver(value, blocks, outer);
    return value;
  } catch (error) {
    // After a trap or a stack overflow in a kernel, other threads may still be writing to these blocks.
    if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) recover();
    throw error;
  } finally {
    currentScope = outer;
    for (const block of blocks) block.free();
  }
}

export class Owner {
  readonly kept: Set<Block> = new Kept();

  constructor(readonly allowance?: Allowance) {}

  /** The owner whose `run` is under way. */
  static get current(): Owner {
    if (!currentOwner) throw new Error("No Owner.run() is under way.");
    return currentOwner;
  }

  /** Runs `work` as a scope whose kept and returned blocks belong to this owner. */
  run<Value>(work: () => Value): Value {
    const outer = { scope: currentScope, owner: currentOwner };
    currentScope = this.kept;
    currentOwner = this;
    try {
      return this.allowance ? this.allowance.during(() => scope(work)) : scope(work);
    } finally {
      currentScope = outer.scope;
      currentOwner = outer.owner;
    }
  }

  free(): void {
    for (const block of this.kept) block.free();
  }
}

/** Runs `work` with an owner of its own, and frees everything afterwards. */
export function withMemory<Value>(work: () => Value): Value {
  const owner = new Owner();
  try {
    return owner.run(work);
  } finally {
    owner.free();
  }
}

export function memoryUse(): { reserved: number; used: number } {
  return { used: kernels<Heap>().bytesInUse(), reserved: buffer().byteLength };
}
