// What a product leaves out. With each factor written as its mean plus a fluctuation, H psi falls into orthogonal
// parts, one for each set of modes that fluctuate. TDH follows those of one mode, and the rest is its residual.

import { type ActiveLists, MODE } from "../../../bindings/hartree.ts";

/** A term on k modes has nearly 2^k sets. */
const MOST_FACTORS = 8;
/** The residual is given up where it would cost more than this many times the mean fields, and more than a trifle. */
const MOST_COST = 40;
const TRIFLE = 2e4;

/** For one set of modes: the slots of each excitation, as text, and the terms that make it. */
type Excitations = Map<string, { slots: number[]; terms: number[] }>;

/** In the layout of `hartreeResidual`. Undefined if that would be too costly. */
export function excitationSets(lists: ActiveLists): number[] | undefined {
  const { modes, slotFirstUse, uses, termFirstSlot, termSlots } = lists;
  const field = (mode: number, word: number): number => modes[MODE.words * mode + word];
  const count = modes.length / MODE.words - 1;
  const modeOfSlot = new Int32Array(lists.slotMatrix.length);
  for (let mode = 0; mode < count; mode++) modeOfSlot.fill(mode, field(mode, MODE.slot), field(mode + 1, MODE.slot));
  const written: number[] = [];
  let budget = MOST_COST * termSlots.length + TRIFLE - field(count, MODE.covariance);
  for (let mode = 0; mode < count && budget > 0; mode++) {
    // The sets whose first mode is this one.
    const sets = new Map<string, Excitations>();
    const first = field(mode, MODE.slot);
    for (let slot = first; slot < first + field(mode, MODE.coupled); slot++) {
      for (const term of uses.subarray(slotFirstUse[slot], slotFirstUse[slot + 1])) {
        const later = [...termSlots.subarray(termFirstSlot[term], termFirstSlot[term + 1])].filter((at) => at > slot);
        if (later.length >= MOST_FACTORS) return undefined;
        for (let choice = 1; choice < 1 << later.length; choice++) {
          const slots = [slot, ...later.filter((_, index) => (choice >> index) & 1)];
          const [set, key] = [slots.map((at) => modeOfSlot[at]).join(), slots.join()];
          const excitations: Excitations = sets.get(set) ?? new Map();
          if (!excitations.get(key)?.terms.push(term)) excitations.set(key, { slots, terms: [term] });
          sets.set(set, excitations);
          if (--budget < 0) return undefined;
        }
      }
    }
    for (const excitations of sets.values()) {
      const all = [...excitations.values()];
      written.push(all[0].slots.length, all.length, ...all[0].slots.map((slot) => modeOfSlot[slot]));
      for (const { slots, terms } of all) for (const word of [...slots, terms.length, ...terms]) written.push(word);
      budget -= (all.length * all.length) / 2;
    }
  }
  return budget > 0 ? written : undefined;
}
