// Two particles on the full grid, exactly. With absorbers, the Lindblad equation feeds what the pair loses into the
// density matrix of the particle that remains (Selstø and Kvaal, J. Phys. B 43, 065004 (2010)).

import { rowProducts } from "../../../bindings/fock.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { sum } from "../../model/lists.ts";
import { overlaps } from "../eigen/davidson.ts";
import {
  type Comparison,
  comparison,
  type Dynamics,
  type Parts,
  phaseSlope,
  type Share,
  withPhase,
} from "./dynamics.ts";
import { diagonalOf, plusAdjoint, rowOf } from "./rows.ts";
import { type Layout, remainders, type State } from "./sectors.ts";
import { lossyOf, type System } from "./system.ts";

/** The amplitudes [x, x'] of a wave function of two particles in orbitals. */
export function onPairGrid({ sectors: [{ singles }] }: Layout, { orbitals, blocks: [block] }: State): Tensor {
  const [first, second = first] = orbitals;
  const matrix = orbitals.length === 1 ? singles[0]?.functions(block).scale(Math.SQRT1_2) : undefined;
  return multiply(first, multiply(matrix ?? block.reshape(first.shape[0], second.shape[0]), second), "transposed");
}

/**
 * The unknowns after the phase are the pair's amplitudes [x, x']; and with absorbers, <psi+(x) psi(y)> of a lone particle
 * of each species, and the probability that none is left.
 */
export class PairDynamics implements Dynamics {
  /** 1 for two bosons of one species, -1 for two fermions, and else 0. */
  readonly exchange: number;
  readonly #constant: Tensor | undefined;

  constructor(readonly system: System) {
    const [{ fermions }, other] = system.species;
    this.exchange = other ? 0 : fermions ? -1 : 1;
    if (system.forces.every(({ clocks }) => clocks.length === 0)) this.#constant = this.#potential(0).keep();
  }

  partsOf(amplitudes: Tensor): Parts {
    const { species, absorbs } = this.system;
    const lower = absorbs ? [...species.map(() => Tensor.zeros(amplitudes.shape, 2)), Tensor.zeros([1], 1)] : [];
    return [phaseSlope(), amplitudes.withPlanes(2), ...lower];
  }

  #potential(time: number): Tensor {
    const { forces, points, species } = this.system;
    const force = forces.find(({ first, second }) => first === 0 && second === species.length - 1);
    return scope(() => force?.field(Tensor.identity(points), time, true) ?? Tensor.zeros([points, points], 1));
  }

  #oneBody(species: number, rows: Tensor, time: number, absorbed: boolean): Tensor {
    const { hamiltonian } = this.system.species[species];
    const image = hamiltonian.apply(rows, time);
    return absorbed && hamiltonian.absorber ? image.add(rowProducts(hamiltonian.absorber, rows), 0, -1) : image;
  }

  /** H, or H - i Gamma, times amplitudes that have the pair's symmetry. */
  apply(amplitudes: Tensor, time: number, absorbed = false): Tensor {
    return scope(() => {
      const { exchange } = this;
      const image = this.#oneBody(exchange ? 0 : 1, amplitudes, time, absorbed);
      const other = exchange ? image : this.#oneBody(0, amplitudes.transpose(), time, absorbed);
      const force = multiplyEntries(this.#constant ?? this.#potential(time), amplitudes);
      return image.add(other.transpose(), exchange || 1).add(force);
    });
  }

  /** <psi+(x) psi(y)> of a species in the pair, with its partner weighed by `weights`. */
  #traced(amplitudes: Tensor, species: number, weights?: Tensor): Tensor {
    const rows = species === 0 ? amplitudes : amplitudes.transpose();
    return overlaps(rows, weights ? rowProducts(weights, rows) : rows).scale(this.exchange ? 2 : 1);
  }

  slope(time: number, [, amplitudes, ...lower]: Parts): Parts {
    const image = this.apply(amplitudes, time, true);
    const energy = amplitudes.overlap(image).re / Math.max(1e-200, amplitudes.overlap(amplitudes).re);
    const absorbers = this.system.species.map(({ hamiltonian }) => hamiltonian.absorber);
    let emptying = 0;
    const changes = lower.slice(0, -1).map((density, species) => {
      const [own, partner] = [absorbers[species], absorbers.at(-1 - species)];
      const change = plusAdjoint(this.#oneBody(species, density, time, true).scale(0, -1));
      if (own) emptying += 2 * own.overlap(rowOf(diagonalOf(density))).re;
      return partner ? change.add(this.#traced(amplitudes, species, partner), 2) : change;
    });
    const last = lower.length > 0 ? [Tensor.from([1], [emptying])] : [];
    return [phaseSlope(energy), image.add(amplitudes, -energy).scale(0, -1), ...changes, ...last];
  }

  measure(): (errors: Parts) => number {
    return (errors) => Math.sqrt(sum(errors.map((error) => error.overlap(error).re)));
  }

  mended([angle, amplitudes, ...lower]: Parts): Parts {
    return [phaseSlope(), withPhase(amplitudes, angle), ...lower];
  }

  shares(time: number, [, amplitudes, ...lower]: Parts): Share[] {
    const { system } = this;
    const [orbitals, empty] = [Tensor.identity(system.points), Tensor.zeros(amplitudes.shape, 2)];
    const shells = system.species.map(({ particles, fermions }) => ({ particles, fermions, orbitals: system.points }));
    return remainders(shells, lossyOf(system)).map((left): Share => {
      const particles = left.map((shell) => shell.particles);
      const [count, lone] = [sum(particles), particles.indexOf(1)];
      const species = particles.map((own, index) => ({
        orbitals,
        density: count === 2 ? this.#traced(amplitudes, index) : own > 0 ? lower[index] : empty,
      }));
      if (count === 1) {
        const density = lower[lone];
        const energy = sum(diagonalOf(this.#oneBody(lone, density, time, false)));
        return {
          particles,
          species,
          probability: sum(diagonalOf(density)),
          energy,
          square: density.overlap(density).re,
        };
      }
      const probability = (count === 2 ? amplitudes.overlap(amplitudes) : lower[lower.length - 1].at(0)).re;
      const energy = count === 2 ? amplitudes.overlap(this.apply(amplitudes, time)).re : 0;
      return { particles, species, probability, energy, square: probability * probability };
    });
  }

  compare(bra: Parts, ket: Parts): Comparison {
    return scope(() => comparison(bra[1], ket[1]));
  }

  counts([, amplitudes, ...lower]: Parts, species: number, chances: Tensor): number[] {
    return scope(() => {
      const inside = (density: Tensor): number => chances.overlap(rowOf(diagonalOf(density))).re;
      const lone = lower.slice(0, -1);
      const all = amplitudes.overlap(amplitudes).re + sum(lone.flatMap(diagonalOf)) + (lower.at(-1)?.at(0).re ?? 0);
      const mean = inside(this.#traced(amplitudes, species)) + (lone.length > 0 ? inside(lone[species]) : 0);
      const both = this.exchange ? inside(this.#traced(amplitudes, species, chances)) / 2 : 0;
      const counts = [all - mean + both, mean - 2 * both, both];
      return counts.slice(0, this.exchange ? 3 : 2).map((value) => Math.max(0, value));
    });
  }

  pairs([, amplitudes]: Parts, first: number, second: number): Tensor {
    const factor = this.exchange ? 2 : Number(first !== second);
    return scope(() =>
      multiplyEntries(amplitudes.conjugate(), amplitudes)
        .copy(1)
        .reshape(...amplitudes.shape)
        .scale(factor),
    );
  }
}
