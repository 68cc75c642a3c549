// Sets of configurations: products of one-mode functions, each a row of quantum numbers. A configuration is known by
// a 64-bit key, the sum of a random number for each mode's function (Zobrist hashing), so that a neighbour's key costs
// two additions. Among 1e9 look-ups in a set of 1e6, two configurations are confused with a chance of 5e-5.

import { Integers } from "../runtime/arrays";

/** As `bindings/configurations.ts` writes it. */
@unmanaged
export class Configurations {
  modes: i32;
  count: i32;
  /** The largest sum of quantum numbers. */
  mostQuanta: i32;
  /** The number of slots, a power of two, less one. */
  mask: i32;
  /** u16 [count, modes] */
  numbers: usize;
  /** u64 [slots]; 0 in an empty slot. */
  slotKeys: usize;
  slotMembers: Integers;

  @inline
  row(member: i32): usize {
    return this.numbers + 2 * <usize>member * <usize>this.modes;
  }
}

export function numberAt(row: usize, mode: i32): i32 {
  return <i32>load<u16>(row + 2 * <usize>mode);
}

/** The output function of SplitMix64. */
export function keyPart(mode: i32, number: i32): u64 {
  let z = (((<u64>mode) << 16) + <u64>number + 1) * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

export function keyOf(row: usize, modes: i32): u64 {
  let key: u64 = 0;
  for (let mode = 0; mode < modes; mode++) key += keyPart(mode, numberAt(row, mode));
  return key;
}

/** The member with this key, or -1. */
export function find(set: Configurations, key: u64): i32 {
  let slot = <i32>key & set.mask;
  let found = load<u64>(set.slotKeys + 8 * <usize>slot);
  while (found !== key && found !== 0) {
    slot = (slot + 1) & set.mask;
    found = load<u64>(set.slotKeys + 8 * <usize>slot);
  }
  return found === 0 ? -1 : set.slotMembers[slot];
}

/** Fills the slots, from the given keys or, without them, from the quantum numbers. */
export function indexConfigurations(set: Configurations, keys: usize): void {
  memory.fill(set.slotKeys, 0, 8 * (<usize>set.mask + 1));
  for (let member = 0; member < set.count; member++) {
    const key = keys ? load<u64>(keys + 8 * <usize>member) : keyOf(set.row(member), set.modes);
    let slot = <i32>key & set.mask;
    while (load<u64>(set.slotKeys + 8 * <usize>slot) !== 0) slot = (slot + 1) & set.mask;
    store<u64>(set.slotKeys + 8 * <usize>slot, key);
    set.slotMembers[slot] = member;
  }
}
