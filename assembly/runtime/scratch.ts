// Each thread's stack of temporaries. A kernel takes a mark, asks for what it needs and rewinds;
// after a fault the host rewinds to the bottom, so nothing leaks.

import { Doubles, Integers } from "./arrays";
import { Fault, fail } from "./fail";
import { CHECKED } from "./guard";
import { allocate, release } from "./heap";

const STACK_BYTES: usize = 1 << 20;
/** Kept free for the records of blocks that did not fit on the stack. */
const RESERVE: usize = 1 << 18;
const PANEL_BYTES: usize = 1 << 14;

@unmanaged
class Overflow {
  block: usize;
  below: usize;
}

let bottom: usize = 0;
let top: usize = 0;
let lastOverflow: usize = 0;

export function mark(): usize {
  if (!bottom) {
    bottom = allocate(STACK_BYTES);
    top = bottom + PANEL_BYTES;
  }
  return top;
}

/** Frees everything that was asked for since `position` was marked. */
export function rewind(position: usize): void {
  while (lastOverflow >= position) {
    const overflow = changetype<Overflow>(lastOverflow);
    release(overflow.block);
    lastOverflow = overflow.below;
  }
  top = position;
}

export function rewindAll(): void {
  if (bottom) rewind(bottom + PANEL_BYTES);
}

/** A buffer of 16 kB for the GEMM's packed panel. */
export function panelBuffer(): usize {
  mark();
  return bottom;
}

export function scratch(bytes: u64): usize {
  const address = mark();
  const size = (bytes + 63) & ~63;
  // The checked build takes every block from the heap, which fences it.
  if (!CHECKED && <u64>(address - bottom) + size <= <u64>(STACK_BYTES - RESERVE)) {
    top += <usize>size;
    return address;
  }
  if (size >> 32 || address + 64 >= bottom + STACK_BYTES) fail(Fault.OutOfMemory);
  const overflow = changetype<Overflow>(address);
  overflow.block = allocate(<usize>(CHECKED ? bytes : size));
  overflow.below = lastOverflow;
  lastOverflow = address;
  top += 64;
  return overflow.block;
}

export function doubles(count: i32): Doubles {
  return Doubles.at(scratch(<u64>count * 8));
}

export function zeros(count: i32): Doubles {
  const array = doubles(count);
  array.clear(count);
  return array;
}

export function integers(count: i32): Integers {
  return changetype<Integers>(scratch(<u64>count * 4));
}

/** A zeroed instance of an unmanaged class. */
export function record<T>(): T {
  const address = scratch((offsetof<T>() + 15) & ~15);
  // A bulk fill is a call out of Wasm, which costs more than these few stores.
  for (let at: usize = 0; at < offsetof<T>(); at += 16) v128.store(address + at, i64x2.splat(0));
  return changetype<T>(address);
}
