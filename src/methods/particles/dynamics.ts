// What a pass asks of a representation of the particles' state.

import type { Complex } from "../../../bindings/complex.ts";
import { phase } from "../../../bindings/elementary.ts";
import { Tensor } from "../../../bindings/tensor.ts";

/** The unknowns. The first is a phase that has been split off the amplitudes, so that they move slowly. */
export type Parts = Tensor[];

/** The one-particle state of a species. */
export interface Reduced {
  /** <b+_k b_q> */
  density: Tensor;
  orbitals: Tensor;
}

/** The part of a state with one set of particle numbers. Nothing here is divided by its probability. */
export interface Share {
  particles: number[];
  probability: number;
  energy: number;
  /** The trace of its squared density operator. */
  square: number;
  species: Reduced[];
}

export interface Comparison {
  overlap: Complex;
  /** The squared sine of the angle between the states, with all its digits however small it is. */
  infidelity: number;
}

export interface Dynamics {
  slope(time: number, parts: Parts): Parts;
  /** The size of an error of `parts`, in the norm of the state. */
  measure(parts: Parts): (errors: Parts) => number;
  /** Restores what a step conserves only to its accuracy, and takes the phase back in. It may work in place. */
  mended(parts: Parts): Parts;
  /** The full numbers first. */
  shares(time: number, parts: Parts): Share[];
  /** Of the parts in which no particle is lost. */
  compare(bra: Parts, ket: Parts): Comparison;
  /** The probability of each count from 0, if a particle of the species at x is counted with `chances[x]`. */
  counts(parts: Parts, species: number, chances: Tensor): number[];
  /** [x, x']: the mean number of ordered pairs of a particle of the first species at x and another of the second at x'. */
  pairs(parts: Parts, first: number, second: number): Tensor;
}

export const phaseSlope = (energy = 0): Tensor => Tensor.from([1], [energy]);

/** In place. */
export function withPhase(amplitudes: Tensor, angle: Tensor): Tensor {
  const { re, im } = phase(-angle.at(0).re);
  return amplitudes.scale(re, im);
}

/** `outside` is the squared norm that the ket has beside `ket`, in directions where the bra has none. */
export function comparison(bra: Tensor, ket: Tensor, outside = 0): Comparison {
  const [overlap, weight] = [bra.overlap(ket), bra.overlap(bra).re];
  const rest = ket.copy(2).add(bra, -overlap.re / weight, -overlap.im / weight);
  return { overlap, infidelity: (rest.overlap(rest).re + outside) / (ket.overlap(ket).re + outside) };
}
