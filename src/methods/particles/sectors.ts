// The configuration spaces of a run. A wave function has one sector; a density operator has one for each set of
// particle numbers that absorbers can leave.

import { countConfigurations, Holes, Raising, type Shell } from "../../../bindings/fock.ts";
import { product, type Tensor } from "../../../bindings/tensor.ts";

/** The orbitals of each species, as rows, and the amplitudes of each sector. */
export interface State {
  orbitals: Tensor[];
  blocks: Tensor[];
}

export interface Sector {
  /** One for each species. */
  shells: Shell[];
  /** Of its configurations. */
  size: number;
  /** [states, a leg for each species, columns]. Each sector but the first has a column for each configuration. */
  shape: number[];
  /** By species; undefined where there is no such particle. */
  singles: (Holes | undefined)[];
}

export const configurationsOf = (shells: readonly Shell[]): number => product(shells.map(countConfigurations));

/** All the particle numbers that can remain, the full ones first. */
export function remainders(shells: readonly Shell[], lossy: readonly boolean[]): Shell[][] {
  return shells.reduce<Shell[][]>(
    (heads, shell, species) =>
      heads.flatMap((head) =>
        Array.from({ length: lossy[species] ? shell.particles + 1 : 1 }, (_, lost) => [
          ...head,
          { ...shell, particles: shell.particles - lost },
        ]),
      ),
    [[]],
  );
}

/** It keeps its tables until `free`. */
export class Layout {
  readonly sectors: Sector[];
  readonly mixed: boolean;
  readonly #raisings = new Map<string, Raising>();
  readonly #pairs = new Map<string, Holes | undefined>();

  /** With `lossy`, which says for each species whether it is absorbed, the state is a density operator. */
  constructor(
    readonly shells: Shell[],
    { states = 1, lossy }: { states?: number; lossy?: boolean[] } = {},
  ) {
    this.mixed = lossy !== undefined;
    this.sectors = remainders(shells, lossy ?? []).map((own, sector) => {
      const sizes = own.map(countConfigurations);
      const shape = [states, ...sizes, sector > 0 ? product(sizes) : 1];
      const singles = own.map(({ particles }, species) =>
        particles > 0 ? new Holes(shape, [[species + 1, this.#raising(species, particles)]]) : undefined,
      );
      return { shells: own, size: product(sizes), shape, singles };
    });
  }

  #raising(species: number, particles: number): Raising {
    const key = `${species} ${particles}`;
    const raising = this.#raisings.get(key) ?? new Raising({ ...this.shells[species], particles });
    this.#raisings.set(key, raising);
    return raising;
  }

  /** Of a particle of each of two species, ascending; undefined if the sector has no such pair. */
  pairs(sector: number, first: number, second: number): Holes | undefined {
    const key = `${sector} ${first} ${second}`;
    if (!this.#pairs.has(key)) {
      const { shells, shape } = this.sectors[sector];
      const counts = [shells[first].particles - Number(first === second), shells[second].particles];
      const taken = (): (readonly [number, Raising])[] =>
        [first, second].map((species, at) => [species + 1, this.#raising(species, counts[at])] as const);
      this.#pairs.set(key, Math.min(...counts) > 0 ? new Holes(shape, taken()) : undefined);
    }
    return this.#pairs.get(key);
  }

  /** The sector that remains when a particle of the species is lost. */
  below(sector: number, species: number): number {
    const { shells } = this.sectors[sector];
    return this.sectors.findIndex((other) =>
      other.shells.every(({ particles }, at) => particles === shells[at].particles - Number(at === species)),
    );
  }

  /** c_k B c+_j of a density operator's block. */
  bothSides(sector: number, species: number): Holes {
    const { shells, shape } = this.sectors[sector];
    const legs = shape.slice(1, -1);
    const raising = this.#raising(species, shells[species].particles);
    return new Holes(
      [...legs, ...legs],
      [species, species + legs.length].map((leg) => [leg, raising] as const),
    );
  }

  free(): void {
    for (const raising of this.#raisings.values()) raising.free();
  }
}
