// The Hamiltonian in a set of orbitals, its action on the amplitudes, and the forces that these exert on the orbitals
// (Alon, Streltsov and Cederbaum, Phys. Rev. A 77, 033613 (2008)). Statistics enter through the hole functions alone.

import { applyFields, rowProducts } from "../../../bindings/fock.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { overlaps } from "../eigen/davidson.ts";
import type { Layout } from "./sectors.ts";
import type { System } from "./system.ts";

/** An operator between configurations: a one-body matrix for each species, and one for each of the system's forces. */
export interface Matrices {
  singles: (Tensor | undefined)[];
  pairs: (Tensor | undefined)[];
}

export interface Fields extends Matrices {
  singles: Tensor[];
  /** The one-body Hamiltonian times the orbitals. */
  images: Tensor[];
  /** For each force, W_sl(x) as [s l, x]: what its first species feels, and what its second does. */
  onFirst: (Tensor | undefined)[];
  onSecond: (Tensor | undefined)[];
}

/** <b+_k b_q> for each species, and the Gram matrix of each force's hole functions. */
interface Densities {
  singles: Tensor[];
  pairs: (Tensor | undefined)[];
}

export const pairDensities = (orbitals: Tensor): Tensor => rowProducts(orbitals, orbitals, true);

/** Without the absorbers. */
export function fieldsOf(system: System, layout: Layout, orbitals: readonly Tensor[], time: number): Fields {
  return scope(() => {
    const images = system.species.map(({ hamiltonian }, species) => hamiltonian.apply(orbitals[species], time));
    const singles = images.map((image, species) => overlaps(orbitals[species], image));
    const fields: Fields = { images, singles, pairs: [], onFirst: [], onSecond: [] };
    const densities = system.forces.length > 0 ? orbitals.map(pairDensities) : [];
    for (const [index, force] of system.forces.entries()) {
      const { first, second } = force;
      const holes = layout.pairs(0, first, second);
      if (!holes) continue;
      const field = force.field(densities[second], time);
      fields.onFirst[index] = field;
      fields.onSecond[index] = first === second ? undefined : force.field(densities[first], time, true);
      fields.pairs[index] = scope(() => holes.folded(multiply(densities[first], field, "plain", "transposed")));
    }
    return fields;
  });
}

export function emptyDensities(layout: Layout, planes: 1 | 2): Densities {
  return { singles: layout.shells.map(({ orbitals }) => Tensor.zeros([orbitals, orbitals], planes)), pairs: [] };
}

/** The operator times one sector's block. With `densities`, it adds the block's to them in the same sweeps. */
export function act(
  { forces }: System,
  layout: Layout,
  sector: number,
  matrices: Matrices,
  block: Tensor,
  densities?: Densities,
): Tensor {
  const image = Tensor.zeros(block.shape, block.planes);
  const bra = densities && block;
  for (const [species, holes] of layout.sectors[sector].singles.entries()) {
    const matrix = matrices.singles[species];
    if (!holes || !(matrix || bra)) continue;
    const density = holes.sweep(block, matrix && { matrix, image }, bra);
    densities?.singles[species].add(density);
  }
  for (const [index, { first, second }] of forces.entries()) {
    const matrix = matrices.pairs[index];
    const density = matrix && layout.pairs(sector, first, second)?.sweep(block, { matrix, image }, bra);
    if (densities && density) densities.pairs[index] = densities.pairs[index]?.add(density) ?? density;
  }
  return image;
}

/** For each species, sum_qsl <b+_k b+_s b_l b_q> W_sl phi_q over all its forces. */
export function pulls(
  { forces }: System,
  layout: Layout,
  orbitals: readonly Tensor[],
  fields: Fields,
  densities: Densities,
): Tensor[] {
  const sums = orbitals.map(({ shape, planes }) => Tensor.zeros(shape, planes));
  for (const [index, { first, second }] of forces.entries()) {
    const [density, onFirst, onSecond] = [densities.pairs[index], fields.onFirst[index], fields.onSecond[index]];
    scope(() => {
      const full = density && layout.pairs(0, first, second)?.unfolded(density);
      if (full && onFirst) sums[first].add(applyFields(multiply(full, onFirst), orbitals[first]));
      if (full && onSecond) sums[second].add(applyFields(multiply(full, onSecond, "transposed"), orbitals[second]));
    });
  }
  return sums;
}
