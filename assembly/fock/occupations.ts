// Permanents and determinants as rows of occupation numbers, in descending lexical order.

import { Doubles, Integers } from "../runtime/arrays";
import { integers, mark, record, rewind } from "../runtime/scratch";

@unmanaged
class Listing {
  orbitals: i32;
  cap: i32;
  costs: Integers;
  current: Integers;
  rows: Integers;
  count: i32;
  most: i32;
}

function deal(list: Listing, orbital: i32, left: i32, budget: f64): void {
  const later = list.orbitals - orbital - 1;
  if (later < 0) {
    if (list.rows) for (let j = 0; j < orbital; j++) list.rows[list.count * orbital + j] = list.current[j];
    list.count++;
    return;
  }
  for (let n = min(left, list.cap); n >= 0 && list.count < list.most; n--) {
    const rest = budget - <f64>n * list.costs[orbital];
    // The costs ascend, so with fewer particles here the others would fit no better.
    const least = later ? f64(left - n) * list.costs[orbital + 1] : 0;
    if (left - n > f64(later) * list.cap || least > rest) return;
    list.current[orbital] = n;
    deal(list, orbital + 1, left - n, rest);
  }
}

/**
 * The ways to put the particles in the orbitals, at most `cap` in each, whose ascending `costs` add up to `budget` or
 * less. Returns their number, or `most` if there are more. Without `rows` it only counts.
 */
export function listOccupations(
  orbitals: i32,
  particles: i32,
  cap: i32,
  costs: Integers,
  budget: f64,
  most: i32,
  rows: Integers,
): i32 {
  const position = mark();
  const list = record<Listing>();
  list.orbitals = orbitals;
  list.cap = cap;
  list.costs = costs;
  list.current = integers(orbitals);
  list.rows = rows;
  list.most = most;
  deal(list, 0, particles, budget);
  const count = list.count;
  rewind(position);
  return count;
}

/** Negative if row `a` with one more particle in orbital `raised` comes after row `b`, whose width is no smaller. */
function compare(as: Integers, a: i32, width: i32, raised: i32, bs: Integers, b: i32, wider: i32): i32 {
  for (let j = 0; j < wider; j++) {
    const difference = (j < width ? as[a * width + j] : 0) + <i32>(j === raised) - bs[b * wider + j];
    if (difference) return difference;
  }
  return 0;
}

/**
 * For each row, with one more particle in orbital `raised` unless that is -1, its number among the `targets`, or -1.
 * The numbers are written `step` apart, from `first`.
 */
function merge(
  rows: Integers,
  count: i32,
  width: i32,
  raised: i32,
  targets: Integers,
  targetCount: i32,
  targetWidth: i32,
  found: Integers,
  first: i32,
  step: i32,
): void {
  for (let row = 0, target = 0; row < count; row++) {
    let order = -1;
    for (; target < targetCount; target++) {
      order = compare(rows, row, width, raised, targets, target, targetWidth);
      if (order >= 0) break;
    }
    found[first + row * step] = order === 0 ? target : -1;
  }
}

/** Copies x[outer, count, inner] to the equal rows of y[outer, targetCount, inner], which may have more orbitals. */
export function matchOccupations(
  rows: Integers,
  count: i32,
  width: i32,
  targets: Integers,
  targetCount: i32,
  targetWidth: i32,
  outer: i32,
  inner: i32,
  x: Doubles,
  y: Doubles,
): void {
  const position = mark();
  const found = integers(count);
  merge(rows, count, width, -1, targets, targetCount, targetWidth, found, 0, 1);
  for (let at = 0; at < outer * count; at++) {
    const target = found[at % count];
    if (target >= 0) y.from(((at / count) * targetCount + target) * inner).copy(x.from(at * inner), inner);
  }
  rewind(position);
}

/** The creator of orbital q takes row r to `factors[r, q]` times target `indices[r, q]`. Both are 0 if there is none. */
export function raisingTable(
  rows: Integers,
  count: i32,
  targets: Integers,
  targetCount: i32,
  width: i32,
  fermions: bool,
  indices: Integers,
  factors: Doubles,
): void {
  for (let q = 0; q < width; q++) merge(rows, count, width, q, targets, targetCount, width, indices, q, width);
  let sign = 1.0;
  for (let at = 0; at < count * width; at++) {
    if (at % width === 0) sign = 1;
    factors[at] = indices[at] < 0 ? 0 : sign * sqrt(<f64>(rows[at] + 1));
    indices[at] = max(0, indices[at]);
    if (fermions && rows[at]) sign = -sign;
  }
}
