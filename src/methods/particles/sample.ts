// What is recorded of the particles at one time.

import type { Complex } from "../../../bindings/complex.ts";
import { unary } from "../../../bindings/elementary.ts";
import { hermitianEigenvalues, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, type Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import { type EdgeWeight, edgeWeight } from "../../tensor/wavefunction.ts";
import { overlaps } from "../eigen/davidson.ts";
import type { Dynamics, Parts, Reduced, Share } from "./dynamics.ts";
import type { Plan } from "./plan.ts";
import { diagonalOf, functionOf } from "./rows.ts";

/** Less likely counts are rounding noise, and carry no information. */
const LEAST_PROBABILITY = 1e-13;
/** Of the pair's full grid, no more natural occupations are listed. */
const MOST_OCCUPATIONS = 64;

export interface Sample {
  time: number;
  norm: number;
  energy: number;
  populations: number[];
  /** The particles of each species that each population has. */
  sectors: number[][];
  expectations: Record<string, Complex>;
  /** For each species, descending, as parts of its particles. */
  occupations: number[][];
  /** [density][species][point] */
  densities: number[][][];
  autocorrelation?: Complex;
  counts?: number[];
  quantumFisher?: number;
  classicalFisher?: number;
}

/** The one-particle state of each species in all shares together. */
export function reducedOf(shares: readonly Share[]): Reduced[] {
  return shares[0].species.map(({ density, orbitals }, species) => ({
    orbitals,
    density: shares.slice(1).reduce((sum, share) => sum.add(share.species[species].density), density.copy(2)),
  }));
}

/** The particles at each point of some modes, from those at each point of all. */
export function marginal(sizes: readonly number[], profile: readonly number[], modes: readonly number[]): number[] {
  const sums = new Array<number>(product(modes.map((mode) => sizes[mode]))).fill(0);
  const strides = modes.map((mode) => product(sizes.slice(mode + 1)));
  for (const [point, value] of profile.entries())
    sums[modes.reduce((at, mode, leg) => at * sizes[mode] + (Math.floor(point / strides[leg]) % sizes[mode]), 0)] +=
      value;
  return sums;
}

/** Rows whose squares add up to the density. */
const weighted = ({ density, orbitals }: Reduced): Tensor =>
  multiply(
    functionOf(density, (value) => Math.sqrt(Math.max(0, value))),
    orbitals,
  );

function expectationsOf(
  { system, expectations }: Plan,
  time: number,
  reduced: readonly Reduced[],
): Sample["expectations"] {
  const entries = [...expectations].flatMap(([name, operator]) =>
    reduced.map(({ density, orbitals }, species) => {
      const { re, im } = density.overlap(overlaps(orbitals, operator.apply(orbitals.withPlanes(2), time)), false);
      const particles = Math.max(1e-200, sum(diagonalOf(density)));
      const key = reduced.length > 1 ? `${name} ${system.species[species].name}` : name;
      return [key, { re: re / particles, im: im / particles }] as const;
    }),
  );
  return Object.fromEntries(entries);
}

/** sum P'^2 / P, from the probabilities at a step below and above. */
function classicalFisher(below: readonly number[], above: readonly number[], step: number): number {
  return sum(
    below.map((low, count) => {
      const [slope, mean] = [(above[count] - low) / (2 * step), (above[count] + low) / 2];
      return mean > LEAST_PROBABILITY ? (slope * slope) / mean : 0;
    }),
  );
}

export function countsOf({ region }: Plan, run: Dynamics, state: Parts): number[] {
  return region ? run.counts(state, region.species, region.chances) : [];
}

function metrologyOf(plan: Plan, runs: readonly Dynamics[], states: readonly Parts[]): Partial<Sample> {
  const { parameter, region, system } = plan;
  const found: Partial<Sample> = {};
  const counts = (variant: number): number[] => countsOf(plan, runs[variant], states[variant]);
  if (region) found.counts = counts(0);
  if (region && parameter) found.classicalFisher = classicalFisher(counts(1), counts(2), parameter.step);
  if (parameter && !system.absorbs) {
    // The angle between the states on either side is the step times the root of the information, in any gauge.
    const { infidelity } = runs[0].compare(states[1], states[2]);
    const root = unary("asin", Math.sqrt(Math.min(1, infidelity))) / parameter.step;
    found.quantumFisher = root * root;
  }
  return found;
}

export interface Moment {
  time: number;
  runs: readonly Dynamics[];
  /** One for each variant. */
  states: readonly Parts[];
  /** If the autocorrelation is wanted. */
  start?: Parts;
}

/** Also raises `edges` to the weights that it finds, and gives the particles of each species at each point. */
export function sampleOf(plan: Plan, moment: Moment, edges: EdgeWeight[]): { sample: Sample; profiles: number[][] } {
  const { space, species, task } = plan.system;
  const { time, runs, states, start } = moment;
  return scope(() => {
    const shares = runs[0].shares(time, states[0]);
    const reduced = reducedOf(shares);
    const populations = shares.map(({ probability }) => probability);
    const profiles = reduced.map((own, index) => {
      const rows = weighted(own);
      // Every particle adds its error to an energy, but shares of the density are what a propagation is judged by.
      const part = task.kind === "propagate" ? 1 / species[index].particles : 1;
      for (const [mode, { basis }] of space.modes.entries()) {
        const found = edgeWeight(basis, rows.reshape(rows.shape[0], ...space.sizes), mode + 1);
        for (const key of ["position", "momentum"] as const)
          edges[mode][key] = Math.max(edges[mode][key], part * found[key]);
      }
      return rows.weights(1);
    });
    const sample: Sample = {
      time,
      norm: Math.sqrt(sum(populations)),
      energy: sum(shares.map(({ energy }) => energy)) / Math.max(1e-200, sum(populations)),
      populations,
      sectors: shares.map(({ particles }) => particles),
      expectations: expectationsOf(plan, time, reduced),
      occupations: reduced.map(({ density }, index) =>
        hermitianEigenvalues(density)
          .reverse()
          .slice(0, Math.max(MOST_OCCUPATIONS, species[index].fermions ? 2 * species[index].particles : 0))
          .map((value) => Math.max(0, value) / species[index].particles),
      ),
      densities: plan.densities.map((modes) => profiles.map((profile) => marginal(space.sizes, profile, modes))),
      autocorrelation: start && runs[0].compare(start, states[0]).overlap,
      ...metrologyOf(plan, runs, states),
    };
    return { sample, profiles };
  });
}

/**
 * The largest difference of two passes in any probability: of a number of particles, of a count, of a natural orbital,
 * or of a particle lying below any point. The autocorrelation counts too, and Fisher information as a part of its peak.
 */
export function largestChange({ system }: Plan, first: readonly Sample[], second: readonly Sample[]): number {
  let most = 0;
  const note = (a: readonly number[] = [], b: readonly number[] = [], scale = 1): void => {
    for (let at = 0; at < Math.max(a.length, b.length); at++)
      most = Math.max(most, scale * Math.abs((a[at] ?? 0) - (b[at] ?? 0)));
  };
  const cumulative = (values: readonly number[]): number[] => {
    let sum = 0;
    return values.map((value) => (sum += value));
  };
  const information = second.reduce((peak, own) => Math.max(peak, own.quantumFisher ?? own.classicalFisher ?? 0), 1e-6);
  for (const [index, a] of first.entries()) {
    const b = second[index];
    note(a.populations, b.populations);
    note(a.counts, b.counts);
    note(Object.values(a.autocorrelation ?? {}), Object.values(b.autocorrelation ?? {}));
    note(
      ...([a, b].map((own) => [own.quantumFisher ?? 0, own.classicalFisher ?? 0]) as [number[], number[]]),
      1 / information,
    );
    for (const [species, { particles }] of system.species.entries()) {
      note(a.occupations[species], b.occupations[species]);
      for (const [list, layers] of a.densities.entries())
        note(cumulative(layers[species]), cumulative(b.densities[list][species]), 1 / particles);
    }
  }
  return most;
}
