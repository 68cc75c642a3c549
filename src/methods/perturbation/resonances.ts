// Degenerate modes and Fermi resonances. Every choice is made for whole sets of degenerate modes, so that the levels keep
// their degeneracies, and do not depend on how those modes are oriented.

import { InputError } from "../../model/errors.ts";
import { runsOf } from "../../model/molecule/normal-modes.ts";
import { amplitude, type Ladder, lowering, raising } from "./ladder.ts";

/** Modes of one frequency. */
export interface Shell {
  modes: number[];
  frequency: number;
}

/** One quantum of a shell against one of each of two others, by their numbers. */
export interface Fermi {
  single: number;
  pair: readonly [number, number];
}

export interface Criteria {
  treated: boolean;
  window: number;
  threshold: number;
}

const SAME_FREQUENCY = 1e-6;
/** The gap, relative to the lower frequency of the pair, beyond which nothing is a resonance. */
const WIDEST_GAP = 0.25;
/** A coupling that is this share of its gap is a resonance, whatever the window. */
const STRONG_COUPLING = 0.3;

/** By rising frequency. */
export function shellsOf(frequencies: readonly number[]): Shell[] {
  const rising = frequencies.map((_, mode) => mode).sort((a, b) => frequencies[a] - frequencies[b]);
  const sorted = rising.map((mode) => frequencies[mode]);
  return runsOf(sorted, SAME_FREQUENCY * sorted[sorted.length - 1]).map((run) => ({
    modes: run.map((at) => rising[at]).sort((a, b) => a - b),
    frequency: sorted[run[0]],
  }));
}

/** The coupling of a fundamental of `single` to all states with a quantum in each of two shells. */
function coupling(hamiltonian: Ladder, single: Shell, first: Shell, second: Shell): number {
  let sum = 0;
  for (const i of single.modes) {
    for (const j of first.modes) {
      for (const k of second.modes) {
        if (first === second && k < j) continue;
        const element = hamiltonian.at(lowering(i), raising(j), raising(k)) * amplitude([raising(j), raising(k)], []);
        sum += element * element;
      }
    }
  }
  return Math.sqrt(sum / single.modes.length);
}

/** By the test of Martin, Lee, Taylor and Francois, J. Chem. Phys. 103, 2589 (1995): coupling^4 / gap^3. */
export function findFermi(
  hamiltonian: Ladder,
  shells: readonly Shell[],
  criteria: Criteria,
  names: readonly string[],
): Fermi[] {
  const found: Fermi[] = [];
  shells.forEach((shell, single) => {
    for (let j = 0; j < single; j++) {
      for (let k = j; k < single; k++) {
        const gap = Math.abs(shell.frequency - shells[j].frequency - shells[k].frequency);
        if (gap > WIDEST_GAP * shells[j].frequency) continue;
        const strength = coupling(hamiltonian, shell, shells[j], shells[k]);
        const square = strength * strength;
        const martin = gap < criteria.window && square * square > criteria.threshold * gap * gap * gap;
        if (criteria.treated && (martin || strength > STRONG_COUPLING * gap)) found.push({ single, pair: [j, k] });
        if (!criteria.treated && strength > 1e6 * gap) {
          const [a, b, c] = [single, j, k].map((at) => names[shells[at].modes[0]]);
          throw new InputError(
            `Plain VPT2 is infinite here: ${a} is in exact resonance with ${b} + ${c}.`,
            "vpt2.resonances",
          );
        }
      }
    }
  });
  return found;
}
