// Visits the configurations that a sum of products couples to a given one, each once and with its whole element.
// The operator is a list of moves. A move changes a fixed set of modes, and has a few products of factors on them;
// the coefficient of each is a sum over terms, times their diagonal elements on the modes that stay. Products that end
// alike are summed as soon as they are equal, so an element costs only the distinct factors of the last mode.

import { Doubles, Integers } from "../runtime/arrays";
import { doubles, integers, record } from "../runtime/scratch";
import { Configurations, keyOf, keyPart, numberAt } from "./configurations";

/**
 * As `bindings/couplings.ts` writes it. In `words`, a move is: the start of the next move, its numbers of modes and of
 * products; for each mode its number, size, the start of its energies, of its lists of targets and of its tails; and for
 * each product its number of terms, and for each term its coefficient, its number of other factors, and their modes and
 * diagonals. A mode's tails are the distinct products of the factors from that mode on: their count, and for each its
 * first factor and the number of the rest among the next mode's tails. The first mode's tails are the products.
 * In `values`, a factor is its matrix and then each row's largest off-diagonal element.
 */
@unmanaged
export class Couplings {
  words: Integers;
  values: Doubles;
  firstMove: i32;
  end: i32;
  mostModes: i32;
  mostProducts: i32;
}

const HEAD: i32 = 3;
const PER_MODE: i32 = 5;

/** `shift` is the change in the sum of the one-mode energies. */
export type Visit = (walker: Walker, key: u64, element: f64, shift: f64) => void;

@unmanaged
export class Walker {
  couplings: Couplings;
  /** A `Visit`; the compiler takes no recursive types. */
  visit: usize;
  /** For the visitor. */
  context: usize;
  cursor: i32;
  places: Integers;
  /** Smaller elements are skipped. */
  least: f64;
  /** Configurations with a larger sum of quantum numbers are skipped. */
  mostQuanta: i32;
  /** Visit only those that are lower in the first mode that differs: one of each pair. */
  downward: bool;
  member: i32;
  row: usize;
  move: i32;
  /** The new quantum numbers of the move's modes. */
  targets: Integers;
  /** These three are [mode of the move, tail]. */
  partial: Doubles;
  bounds: Doubles;
  rows: Integers;
}

/** On the scratch stack. */
export function newWalker(couplings: Couplings, visit: Visit, context: usize): Walker {
  const walker = record<Walker>();
  const size = (couplings.mostModes + 1) * couplings.mostProducts;
  walker.couplings = couplings;
  walker.visit = changetype<usize>(visit);
  walker.context = context;
  walker.mostQuanta = i32.MAX_VALUE;
  walker.targets = integers(couplings.mostModes);
  walker.partial = doubles(size);
  walker.bounds = doubles(size);
  walker.rows = integers(size);
  return walker;
}

/** Writes the quantum numbers of the configuration that is being visited. */
export function writeVisited(walker: Walker, modes: i32, row: usize): void {
  const words = walker.couplings.words;
  memory.copy(row, walker.row, 2 * <usize>modes);
  for (let depth = 0; depth < words[walker.move + 1]; depth++)
    store<u16>(row + 2 * <usize>words[walker.move + HEAD + PER_MODE * depth], <u16>walker.targets[depth]);
}

function report(walker: Walker, key: u64, element: f64, shift: f64): void {
  const visit = changetype<Visit>(walker.visit);
  visit(walker, key, element, shift);
}

