// The levels of one particle in the mean field of the others. They give new orbitals, and precondition the search
// for ground states.

import { mapBinary } from "../../../bindings/elementary.ts";
import { applyFields } from "../../../bindings/fock.ts";
import { hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { newDirection, rowOf } from "./rows.ts";
import type { System } from "./system.ts";

export interface Guide {
  /** For each mode, its eigenfunctions as columns. */
  vectors: Tensor[];
  /** [1, points]: of each product of them. */
  energies: Tensor;
}

/** The mean number of particles at each point, as a real row, from <b+_k b_q>. */
export function profileOf(density: Tensor, orbitals: Tensor): Tensor {
  return scope(() => applyFields(orbitals.conjugate(), multiply(density, orbitals)).copy(1));
}

/** Without `profiles`, which are those of all species, the particle is alone. */
export function guideOf(system: System, species: number, time: number, profiles?: readonly Tensor[]): Guide {
  return scope(() => {
    const { hamiltonian, particles } = system.species[species];
    const hartree = Tensor.zeros([1, system.points], 1);
    for (const force of profiles ? system.forces : []) {
      const { first, second } = force;
      if (!profiles || (first !== species && second !== species)) continue;
      const field = force.field(profiles[first + second - species], time, first !== species);
      hartree.add(field, first === second ? 1 - 1 / particles : 1);
    }
    const modes = hamiltonian.separated(hartree, time).map(hermitianEigen);
    const energies = modes.reduce<number[]>((sums, { values }) => sums.flatMap((a) => values.map((b) => a + b)), [0]);
    return { vectors: modes.map(({ vectors }) => vectors), energies: rowOf(energies) };
  });
}

/** Rows on the grid from their coefficients in the guide's levels; `inverse`, the other way. */
export function fromLevels({ vectors }: Guide, rows: Tensor, inverse = false): Tensor {
  return scope(() =>
    vectors
      .reduce(
        (tensor, matrix, mode) => multiplyLeg(matrix, tensor, mode + 1, inverse ? "adjoint" : "plain"),
        rows.reshape(rows.shape[0], ...vectors.map(({ shape }) => shape[0])),
      )
      .reshape(...rows.shape),
  );
}

function ascending({ energies }: Guide): number[] {
  const values = Array.from(energies.re);
  return [...values.keys()].sort((a, b) => values[a] - values[b] || a - b);
}

/** The mean distance between the levels that so many orbitals reach, and a few more. */
export function spacingOf(guide: Guide, orbitals: number): number {
  const order = ascending(guide);
  const last = Math.min(order.length - 1, orbitals + 4);
  return (guide.energies.at(order[last]).re - guide.energies.at(order[0]).re) / last || 1;
}

/**
 * The given orbitals, and after them the lowest levels that they lack, up to `count`. Each of those gets `noise` of
 * the levels near it, so that a search is not held in a symmetry.
 */
export function filledUp(guide: Guide, given: Tensor | undefined, count: number, noise = 0): Tensor {
  return scope(() => {
    const order = ascending(guide);
    const near = order.slice(0, count + 4);
    const level = (index: number): Tensor => {
      const admixture = Array.from(Tensor.random([near.length], 1, index).re);
      const row = Tensor.zeros([1, order.length], 1);
      const entries = row.re;
      for (const [at, other] of near.entries()) entries[other] = noise * admixture[at];
      entries[index] = 1;
      return fromLevels(guide, row);
    };
    let rows = given?.copy();
    // Whatever is still missing has a part of at least 1 / sqrt(points) in some level.
    for (const least of [0.3, 0.5 / Math.sqrt(order.length)]) {
      for (const index of order) {
        if (rows && rows.shape[0] >= count) break;
        const row = newDirection(level(index), rows, least);
        if (row) rows = rows ? Tensor.join(0, [rows, row]) : row;
      }
    }
    return rows as Tensor;
  });
}

/** Row i over scale_i max(energies - value_i, gap) + damping_i, entry by entry. */
export function dividedRows(
  rows: Tensor,
  energies: Tensor,
  gap: number,
  shifts: readonly { value: number; scale: number; damping: number }[],
): Tensor {
  return scope(() => {
    const divided = shifts.map(({ value, scale, damping }, index) => {
      const above = mapBinary("max", mapBinary("-", energies, rowOf([value])), rowOf([gap]));
      const inverse = mapBinary("/", rowOf([1]), mapBinary("+", above.scale(scale), rowOf([damping])));
      return applyFields(inverse, rows.slice(0, index, 1));
    });
    return Tensor.join(0, divided);
  });
}
