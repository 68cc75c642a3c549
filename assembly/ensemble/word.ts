// The unit of a routine. `bindings/machine.ts` writes them.

import { Doubles } from "../runtime/arrays";

/** An instruction is a head and its operands. Registers are named by their offset in bytes. */
@unmanaged
export class Word {
  /** A head's operation, with the number of its operands above the low byte; or an operand's register. */
  first: i32;
  /** A head's target register; or an operand's second register, or -1. */
  second: i32;
  number: f64;

  @inline
  after(count: i32): Word {
    return changetype<Word>(changetype<usize>(this) + ((<usize>count) << 4));
  }
}

export function register(registers: usize, offset: i32): Doubles {
  return Doubles.at(registers + <usize>offset);
}
