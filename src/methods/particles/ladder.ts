// The orbitals of each pass on the way to a tolerance, and the error that the last one still has.

import { log, pow } from "../../../bindings/elementary.ts";
import { countConfigurations, type Shell } from "../../../bindings/fock.ts";
import { sum } from "../../model/lists.ts";
import type { Plan } from "./plan.ts";
import { configurationsOf } from "./sectors.ts";
import { bytesOf, type Scheme, workOf } from "./size.ts";
import { leastOrbitals } from "./start.ts";
import type { System } from "./system.ts";

/** Up to so many, a pass is cheap: it takes two more orbitals, and leaves out no configuration. */
const FEW_CONFIGURATIONS = 1500;
/** A cusp's error falls as one over the root of the number of orbitals, and so its changes with this power. */
const SLOWEST_POWER = 1.5;
/** Operations for each evaluation. A tolerance that would need more is given up, once a pass has cost `WORTH_A_TRY` of that. */
const HOPELESS_WORK = { stationary: 3e10, propagate: 3e9 };
const WORTH_A_TRY = 2e-3;
/** The costs of a restriction are whole numbers. */
const COST_UNIT = 1000;
/** The configurations within this of the budget are taken to gain more than all those beyond it. */
export const CUT_MARGIN = 3 * COST_UNIT;

export interface Rung {
  orbitals: number[];
  configurations: number;
  /** The largest difference from the pass before. */
  change?: number;
}

export interface Goal {
  tolerance: number;
  /** For each species, whether its orbitals are to be found. */
  growing: boolean[];
  memory: number;
}

/** The job's own orbitals where it is to keep them, and else the fewest that hold its start or its levels. */
export function firstShells({ species, task, points }: System, growing: readonly boolean[] = []): Shell[] {
  const shells = species.map((own, index) => {
    const { particles, fermions } = own;
    const least = task.kind === "propagate" ? leastOrbitals(own) : fermions ? particles : 1;
    return { particles, fermions, orbitals: growing[index] ? least : (own.orbitals ?? least) };
  });
  const open = (): Shell[] => shells.filter(({ orbitals }, index) => growing[index] && orbitals < points);
  while (task.kind === "levels" && configurationsOf(shells) < task.count && open().length > 0)
    for (const shell of open()) shell.orbitals++;
  return shells;
}

/** Whether more orbitals could change nothing. */
export function isExact(
  { forces, points, task, species }: System,
  { basis }: Scheme,
  shells: readonly Shell[],
): boolean {
  const complete = shells.every(({ orbitals, restriction }) => orbitals === points && !restriction);
  const free = forces.every(({ first, second }) => first === second && species[first].particles < 2);
  return basis === "pair" || complete || (free && basis === "moving" && !(task.kind === "levels" && task.count > 1));
}

/**
 * Of many bosons, few are in the emptier orbitals at once. An orbital that holds n on average holds k pairs with a weight
 * near (n / (n + 1))^k, as in Bogoliubov's theory, and configurations far lighter than the tolerance are left out.
 */
function restricted(shell: Shell, occupations: readonly number[], depth: number): Shell {
  if (shell.fermions || countConfigurations(shell) <= FEW_CONFIGURATIONS) return shell;
  const costs = Array.from({ length: shell.orbitals }, (_, index) => {
    const known = Math.min(index, occupations.length - 1);
    // However empty it seems, an orbital may take a pair.
    return known === 0
      ? 0
      : Math.floor(COST_UNIT * Math.min(depth / 2.5, log(1 + 1 / Math.max(1e-30, occupations[known])) / 2));
  });
  const cut = { ...shell, restriction: { costs, budget: COST_UNIT * depth } };
  return countConfigurations(cut) < countConfigurations(shell) ? cut : shell;
}

/** The cut never moves inward. */
const depthOf = (shells: readonly Shell[], tolerance: number): number =>
  Math.max(12, 4 - log(tolerance), ...shells.map(({ restriction }) => (restriction?.budget ?? 0) / COST_UNIT));

/**
 * The same orbitals with more of their configurations, if the error of the `cut` matters beside the tolerance and
 * beside the `change` that the last orbitals brought.
 */
export function deeperShells(
  { tolerance }: Goal,
  shells: readonly Shell[],
  occupations: readonly number[][],
  cut: number,
  change: number,
): Shell[] | undefined {
  const excess = cut / Math.max(tolerance / 2, change);
  if (!(excess > 1)) return undefined;
  const depth = depthOf(shells, tolerance) + Math.min(12, Math.ceil(3 + 3 * log(excess)));
  return shells.map(({ restriction, ...shell }, species) =>
    restriction ? restricted(shell, occupations[species], depth) : shell,
  );
}

