// A sum of products as lists of active terms (Madsen et al., J. Chem. Phys. 149, 134110 (2018)), written by
// `bindings/hartree.ts`. A slot is one distinct factor on one mode. A state is one complex vector of all the modals.

import { Doubles, Integers } from "../runtime/arrays";

/** For each mode that the operator acts on. Its first COUPLED slots stand in terms with other modes. */
export enum Mode {
  OFFSET,
  SIZE,
  SLOT,
  COUPLED,
  COVARIANCE,
  WORDS,
}

export enum Matrix {
  VALUES,
  DENSE,
  PLANES,
  WORDS,
}

@unmanaged
export class ActiveTerms {
  modeCount: i32;
  /** Lists that are indexed by their first entries have one more, which ends the last. */
  modes: Integers;
  matrices: Integers;
  slotMatrix: Integers;
  slotFirstUse: Integers;
  /** The terms in which each slot stands. */
  uses: Integers;
  termFirstSlot: Integers;
  termSlots: Integers;
  termClock: Integers;
  /** These and the rest are pairs of a real and an imaginary part. */
  coefficients: Doubles;
  means: Doubles;
  covariances: Doubles;
}

/** The imaginary part of this thread's last `termValue`. */
export let valueImaginary: f64 = 0;

/** A term's coefficient times the means of its factors, except for `count` slots in `omitted` from `first`, ascending. */
export function termValue(
  terms: ActiveTerms,
  clocks: Doubles,
  term: i32,
  omitted: Integers,
  first: i32,
  count: i32,
): f64 {
  let re = terms.coefficients[2 * term];
  let im = terms.coefficients[2 * term + 1];
  const end = first + count;
  const start = terms.termFirstSlot[term];
  const clock = terms.termClock[term];
  for (let at = clock < 0 ? start : start - 1; at < terms.termFirstSlot[term + 1]; at++) {
    if (at >= start && first < end && terms.termSlots[at] === omitted[first]) {
      first++;
      continue;
    }
    const factor = at < start ? clocks.from(2 * clock) : terms.means.from(2 * terms.termSlots[at]);
    const next = re * factor[0] - im * factor[1];
    im = re * factor[1] + im * factor[0];
    re = next;
  }
  valueImaginary = im;
  return re;
}
