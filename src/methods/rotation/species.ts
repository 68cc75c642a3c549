// The symmetry species and nuclear spin weights of rovibrational levels. No solver is asked how its states transform:
// that follows from the matrices of the normal coordinates, which join each state to lower ones.

import { diagonalMatrix, hermitianEigen, multiply, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { nuclearSpin } from "../../model/molecule/elements.ts";
import { atomOf, columnsOf, dot, type Matrix, times } from "../../model/molecule/geometry.ts";
import { type NormalModes, runsOf } from "../../model/molecule/normal-modes.ts";
import { type Operation, operationsOf, PointGroup } from "../../model/molecule/point-group.ts";
import { DALTON } from "../../model/units.ts";
import { applyProducts, type Manifold, originsOf, type Vibrations } from "./hamiltonian.ts";
import type { Rotor } from "./rotor.ts";
import type { Range, Source } from "./settings.ts";

/** In hartree: 2 cm-1. States this close may be partners, or mixed by the solver's errors. */
const CLUSTER = 1e-5;
/** Characters over dimensions that differ at all differ by more. */
const DISTINCT = 0.08;

/** A level and its degenerate partners. */
export interface Multiplet {
  /** Indices of levels. There are fewer than `dimension` where the list of levels ends among them. */
  members: number[];
  dimension: number;
  name: string;
  /** The character of each operation, divided by the dimension. */
  ratios: number[];
}

/** q(h x) = M q(x) */
function modeMatrix({ vectors }: NormalModes, { matrix, permutation }: Operation): Matrix {
  const atoms = [...permutation.keys()];
  const moved = vectors.map((vector) =>
    times(
      atoms.map((atom) => atomOf(vector, permutation.indexOf(atom))),
      columnsOf(matrix),
    ).flat(),
  );
  return times(vectors, columnsOf(moved));
}

/** The matrix U between the states with U q_k U^T = sum_l M_lk q_l that leaves the ground state as it is. */
function represent(mixing: Matrix, vibrations: Vibrations): Tensor {
  const { coordinates, levels } = vibrations;
  return scope(() => {
    const images = coordinates.map((first, k) =>
      coordinates.reduce((sum, q, l) => sum.add(q, mixing[l][k]), Tensor.zeros(first.shape, 1)),
    );
    const result = Tensor.identity(levels.length);
    for (const run of runsOf(originsOf(vibrations), CLUSTER).slice(1)) {
      scope(() => {
        const downward = (matrix: Tensor): Tensor => matrix.slice(0, run[0], run.length).slice(1, 0, run[0]);
        const known = result.slice(0, 0, run[0]).slice(1, 0, run[0]);
        const { u, vh } = svd(
          coordinates
            .map((q, k) => multiply(multiply(downward(images[k]), known), downward(q), "plain", "transposed"))
            .reduce((sum, part) => sum.add(part)),
        );
        const block = multiply(u, vh).re;
        for (const [at, row] of run.entries())
          result.re.set(block.subarray(at * run.length, (at + 1) * run.length), row * levels.length + run[0]);
      });
    }
    return result;
  });
}

/** The operations of the geometry that the harmonic force field shares. */
export function pointGroupOf({ molecule: { modes }, spec }: Source): PointGroup | undefined {
  if (!modes) return undefined;
  const { frequencies } = modes;
  const keepsField = (operation: Operation): boolean =>
    modeMatrix(modes, operation).every(
      (row, k) =>
        Math.abs(
          dot(
            row,
            row.map((x, l) => x * Number(Math.abs(frequencies[l] / frequencies[k] - 1) < 1e-4)),
          ) - 1,
        ) < 1e-3,
    );
  return new PointGroup(
    operationsOf(
      modes.geometry,
      spec.atoms?.map(({ spin }) => spin),
    ).filter(keepsField),
  );
}

/**
 * For each operation, what its character adds to the nuclear spin weight of a level. Only proper rotations permute nuclei
 * without inverting the molecule, and each cycle of an even number of fermions changes the sign.
 */
export function spinCharacters({ molecule, spec }: Source, { operations }: PointGroup): number[] {
  const spins = (molecule.geometry?.masses ?? []).map((mass, atom) => {
    const spin = spec.atoms?.[atom].spin ?? nuclearSpin(mass / DALTON);
    if (spin !== undefined) return spin;
    throw new InputError('No built-in isotope has this mass; lines need its "spin".', `molecule.atoms.${atom}`);
  });
  const rotations = operations.filter(({ sign }) => sign > 0).length;
  return operations.map(({ sign, permutation }) =>
    spins.reduce(
      (character, spin, atom) => {
        const cycle = [atom];
        while (permutation[cycle[cycle.length - 1]] !== atom) cycle.push(permutation[cycle[cycle.length - 1]]);
        if (Math.min(...cycle) < atom) return character;
        return character * (2 * spin + 1) * (cycle.length % 2 === 0 && spin % 1 !== 0 ? -1 : 1);
      },
      Number(sign > 0) / rotations,
    ),
  );
}

/** It keeps its tensors until `free`. */
export class Species {
  readonly #matrices: Tensor[];

  /** The leading terms of the eigenvectors lie among the `states`. */
  constructor(
    readonly group: PointGroup,
    modes: NormalModes,
    vibrations: Vibrations,
    readonly states: Range,
  ) {
    const [first, count] = [states.from, states.to - states.from + 1];
    this.#matrices = group.operations.map((operation) =>
      scope(() =>
        represent(modeMatrix(modes, operation), vibrations).slice(0, first, count).slice(1, first, count),
      ).keep(),
    );
  }

  /** For each class, its mean between the levels. */
  #classMeans(rotor: Rotor, leading: Tensor): Tensor[] {
    const amplitudes = leading.slice(0, this.states.from, this.#matrices[0].shape[0]);
    const columns = (tensor: Tensor): Tensor => tensor.reshape(tensor.size / leading.shape[2], leading.shape[2]);
    return this.group.classes.map((members) =>
      scope(() => {
        const images = applyProducts(
          members.map((member) => this.#matrices[member]),
          members.map((member) => rotor.turned(this.group.operations[member].rotation)),
          amplitudes,
        );
        const mean = multiply(columns(amplitudes), columns(images), "transposed");
        return mean.add(mean.transpose()).scale(0.5 / members.length);
      }),
    );
  }

  /**
   * Makes the manifold's vectors pure, where levels of different species coincide. Undefined, with the vectors left as they
   * are, if the levels do not have the symmetry.
   */
  classify(rotor: Rotor, manifold: Manifold): Multiplet[] | undefined {
    const { classes, operations } = this.group;
    const { energies, orders } = manifold;
    return scope(() => {
      const inside = (matrix: Tensor, basis: Tensor) =>
        hermitianEigen(multiply(basis, multiply(matrix, basis), "transposed"));
      let spaces = [{ basis: Tensor.identity(energies.length), ratios: operations.map(() => 0) }];
      this.#classMeans(rotor, orders[0]).forEach((mean, index) => {
        spaces = spaces.flatMap(({ basis, ratios }) => {
          const { values, vectors } = inside(mean, basis);
          return runsOf(values, DISTINCT).map((run) => ({
            basis: multiply(basis, vectors.slice(1, run[0], run.length)),
            ratios: ratios.map((ratio, at) => (classes[index].includes(at) ? values[run[run.length >> 1]] : ratio)),
          }));
        });
      });
      const hamiltonian = diagonalMatrix(Tensor.from([energies.length], energies));
      const multiplets: Multiplet[] = [];
      const found: { energy: number; vector: Tensor; members: number[] }[] = [];
      for (const { basis, ratios } of spaces) {
        const square = operations.length / dot(ratios, ratios);
        const whole = Math.round(square);
        // A pair of complex conjugate species is one real species of two dimensions.
        const dimension = whole === 2 ? 2 : Math.sqrt(whole);
        if (!Number.isInteger(dimension) || Math.abs(square / whole - 1) > 0.05) return undefined;
        const { values, vectors } = inside(hamiltonian, basis);
        const [pure, name] = [multiply(basis, vectors), this.group.speciesName(ratios, dimension)];
        values.forEach((energy, state) => {
          if (state % dimension === 0) multiplets.push({ members: [], dimension, name, ratios });
          found.push({ energy, vector: pure.slice(1, state, 1), members: multiplets[multiplets.length - 1].members });
        });
      }
      for (const [level, { members }] of found.sort((a, b) => a.energy - b.energy).entries()) members.push(level);
      const mixing = Tensor.join(
        1,
        found.map(({ vector }) => vector),
      );
      manifold.orders = orders.map((part) => {
        const mixed = multiply(part.reshape(part.size / energies.length, energies.length), mixing);
        part.free();
        return mixed.reshape(...part.shape).keep();
      });
      return multiplets.sort((a, b) => a.members[0] - b.members[0]);
    });
  }

  free(): void {
    for (const matrix of this.#matrices) matrix.free();
  }
}
