// Identical particles. The job's modes and Hamiltonian are then those of one particle. See docs/particles.md.

import * as z from "zod/mini";
import { InputError } from "../errors.ts";
import type { Expression, Job, ModeFunction, Quantity } from "../job.ts";
import { expression, maybe, modeFunction, named, optional, quantity } from "./common.ts";

/** A function of the job's one mode, or a product of one for each mode. */
export type Orbital = ModeFunction | { modes: Record<string, ModeFunction> };

export interface SpeciesStart {
  /** They are made orthonormal, in this order. */
  orbitals: Orbital[];
  /** They are then mixed into the eigenfunctions, ascending, that this operator has among them. */
  localise?: Expression;
  /** The particles in each orbital. */
  occupations?: Quantity[];
  /** A superposition of such states. */
  sum?: { weight?: Quantity; occupations: Quantity[] }[];
  /** All the bosons are in this combination of the orbitals. */
  coherent?: Quantity[];
}

export interface SpeciesSpec {
  /** Their number: one of the two. */
  bosons?: Quantity;
  fermions?: Quantity;
  /** Without it, or with a tolerance, the run adds orbitals until it has converged. */
  orbitals?: Quantity;
  /** In place of the job's. */
  hamiltonian?: Expression;
  /** Without it, the species starts in its ground state. */
  start?: SpeciesStart;
  /** The last particles are created in these orbitals, on top of the start of the others. */
  added?: Orbital[];
  /** An added orbital is first made orthogonal to all orbitals of the others. */
  orthogonalise?: boolean;
}

export interface ForceSpec {
  /** Two species, or one twice. A job with a single species needs none. */
  between?: string[];
  /** g of g delta(x - x'). */
  contact?: Quantity;
  /** Changes g so that the grid scatters as the continuum does. */
  continuum?: boolean;
  /** A function of x and x', the coordinates of the first and the second particle. */
  pair?: Expression;
}

export interface MetrologySpec {
  /** The parameter of the job that is to be measured. */
  parameter?: string;
  /** Of the central difference. */
  step?: Quantity;
  /** The chance, from 0 to 1, that a particle at each point is counted. */
  region?: Expression;
  /** The species that is counted: the first, by default. */
  species?: string;
  /** Maximum-likelihood estimates from counts at the last time. */
  estimate?: {
    from: Quantity;
    to: Quantity;
    /** The number of values at which the job is run. */
    samples?: Quantity;
    /** The counts that were measured; or, with `shots`, so many are drawn at the job's own value. */
    outcomes?: number[];
    shots?: Quantity;
    seed?: Quantity;
  };
}

export interface ParticlesSpec {
  species: Record<string, SpeciesSpec>;
  forces?: ForceSpec[];
  /** The values that these parameters have while the start is prepared. */
  before?: Record<string, Quantity>;
  record?: ("autocorrelation" | "pairs")[];
  metrology?: MetrologySpec;
  /** The error that the time steps may add up to. */
  accuracy?: Quantity;
  /** The least natural occupation that the equations divide by. */
  regularisation?: Quantity;
}

export interface ParticlesKeys {
  particles?: ParticlesSpec;
}

/** What is left at the last time with these numbers of particles. */
export interface Remnant {
  /** For each species. */
  particles: number[];
  probability: number;
  /** This and the rest are those of the normalised state. */
  energy: number;
  /** The trace of its squared density operator. */
  purity: number;
  /** For each species, descending: the occupation, and the amplitudes at the points times the roots of their weights. */
  naturalOrbitals: { occupation: number; re: number[]; im: number[] }[][];
}

export interface ParticlesReport {
  species: { name: string; statistics: "bosons" | "fermions"; particles: number; orbitals: number }[];
  configurations: number;
  /** Each run on the way to the tolerance, and its largest difference from the one before. */
  passes?: { orbitals: number[]; configurations: number; change?: number }[];
  /** Beside `pairs` and `remnants`: each mode's points and weights. Their points run through all, the last mode fastest. */
  grid?: { modes: string[]; points: number[][]; weights: number[][] };
  /** At the last time, as [x][x']: the density of pairs, and that over the product of the two densities. */
  pairs?: { species: string[]; density: number[][]; correlation: number[][] }[];
  remnants?: Remnant[];
}

export interface Estimate {
  /** How often each count from 0 was found. */
  histogram: number[];
  value: number;
  /** The Cramer-Rao limit of its standard deviation. */
  deviation?: number;
  /** The logarithm of the likelihood along the range. */
  likelihood: { values: number[]; logarithm: number[] };
  /** The estimate from one shot, for each count. */
  fromOneShot: number[];
}

/** Each series has one entry for each time, or one for the ground state. */
export interface MetrologyReport {
  parameter?: string;
  value?: number;
  quantumFisher?: number[];
  classicalFisher?: number[];
  /** [time][count]: the probability of so many particles in the region. */
  counts?: number[][];
  estimate?: Estimate;
}

const quantities = z.array(quantity);
const orbitals = z.array(z.union([modeFunction, z.strictObject({ modes: named(modeFunction) })]));
const [text, flag, operator] = [z.optional(z.string()), z.optional(z.boolean()), z.optional(expression)];

const species = z.strictObject({
  bosons: maybe,
  fermions: maybe,
  orbitals: maybe,
  hamiltonian: operator,
  start: z.optional(
    z.strictObject({
      orbitals,
      localise: operator,
      occupations: z.optional(quantities),
      sum: z.optional(z.array(z.strictObject({ weight: maybe, occupations: quantities }))),
      coherent: z.optional(quantities),
    }),
  ),
  added: z.optional(orbitals),
  orthogonalise: flag,
});

const estimate = z.strictObject({
  from: quantity,
  to: quantity,
  samples: maybe,
  outcomes: z.optional(z.array(z.int())),
  shots: maybe,
  seed: maybe,
});

export const particlesKeys = {
  particles: optional(
    z.strictObject({
      species: named(species),
      forces: z.optional(
        z.array(
          z.strictObject({ between: z.optional(z.array(z.string())), contact: maybe, continuum: flag, pair: operator }),
        ),
      ),
      before: z.optional(named(quantity)),
      record: z.optional(z.array(z.enum(["autocorrelation", "pairs"]))),
      metrology: z.optional(
        z.strictObject({
          parameter: text,
          step: maybe,
          region: operator,
          species: text,
          estimate: z.optional(estimate),
        }),
      ),
      accuracy: maybe,
      regularisation: maybe,
    }),
    "Bosons and fermions, each with the job's modes and Hamiltonian.",
  ),
};

const FOREIGN_KEYS = ["molecule", "rotation", "rate", "thermal", "baths", "kick", "solvent"] as const;

/** The Hamiltonian may stand in each species instead of the job. */
export function checkParticleKeys(job: Job): void {
  const foreign = FOREIGN_KEYS.find((key) => job[key] !== undefined);
  if (foreign) throw new InputError(`A job of identical "particles" cannot have "${foreign}".`, foreign);
  if (!job.modes && !job.repeat) throw new InputError('"modes" is missing.', "modes");
}
