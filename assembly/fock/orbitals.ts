// Between orbitals on a grid and the matrices of `holes.ts`.

import { addProducts } from "../linalg/lanes";
import { Doubles } from "../runtime/arrays";

/**
 * Products of rows of `points` values. Without `summed`, result[i, j] = a[i] b[j] for i < outer and j < inner;
 * with it, result[i] = sum_j a[i, j] b[j].
 */
export function rowProducts(
  outer: i32,
  inner: i32,
  points: i32,
  summed: bool,
  a: Doubles,
  aPlanes: i32,
  conjugated: bool,
  b: Doubles,
  bPlanes: i32,
  result: Doubles,
): void {
  const aPlane = outer * points * (summed ? inner : 1);
  const plane = outer * points * (summed ? 1 : inner);
  result.clear(max(aPlanes, bPlanes) * plane);
  for (let p = 0; p < aPlanes; p++) {
    for (let q = 0; q < bPlanes; q++) {
      const sign = (p & q ? -1.0 : 1.0) * (p && conjugated ? -1 : 1);
      for (let at = 0; at < outer * inner; at++) {
        const i = at / inner;
        addProducts<f64>(
          points,
          sign,
          a.from(p * aPlane + (summed ? at : i) * points).address,
          b.from((q * inner + at - i * inner) * points).address,
          result.from((p ^ q) * plane + (summed ? i : at) * points).address,
        );
      }
    }
  }
}

/** The number of the hole function b_l b_q, as `holes.ts` orders them. */
function channelOf(q: i32, l: i32, second: i32, exchange: i32): i32 {
  const high = max(q, l);
  return exchange ? ((high * (high + exchange)) >> 1) + min(q, l) : q * second + l;
}

/** b_l b_q is this times its hole function. */
function signOf(q: i32, l: i32, exchange: i32): f64 {
  return exchange >= 0 || q < l ? 1 : q > l ? -1 : 0;
}

/**
 * Adds to `paired` the matrix between hole functions of sum full[k, q, s, l] b+_k b+_s b_l b_q. `backward`, it takes
 * their Gram matrix from `paired`, and adds <b+_k b+_s b_l b_q> to `full`. k and q count to `first`, s and l to `second`.
 */
export function foldPairs(
  first: i32,
  second: i32,
  exchange: i32,
  channels: i32,
  planes: i32,
  full: Doubles,
  paired: Doubles,
  backward: bool,
): void {
  for (let at = 0; planes--; paired = paired.from(channels * channels)) {
    for (let kq = 0; kq < first * first; kq++) {
      const k = kq / first;
      const q = kq - k * first;
      for (let s = 0; s < second; s++) {
        const row = channelOf(k, s, second, exchange) * channels;
        for (let l = 0; l < second; l++, at++) {
          const sign = signOf(k, s, exchange) * signOf(q, l, exchange);
          const index = row + channelOf(q, l, second, exchange);
          if (sign === 0) continue;
          if (backward) full[at] += sign * paired[index];
          else paired[index] += sign * full[at];
        }
      }
    }
  }
}
