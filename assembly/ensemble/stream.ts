// A counter-based stream of normal deviates for each sample of an ensemble.

import { mix } from "../random/random";
import { Doubles } from "../runtime/arrays";

const GOLDEN: u64 = 0x9e3779b97f4a7c15;

/** In (0, 1). */
function uniform(state: u64): f64 {
  return (<f64>(mix(state) >> 12) + 0.5) / 4503599627370496.0;
}

/** Entry k goes to `target[k * stride]`, and depends on seed, sample, round and k alone (Box and Muller's method). */
export function fillNormals(target: Doubles, stride: i32, count: i32, seed: f64, sample: f64, round: i32): void {
  let state = mix(mix(<u64>seed + GOLDEN) + <u64>sample * GOLDEN) + ((<u64>round) << 32) * GOLDEN;
  for (let k = 0; k < count; k += 2, state += 2 * GOLDEN) {
    const radius = Math.sqrt(-2 * Math.log(uniform(state)));
    const angle = 2 * Math.PI * uniform(state + GOLDEN);
    target[k * stride] = radius * Math.cos(angle);
    if (k + 1 < count) target[(k + 1) * stride] = radius * Math.sin(angle);
  }
}
