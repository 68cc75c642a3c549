// What can be seen of a state in orbitals: a wave function, and below it the blocks of a density operator.

import { countDistribution, type Holes, rowProducts } from "../../../bindings/fock.ts";
import { hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import { overlaps } from "../eigen/davidson.ts";
import type { Comparison, Parts, Share } from "./dynamics.ts";
import { act, fieldsOf, pairDensities } from "./fields.ts";
import { compareWaves, rotated } from "./rotation.ts";
import { adjoint, diagonalOf } from "./rows.ts";
import type { Layout, State } from "./sectors.ts";
import type { System } from "./system.ts";

export class Observables {
  constructor(
    readonly system: System,
    readonly layout: Layout,
  ) {}

  split(parts: Parts): State {
    const end = 1 + this.layout.shells.length;
    return { orbitals: parts.slice(1, end), blocks: parts.slice(end) };
  }

  /** The mean of an operator A is <bra|A block>. */
  #bra(sector: number, block: Tensor): Tensor {
    return sector === 0 ? block : Tensor.identity(this.layout.sectors[sector].size).reshape(...block.shape);
  }

  #gram(holes: Holes, sector: number, block: Tensor): Tensor {
    return scope(() => holes.sweep(block, undefined, this.#bra(sector, block)));
  }

  /** One sector's part of <b+_k b_q>. */
  densityOf(sector: number, species: number, block: Tensor): Tensor {
    const holes = this.layout.sectors[sector].singles[species];
    const { orbitals } = this.layout.shells[species];
    return holes ? this.#gram(holes, sector, block) : Tensor.zeros([orbitals, orbitals], block.planes);
  }

  shares(time: number, parts: Parts): Share[] {
    const { system, layout } = this;
    const { orbitals, blocks } = this.split(parts);
    const fields = fieldsOf(system, layout, orbitals, time);
    return blocks.map((block, sector) => {
      const [probability, energy] = scope(() => {
        const bra = this.#bra(sector, block);
        return [block, act(system, layout, sector, fields, block)].map((ket) => bra.overlap(ket).re);
      });
      return {
        particles: layout.sectors[sector].shells.map(({ particles }) => particles),
        probability,
        energy,
        square: sector === 0 ? probability * probability : block.overlap(block).re,
        species: orbitals.map((rows, species) => ({ density: this.densityOf(sector, species, block), orbitals: rows })),
      };
    });
  }

  compare(bra: Parts, ket: Parts): Comparison {
    const [first, second] = [bra, ket]
      .map((parts) => this.split(parts))
      .map(({ orbitals, blocks }) => ({ orbitals, amplitudes: blocks[0] }));
    return compareWaves(this.layout.sectors[0], first, second);
  }

  /** In the eigenvectors of the region's overlap matrix, which keeps its off-diagonal elements. */
  counts(parts: Parts, species: number, chances: Tensor): number[] {
    return scope(() => {
      const { orbitals, blocks } = this.split(parts);
      const { values, vectors } = hermitianEigen(overlaps(orbitals[species], rowProducts(chances, orbitals[species])));
      const clamped = values.map((value) => Math.max(0, Math.min(1, value)));
      const distributions = this.layout.sectors.map((sector, index) => {
        const turned = (block: Tensor): Tensor => rotated(sector, species, block, adjoint(vectors));
        let amplitudes = turned(blocks[index]);
        if (index > 0) {
          const square = (block: Tensor): Tensor => block.reshape(sector.size, sector.size);
          const diagonal = diagonalOf(square(turned(adjoint(square(amplitudes)))));
          const roots = diagonal.map((value) => Math.sqrt(Math.max(0, value)));
          amplitudes = Tensor.from(sector.shape.with(-1, 1), roots);
        }
        return countDistribution(sector.shells[species], amplitudes.weights(species + 1), clamped);
      });
      return distributions[0].map((_, count) => sum(distributions.map((own) => own[count] ?? 0)));
    });
  }

  pairs(parts: Parts, first: number, second: number): Tensor {
    return scope(() => {
      const { orbitals, blocks } = this.split(parts);
      const [left, right] = [first, second].map((species) => pairDensities(orbitals[species]));
      const full = Tensor.zeros([left.shape[0], right.shape[0]], 2);
      for (const [sector, block] of blocks.entries()) {
        const holes = this.layout.pairs(sector, first, second);
        if (holes) full.add(holes.unfolded(this.#gram(holes, sector, block)));
      }
      return multiply(left, multiply(full, right), "transposed").copy(1);
    });
  }
}
