// Which harmonic states take part. They come in multiplets: all states with the same quanta in each shell.

import { charge } from "../../../bindings/allowance.ts";
import { InputError } from "../../model/errors.ts";
import type { State } from "./ladder.ts";
import type { Fermi, Shell } from "./resonances.ts";

export interface Multiplet {
  /** The excited shells, ascending, and repeated for each quantum. */
  shells: State;
  /** Harmonic, above the ground state. */
  energy: number;
  states: State[];
}

const MOST_STATES = 20_000;
/** Anharmonicity reorders levels, so harmonic ones this much higher than those wanted take part. */
const MARGIN = 1.2;
/** Partners of partners are followed no further than this, or than the number of states below. */
const GENERATIONS = 6;
const COMFORTABLE_STATES = 1200;

const ascending = (a: number, b: number): number => a - b;
const countStates = (multiplets: readonly Multiplet[]): number =>
  multiplets.reduce((count, { states }) => count + states.length, 0);

function multipletOf(excited: State, shells: readonly Shell[]): Multiplet {
  let states: number[][] = [[]];
  excited.forEach((shell, at) => {
    states = states.flatMap((state) =>
      shells[shell].modes
        .filter((mode) => excited[at - 1] !== shell || mode >= state[at - 1])
        .map((mode) => [...state, mode]),
    );
    charge(states.length * (1000 + 20 * at));
    if (states.length > MOST_STATES) throw new InputError(`vpt2 would need over ${MOST_STATES} states.`, "levels");
  });
  return {
    shells: excited,
    energy: excited.reduce((sum, shell) => sum + shells[shell].frequency, 0),
    states: states.map((state) => state.sort(ascending)),
  };
}

/** The lowest harmonic states of at most `quanta` quanta: `count` of them, and a margin. */
export function lowestMultiplets(shells: readonly Shell[], count: number, quanta: number): Multiplet[] {
  const tooMany = new InputError(`vpt2 would need over ${MOST_STATES} states for these levels.`, "levels");
  if (count > MOST_STATES && quanta === Infinity) throw tooMany;
  const found: Multiplet[] = [];
  /** By falling energy. */
  const waiting = [multipletOf([], shells)];
  let [total, ceiling] = [0, Infinity];
  for (let next = waiting.pop(); next && next.energy <= ceiling; next = waiting.pop()) {
    found.push(next);
    total += next.states.length;
    if (total > MOST_STATES) throw tooMany;
    if (total >= count) ceiling = Math.min(ceiling, MARGIN * next.energy);
    // Each multiplet is reached once: by repeating its last shell, or by moving that quantum up.
    const last = next.shells.at(-1);
    const followers = [
      ...(next.shells.length < quanta ? [[...next.shells, last ?? 0]] : []),
      ...(last !== undefined && last + 1 < shells.length ? [next.shells.with(-1, last + 1)] : []),
    ];
    for (const follower of followers.map((excited) => multipletOf(excited, shells)))
      waiting.splice(waiting.findLastIndex(({ energy }) => energy > follower.energy) + 1, 0, follower);
  }
  return found;
}

/** Undefined if the state lacks the quanta to give. */
function exchanged(state: State, given: State, taken: State): State | undefined {
  const rest = [...state];
  for (const shell of given) {
    if (!rest.includes(shell)) return undefined;
    rest.splice(rest.indexOf(shell), 1);
  }
  return [...rest, ...taken].sort(ascending);
}

/** With the partners that Fermi resonances give them, by rising energy. */
export function withPartners(
  core: readonly Multiplet[],
  shells: readonly Shell[],
  resonances: readonly Fermi[],
): Multiplet[] {
  const all = new Map(core.map((multiplet) => [multiplet.shells.join(), multiplet]));
  let newest = core;
  for (let generation = 0; generation < GENERATIONS; generation++) {
    const partners = new Map<string, Multiplet>();
    for (const { shells: state } of newest) {
      for (const { single, pair } of resonances) {
        for (const partner of [exchanged(state, [single], pair), exchanged(state, pair, [single])])
          if (partner && !all.has(partner.join())) partners.set(partner.join(), multipletOf(partner, shells));
      }
    }
    newest = [...partners.values()];
    if (generation > 0 && countStates([...all.values(), ...newest]) > COMFORTABLE_STATES) break;
    for (const [key, partner] of partners) all.set(key, partner);
  }
  return [...all.values()].sort((a, b) => a.energy - b.energy);
}
