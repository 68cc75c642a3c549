// What follows from the natural orbitals in a result.

import { sum } from "../model/lists.ts";

interface NaturalOrbital {
  occupation: number;
  /** At each point, times the root of its weight. */
  re: readonly number[];
  im: readonly number[];
}

/** The density of particles at each point of a grid with these weights. */
export const densityOf = (orbitals: readonly NaturalOrbital[], weights: readonly number[]): number[] =>
  weights.map(
    (weight, at) =>
      sum(orbitals.map(({ occupation, re, im }) => occupation * (re[at] * re[at] + im[at] * im[at]))) / weight,
  );
