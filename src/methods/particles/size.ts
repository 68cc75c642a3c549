// What a run in so many orbitals costs, found without allocating it.

import { countConfigurations, type Shell } from "../../../bindings/fock.ts";
import { product } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import type { Plan } from "./plan.ts";
import { REMEMBERED_STEPS } from "./search.ts";
import { configurationsOf } from "./sectors.ts";
import { relaxedShells } from "./start.ts";
import { STAGE_COUNT } from "./stepper.ts";
import { lossyOf, type System } from "./system.ts";

/** How the state is held. */
export interface Scheme {
  /** In moving orbitals, in fixed ones, or for two particles on the full grid. */
  basis: "moving" | "fixed" | "pair";
  /** As a density operator. */
  mixed: boolean;
}

/** The copies of a state that the kernels' chunks and one evaluation of the equations take. */
const WORKING_COPIES = 16;

const without = (shell: Shell, lost: number): number =>
  countConfigurations({ ...shell, particles: shell.particles - lost });

/** The numbers of configurations with each number of particles that can remain, until they are beyond any memory. */
function ladderOf(shell: Shell, lossy: boolean): number[] {
  const length = lossy ? Math.min(shell.particles + 1, 1e5) : 1;
  return Array.from({ length }, (_, lost) => without(shell, lost));
}

/** The complex numbers in the amplitudes, and in the blocks below them. */
function entriesOf(system: System, shells: readonly Shell[], mixed: boolean): number {
  const top = configurationsOf(shells);
  if (!mixed || top > 1e9) return top;
  const squares = shells.map((shell, species) => sum(ladderOf(shell, lossyOf(system)[species]).map((n) => n * n)));
  return product(squares) - top * top + top;
}

/** Floating-point operations of one evaluation of the equations, with some for the JavaScript around them. */
export function workOf(system: System, { basis, mixed }: Scheme, shells: readonly Shell[]): number {
  const { points, forces, space } = system;
  const oneBody = 8 * points * Math.min(sum(space.sizes), 256);
  if (basis === "pair") return 1e6 + 3 * points * oneBody;
  const entries = entriesOf(system, shells, mixed);
  const share = (species: number, lost: number): number => without(shells[species], lost) / without(shells[species], 0);
  const singles = shells.map(({ orbitals }, at) => orbitals * (oneBody + 16 * entries * share(at, 1) * (orbitals + 4)));
  const pairs = forces.map(({ first, second }) => {
    const across = shells[first].orbitals * shells[second].orbitals;
    const [channels, rows] =
      first === second ? [across / 2, share(first, 2)] : [across, share(first, 1) * share(second, 1)];
    return 16 * (entries * rows * channels * (channels + 4) + across * across * (points + 16));
  });
  return 1e6 + sum(singles) + sum(pairs);
}

function tableBytes(shells: readonly Shell[]): number {
  return sum(
    shells.map((shell) => shell.orbitals * (8 * without(shell, 0) + 16 * without(shell, 1) + 12 * without(shell, 2))),
  );
}

export function bytesOf({ system, variants }: Plan, { basis, mixed }: Scheme, shells: readonly Shell[]): number {
  const { points, task, space, forces, real } = system;
  const moves = task.kind === "propagate";
  const states = task.kind === "levels" ? task.count : 1;
  const guides = 64 * sum(space.sizes.map((size) => size * size));
  const stepping = moves ? 16 * ((STAGE_COUNT + 3) * variants.length + WORKING_COPIES) : 0;
  if (basis === "pair") {
    const davidson = (real ? 8 : 16) * (64 + 16 * states);
    return (
      guides + points * points * Math.max(stepping * (mixed ? 1 + shells.length : 1), davidson + 16 * variants.length)
    );
  }
  const orbitals = sum(shells.map((shell) => shell.orbitals * points));
  const searched = moves ? relaxedShells(system, shells) : shells;
  const searching = (real ? 8 : 16) * (2 * REMEMBERED_STEPS + 3 * variants.length + WORKING_COPIES);
  const integrals = forces.map(({ first, second }) => {
    const [a, b] = [first, second].map((species) => shells[species].orbitals * shells[species].orbitals);
    return (moves || !real ? 16 : 8) * (5 * a * b + 5 * (a + b) * points);
  });
  const entries = entriesOf(system, shells, mixed);
  // What one sector feeds to the next is gathered for each pair of orbitals, and each sector has tables of its own.
  const feeding = mixed
    ? 28 * entries * Math.max(...shells.map((shell) => Math.min(shell.orbitals, shell.particles)))
    : 0;
  return (
    guides +
    sum(integrals) +
    (mixed ? 2 : 1) * tableBytes(shells) +
    Math.max(stepping * (entries + orbitals) + feeding, searching * (states * configurationsOf(searched) + orbitals))
  );
}
