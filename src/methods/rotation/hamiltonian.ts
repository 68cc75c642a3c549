// The Hamiltonian of one J in the products of J = 0 states and rotational functions:
// H = v + (1/2) sum_ab mu_ab J_a J_b + sum_a K_a L_a, where mu_ab and K_a are matrices between the states.

import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Level } from "../../model/result.ts";
import type { Rotor } from "./rotor.ts";

/** The J = 0 states of any route, with all that rotation needs of them. Its tensors are kept. */
export interface Vibrations {
  levels: Level[];
  /** By `PAIRS`. Like the other matrices, they are left out if only J = 0 is wanted. */
  mu: Tensor[];
  /** K_a, real and antisymmetric. */
  coriolis: Tensor[];
  /** The rectilinear normal coordinates and the dipole, in the Eckart frame; none in another frame. */
  coordinates: Tensor[];
  dipole: Tensor[];
  warnings: string[];
}

const MATRICES = ["mu", "coriolis", "coordinates", "dipole"] as const;

export function freeVibrations(vibrations: Vibrations | undefined): void {
  for (const key of MATRICES) for (const matrix of vibrations?.[key] ?? []) matrix.free();
}

/** The first `count` states. It frees the others. */
export function lowestVibrations(vibrations: Vibrations, count: number): Vibrations {
  const cut = { ...vibrations, levels: vibrations.levels.slice(0, count) };
  for (const key of MATRICES)
    cut[key] = vibrations[key].map((matrix) => scope(() => matrix.slice(0, 0, count).slice(1, 0, count)).keep());
  freeVibrations(vibrations);
  return cut;
}

/** sum_t vibrational_t x rotational_t, on amplitudes [states, rotational functions, columns]. */
export function applyProducts(
  vibrational: readonly Tensor[],
  rotational: readonly Tensor[],
  amplitudes: Tensor,
): Tensor {
  const sum = Tensor.zeros([vibrational[0].shape[0], rotational[0].shape[0], amplitudes.shape[2]], 1);
  vibrational.forEach((matrix, term) => {
    scope(() => {
      sum.add(multiplyLeg(matrix, multiplyLeg(rotational[term], amplitudes, 1), 0));
    });
  });
  return sum;
}

/** All but v. */
export const applyRotation = ({ mu, coriolis }: Vibrations, rotor: Rotor, amplitudes: Tensor): Tensor =>
  applyProducts([...mu, ...coriolis], [...rotor.squares, ...rotor.generators], amplitudes);

/** The levels of one J. */
export interface Manifold {
  /** Ascending, above the lowest J = 0 state. */
  energies: number[];
  /** Of the eigensolver, or the last term of the series. */
  errors: number[];
  /** The terms of the eigenvectors, order by order, or the vectors themselves: [states, rotational functions, levels]. Kept. */
  orders: Tensor[];
  /** Of a series: the most that each order from 1 moved a level, and whether it diverges. */
  series?: { terms: number[]; diverges: boolean };
}

export const originsOf = ({ levels }: Vibrations): number[] => levels.map(({ energy }) => energy - levels[0].energy);
