// Views of raw memory. A complex array is two planes: all real parts, then all imaginary parts.

import { CHECKED, checkInside } from "./guard";

@unmanaged
export class Doubles {
  @inline
  static at(address: usize): Doubles {
    return changetype<Doubles>(address);
  }

  @inline
  get address(): usize {
    return changetype<usize>(this);
  }

  @inline
  @operator("[]")
  get(index: i32): f64 {
    if (CHECKED) checkInside(changetype<usize>(this), index, 8);
    return load<f64>(changetype<usize>(this) + ((<usize>index) << 3));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: f64): void {
    if (CHECKED) checkInside(changetype<usize>(this), index, 8);
    store<f64>(changetype<usize>(this) + ((<usize>index) << 3), value);
  }

  /** The view that starts at `index`. */
  @inline
  from(index: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + ((<usize>index) << 3));
  }

  @inline
  pair(index: i32): v128 {
    if (CHECKED) checkInside(changetype<usize>(this), index, 8);
    return v128.load(changetype<usize>(this) + ((<usize>index) << 3));
  }

  /** A pair that may lie up to a cache line past the end, which the heap keeps readable. */
  @inline
  pairOrBeyond(index: i32): v128 {
    return v128.load(changetype<usize>(this) + ((<usize>index) << 3));
  }

  @inline
  setPair(index: i32, value: v128): void {
    if (CHECKED) checkInside(changetype<usize>(this), index, 8);
    v128.store(changetype<usize>(this) + ((<usize>index) << 3), value);
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>count) << 3);
  }

  @inline
  copy(source: Doubles, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>count) << 3);
  }
}

@unmanaged
export class Integers {
  @inline
  @operator("[]")
  get(index: i32): i32 {
    if (CHECKED) checkInside(changetype<usize>(this), index, 4);
    return load<i32>(changetype<usize>(this) + ((<usize>index) << 2));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: i32): void {
    if (CHECKED) checkInside(changetype<usize>(this), index, 4);
    store<i32>(changetype<usize>(this) + ((<usize>index) << 2), value);
  }
}

export function divideUp(count: i32, size: i32): i32 {
  return (count + size - 1) / size;
}