/** `occupations` are the natural ones of each species in a search for levels. */
export function nextShells(
  { points }: System,
  { growing, tolerance }: Goal,
  shells: readonly Shell[],
  occupations?: readonly number[][],
): Shell[] {
  const grown = (step: number): Shell[] =>
    shells.map(({ particles, fermions, orbitals }, species) => {
      // Fermions are excited in pairs, and a double well has its levels in pairs.
      const more = Math.max(fermions ? 2 : step, step * Math.floor((orbitals - (fermions ? particles : 0)) / 6));
      const shell = { particles, fermions, orbitals: growing[species] ? Math.min(points, orbitals + more) : orbitals };
      const cuts = occupations && growing[species] && shell.orbitals < points && orbitals < points;
      return cuts ? restricted(shell, occupations[species], depthOf(shells, tolerance)) : shell;
    });
  const bold = grown(2);
  const cheap = configurationsOf(bold.map((shell) => ({ ...shell, restriction: undefined })));
  return cheap <= Math.max(FEW_CONFIGURATIONS, 4 * configurationsOf(shells)) ? bold : grown(1);
}

interface Outlook {
  /** Of the last pass. */
  error: number;
  /** The error falls as the number of orbitals to minus this power. */
  order: number;
}

/**
 * The changes for each added orbital are continued as a power of their number, which overstates what remains of a
 * geometric series. Passes can agree by accident, so a sudden drop is believed only in part.
 */
export function outlookOf({ forces }: System, rungs: readonly Rung[]): Outlook {
  const [last, before, earlier] = rungs
    .toReversed()
    .map(({ orbitals, change = 0 }) => ({ size: sum(orbitals), change }));
  const added = Math.max(1, last.size - before.size);
  let power = SLOWEST_POWER;
  if (earlier && !forces.some(({ cusp }) => cusp)) {
    const fall = before.change / Math.max(1, before.size - earlier.size) / (last.change / added);
    power = Math.max(
      power,
      Math.min(50, log(fall) / log((last.size + before.size) / (before.size + earlier.size))) || 0,
    );
  }
  const remainder = last.change * Math.max(1, last.size / (added * (power - 1)));
  return { error: Math.max(remainder, 0.03 * before.change), order: power - 1 };
}

const listed = (shells: readonly Shell[]): string => `${shells.map(({ orbitals }) => orbitals).join(" and ")} orbitals`;

export const printCount = (count: number): string =>
  count < 1e12 ? String(count) : Number.isFinite(count) ? count.toPrecision(2) : "over 1e308";

const mostWork = ({ task }: System): number => HOPELESS_WORK[task.kind === "propagate" ? "propagate" : "stationary"];

export const isAffordable = (plan: Plan, scheme: Scheme, { memory }: Goal, shells: readonly Shell[]): boolean =>
  workOf(plan.system, scheme, shells) <= mostWork(plan.system) && bytesOf(plan, scheme, shells) <= memory;

/** Why the climb ends here, short of its tolerance; undefined if it can go on to `next`. */
export function obstacle(
  plan: Plan,
  scheme: Scheme,
  goal: Goal,
  [shells, next]: readonly Shell[][],
  outlook?: Outlook,
): string | undefined {
  const { system } = plan;
  const { tolerance, memory, growing } = goal;
  if (JSON.stringify(next) === JSON.stringify(shells)) return "The grid holds no more orbitals.";
  if (bytesOf(plan, scheme, next) > memory)
    return `The ${printCount(configurationsOf(next))} configurations of ${listed(next)} do not fit in memory.`;
  if (!outlook || workOf(system, scheme, next) < WORTH_A_TRY * mostWork(system)) return undefined;
  const factor = pow(outlook.error / tolerance, 1 / outlook.order);
  // A power that is taken from few passes may yet steepen, unless a cusp holds it.
  const cusp = system.forces.some((force) => force.cusp);
  const needed = shells.map(({ particles, fermions, orbitals }, species) => ({
    particles,
    fermions,
    orbitals: growing[species] ? Math.min(system.points, Math.ceil(orbitals * factor)) : orbitals,
  }));
  if (isAffordable(plan, scheme, goal, cusp ? needed : next)) return undefined;
  const cause = cusp ? ", as it is for any contact force" : "";
  return `Convergence in the orbitals is slow${cause}: the tolerance would need about ${listed(needed)}, with ${printCount(configurationsOf(needed))} configurations.`;
}
