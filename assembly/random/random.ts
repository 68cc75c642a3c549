// Counter-based random numbers: entry i of a stream depends on the key and i alone.

import { Doubles } from "../runtime/arrays";

/** The finaliser of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014). */
export function mix(state: u64): u64 {
  state = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  state = (state ^ (state >> 27)) * 0x94d049bb133111eb;
  return state ^ (state >> 31);
}

/** Uniform in [-1, 1). */
export function fillRandom(target: Doubles, count: i32, key: u32): void {
  const start = mix(<u64>key + 1);
  for (let i = 0; i < count; i++) {
    target[i] = <f64>(<i64>mix(start + <u64>i * 0x9e3779b97f4a7c15) >> 11) / 4503599627370496.0;
  }
}
