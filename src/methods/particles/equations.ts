// MCTDHB and MCTDHF (Alon, Streltsov and Cederbaum, J. Chem. Phys. 127, 154103 (2007)), and their form for density
// operators (Kvaal, Phys. Rev. A 84, 022512 (2011)). The sector with all particles stays pure, and is held as a vector.
// Moving orbitals carry the one-body Hamiltonian, so the amplitudes of many bosons move only as fast as their forces.

import { exp } from "../../../bindings/elementary.ts";
import { rowProducts } from "../../../bindings/fock.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import { overlaps } from "../eigen/davidson.ts";
import { type Dynamics, type Parts, phaseSlope, withPhase } from "./dynamics.ts";
import { act, emptyDensities, fieldsOf, type Matrices, pulls } from "./fields.ts";
import { Observables } from "./observables.ts";
import { diagonalOf, functionOf, orthonormal, plusAdjoint, projectOut } from "./rows.ts";
import type { Layout } from "./sectors.ts";
import type { System } from "./system.ts";

export class OrbitalDynamics extends Observables implements Dynamics {
  readonly #moving: boolean[];

  /** Occupations far below `regularisation` count as that much. `frozen` orbitals never move. */
  constructor(
    system: System,
    layout: Layout,
    readonly regularisation: number,
    frozen: boolean,
  ) {
    super(system, layout);
    this.#moving = layout.shells.map(({ orbitals }) => !frozen && orbitals < system.points);
  }

  slope(time: number, parts: Parts): Parts {
    const { system, layout } = this;
    const { orbitals, blocks } = this.split(parts);
    const fields = fieldsOf(system, layout, orbitals, time);
    const absorbed = system.species.map(
      ({ hamiltonian: { absorber } }, species) => absorber && rowProducts(absorber, orbitals[species]),
    );
    const losses = absorbed.map((rows, species) => rows && overlaps(orbitals[species], rows));
    const singles = losses.map((loss, species) => {
      const own = this.#moving[species] ? undefined : fields.singles[species].copy();
      return loss ? (own?.add(loss, 0, -1) ?? loss.copy().scale(0, -1)) : own;
    });
    const matrices: Matrices = { singles, pairs: fields.pairs };
    const densities = this.#moving.includes(true) ? emptyDensities(layout, 2) : undefined;
    const [top] = blocks;
    const weight = top.overlap(top).re;
    const image = act(system, layout, 0, matrices, top, densities);
    let energy = weight > 0 ? top.overlap(image).re / weight : 0;
    // A density operator steers the orbitals with its square, and a wave function as if it were normalised.
    const share = layout.mixed ? weight : 1 / Math.max(weight, 1e-200);
    for (const density of [...(densities?.singles ?? []), ...(densities?.pairs ?? [])]) density?.scale(share);
    const changes = blocks.map((block, sector) =>
      sector === 0
        ? image.add(top, -energy).scale(0, -1)
        : plusAdjoint(act(system, layout, sector, matrices, block, densities).scale(0, -1)),
    );
    if (layout.mixed) this.#feed(blocks, losses, changes);
    const forces = densities ? pulls(system, layout, orbitals, fields, densities) : [];
    const motions = orbitals.map((rows, species) => {
      const density = this.#moving[species] ? densities?.singles[species] : undefined;
      if (!density) return Tensor.zeros(rows.shape, 2);
      const least = this.regularisation;
      const inverse = functionOf(
        density,
        (value) => 1 / (Math.max(0, value) + least * exp(-Math.max(0, value) / least)),
      );
      const motion = multiply(inverse, forces[species]);
      if (absorbed[species]) motion.add(absorbed[species], 0, -1);
      const mean = density.overlap(fields.singles[species], false).re / Math.max(1e-200, sum(diagonalOf(density)));
      energy += layout.shells[species].particles * mean;
      // The orbitals of a stage are not quite orthonormal, and the inverse is large: one projection leaves too much.
      return projectOut(projectOut(motion, rows), rows).add(fields.images[species]).add(rows, -mean).scale(0, -1);
    });
    return [phaseSlope(energy), ...motions, ...changes];
  }

  /** Adds 2 sum Gamma_jk c_k B c+_j of each sector to the change of the one below. */
  #feed(blocks: readonly Tensor[], losses: readonly (Tensor | undefined)[], changes: readonly Tensor[]): void {
    for (const [sector, { singles }] of this.layout.sectors.entries()) {
      for (const [species, loss] of losses.entries()) {
        const holes = singles[species];
        if (!loss || !holes) continue;
        scope(() => {
          const change = changes[this.layout.below(sector, species)];
          if (sector === 0) {
            const rests = holes.functions(blocks[0]);
            change.add(multiply(multiply(loss, rests), rests, "transposed", "conjugated"), 2);
          } else {
            const rests = this.layout.bothSides(sector, species).functions(blocks[sector]);
            change.add(multiply(loss.transpose().reshape(1, loss.size), rests), 2);
          }
        });
      }
    }
  }

  measure(parts: Parts): (errors: Parts) => number {
    const { blocks } = this.split(parts);
    const densities = this.#moving.map((moving, species) => {
      if (!moving) return undefined;
      const floor = Tensor.identity(this.layout.shells[species].orbitals).scale(this.regularisation);
      return blocks.reduce((sum, block, sector) => sum.add(this.densityOf(sector, species, block)), floor.copy(2));
    });
    return (errors) => {
      const weighted = errors.map((error, index) => {
        const density = densities[index - 1];
        return error.overlap(density ? multiply(density, error) : error).re;
      });
      return Math.sqrt(Math.abs(sum(weighted)));
    };
  }

  mended(parts: Parts): Parts {
    const { orbitals, blocks } = this.split(parts);
    withPhase(blocks[0], parts[0]);
    return [
      phaseSlope(),
      ...orbitals.map((rows, species) => (this.#moving[species] ? orthonormal(rows) : rows)),
      ...blocks,
    ];
  }
}