function descend(walker: Walker, depth: i32, key: u64, shift: f64, quanta: i32): void {
  const words = walker.couplings.words;
  const values = walker.couplings.values;
  const products = words[walker.move + 2];
  const isLast = depth + 1 === words[walker.move + 1];
  const at = walker.move + HEAD + PER_MODE * depth;
  const mode = words[at];
  const from = numberAt(walker.row, mode);
  const energies = values.from(words[at + 2]);
  const first = depth * products;
  const partial = walker.partial.from(first);
  const bounds = walker.bounds.from(first + products);
  const next = partial.from(products);
  const tails = words[at + 4];
  const count = words[tails];
  const shorter = isLast ? 0 : words[words[at + PER_MODE + 4]];
  const rows = walker.rows;
  const least = walker.least;
  const highest = min(walker.mostQuanta - quanta, depth === 0 && walker.downward ? from : i32.MAX_VALUE);
  const otherKey = key - inline.always(keyPart(mode, from));
  const otherShift = shift - energies[from];
  for (let target = words[words[at + 3] + from], end = words[words[at + 3] + from + 1]; target < end; target++) {
    const to = words[target];
    if (to > highest) break;
    walker.targets[depth] = to;
    let sum: f64 = 0;
    if (isLast) {
      for (let tail = 0; tail < count; tail++) sum += partial[tail] * values[rows[first + tail] + to];
      if (abs(sum) > least) report(walker, otherKey + inline.always(keyPart(mode, to)), sum, otherShift + energies[to]);
    } else {
      // The shorter tails are numbered as they first occur, so none needs clearing.
      for (let tail = 0, seen = 0; tail < count; tail++) {
        const rest = words[tails + 2 * tail + 2];
        const term = partial[tail] * values[rows[first + tail] + to];
        if (rest === seen) next[seen++] = term;
        else next[rest] += term;
      }
      for (let rest = 0; rest < shorter; rest++) sum += abs(next[rest]) * bounds[rest];
      if (sum > least)
        descend(walker, depth + 1, otherKey + inline.always(keyPart(mode, to)), otherShift + energies[to], quanta + to);
    }
  }
}

/** Sets the products' coefficients and the tails' rows and bounds, and returns a bound on the move's elements. */
function prepare(walker: Walker): f64 {
  const words = walker.couplings.words;
  const values = walker.couplings.values;
  const row = walker.row;
  const head = walker.move + HEAD;
  const modes = words[walker.move + 1];
  const products = words[walker.move + 2];
  for (let depth = modes - 1; depth >= 0; depth--) {
    const from = numberAt(row, words[head + PER_MODE * depth]);
    const size = words[head + PER_MODE * depth + 1];
    const tails = words[head + PER_MODE * depth + 4];
    const first = depth * products;
    for (let tail = 0, count = words[tails]; tail < count; tail++) {
      const factor = words[tails + 2 * tail + 1];
      const rest = depth + 1 < modes ? walker.bounds[first + products + words[tails + 2 * tail + 2]] : 1.0;
      walker.rows[first + tail] = factor + from * size;
      walker.bounds[first + tail] = rest * values[factor + size * size + from];
    }
  }
  let at = head + PER_MODE * modes;
  let total: f64 = 0;
  for (let product = 0; product < products; product++) {
    let coefficient: f64 = 0;
    for (let terms = words[at++]; terms > 0; terms--) {
      let term = values[words[at++]];
      for (let others = words[at++]; others > 0; others--, at += 2)
        term *= values[words[at + 1] + numberAt(row, words[at])];
      coefficient += term;
    }
    walker.partial[product] = coefficient;
    if (modes > 0) total += abs(coefficient) * walker.bounds[product];
  }
  return total;
}

/** The first move changes nothing: with `diagonal`, the member itself is visited first, whatever its element. */
export function walk(walker: Walker, set: Configurations, member: i32, diagonal: bool): void {
  const couplings = walker.couplings;
  const words = couplings.words;
  const row = set.row(member);
  const key = keyOf(row, set.modes);
  let quanta = 0;
  for (let mode = 0; mode < set.modes; mode++) quanta += numberAt(row, mode);
  walker.member = member;
  walker.row = row;
  walker.move = couplings.firstMove;
  if (diagonal) {
    prepare(walker);
    report(walker, key, walker.partial[0], 0);
  }
  for (let move = words[couplings.firstMove]; move < couplings.end; move = words[move]) {
    if (walker.downward && numberAt(row, words[move + HEAD]) === 0) continue;
    let staying = quanta;
    let least = 0;
    for (let depth = 0; depth < words[move + 1]; depth++) {
      const from = numberAt(row, words[move + HEAD + PER_MODE * depth]);
      staying -= from;
      least += i32(from === 0);
    }
    if (staying + least > walker.mostQuanta) continue;
    walker.move = move;
    if (prepare(walker) > walker.least) descend(walker, 0, key, 0, staying);
  }
}
