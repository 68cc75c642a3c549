// The keys and findings of trajectory methods, static bases, kicks and solvents. See docs/trajectories.md.

import * as z from "zod/mini";
import type { Expression, Quantity } from "../job.ts";
import type { ComplexSeries } from "../result.ts";
import { count, expression, maybe, named, optional, quantity } from "./common.ts";

export const TRAJECTORY_METHODS: readonly string[] = ["ehrenfest", "gdtwa", "mv-rpmd"];

/** The methods that draw trajectories, and so sample a `thermal` start themselves. */
export const SAMPLING_METHODS: readonly string[] = [...TRAJECTORY_METHODS, "guided-basis"];

export interface EnsembleSpec {
  /** The longest step. Without it, a pilot finds one. */
  step?: Quantity;
  /** `gaussian` takes any start for the Gaussian with its moments; `centre` starts every trajectory at the mean. */
  sampling?: "wigner" | "gaussian" | "centre";
  /** Modes that stay on their grids, as the electronic states do. */
  quantum?: string[];
  /** A trajectory that is found beyond these has failed. */
  bounds?: Record<string, [Quantity, Quantity]>;
}

export interface RingSpec {
  beads?: number;
  /** Of the dynamics. A pure number is in kelvin; an energy is kT. */
  temperature?: Quantity;
  /** Draws the beads from the ring polymer of the start's oscillators at this temperature. */
  startTemperature?: Quantity;
  /** Starts in thermal equilibrium, after this many Monte Carlo moves (`true`: the default number). */
  equilibrium?: boolean | number;
  /** In equilibrium, an operator A: each expectation B becomes <A(0) B(t)>. */
  correlate?: Expression;
  /** Of a Runge-Kutta step. */
  accuracy?: Quantity;
}

export interface GuidedSpec {
  /** The Gaussians, each of which stands on every electronic state. */
  functions?: Quantity;
  /** What moves the trajectories: the mean field, or the diabatic states in turn. */
  forces?: "ehrenfest" | "diabatic";
  /** At a temperature: the coherent states to average over. */
  samples?: Quantity;
}

export interface IcwfSpec {
  configurations?: Quantity;
  /** Each factor is picked at random from this many of the lowest conditional eigenfunctions. */
  eigenfunctions?: number;
  /** Two modes whose exchange leaves the wave function as it is. */
  symmetric?: [string, string];
}

export interface KickSpec {
  dipole: Expression;
  /** Kicks this eigenstate, counted from 0, in place of the start. */
  eigenstate?: number;
  /** Of the kick on a trajectory. */
  strength?: Quantity;
  /** For trajectories on two uncoupled surfaces: the one that they move on. */
  surface?: "mean" | "initial";
  window?: "exponential" | "cubic";
  /** The photon energies of the spectrum. */
  from?: Quantity;
  to?: Quantity;
  points?: number;
}

export interface SolventSpec {
  level?: "average" | "static" | "coupled";
  /** The states that the solvent shifts. Wherever there is one gap, several states have a list. */
  states: string | number | (string | number)[];
  /** Multiplies the entries of `gaps` and `series`. */
  unit?: Quantity;
  /** One for each snapshot. */
  gaps?: (Quantity | Quantity[])[];
  /** For each snapshot, the gaps at times `every` apart. */
  series?: { every: Quantity; gaps: (Quantity | Quantity[])[][] };
  /** The mean and standard deviation of normally distributed gaps. */
  gap?: Quantity | Quantity[];
  spread?: Quantity | Quantity[];
  /** The gap's correlation function, as a sum of cosines whose shares add up to 1. */
  oscillators?: { frequency: Quantity; share: Quantity }[];
  temperature?: Quantity;
  /** Starts the oscillators at rest, in one snapshot. */
  atRest?: boolean;
  /** The time between exchanges of populations and gaps. */
  interval?: Quantity;
  exchange?: "symmetric" | "lagged";
}

/** Moves the user's own solvent on by `step`, in the field of these populations, and returns the shifted states' gaps. */
export type SolventCallback = (exchange: {
  /** From 0. A step of 0 asks to set this snapshot up. */
  snapshot: number;
  time: number;
  step: number;
  populations: number[];
}) => number | number[];

export interface TrajectoryKeys {
  /** Their number; with a solvent, that of its snapshots. */
  trajectories?: number;
  seed?: number;
  ensemble?: EnsembleSpec;
  ring?: RingSpec;
  guided?: GuidedSpec;
  icwf?: IcwfSpec;
  kick?: KickSpec;
  solvent?: SolventSpec;
}

/** The fields that an ensemble averages. */
export interface Means {
  norm?: number[];
  energy?: number[];
  populations?: number[][];
  expectations?: Record<string, ComplexSeries>;
  autocorrelation?: ComplexSeries;
  dipoleCorrelation?: ComplexSeries;
  response?: number[];
  gaps?: number[][];
}

export interface TrajectoryFindings {
  ensemble?: {
    trajectories: number;
    /** They stay in the means, with their last sound values. */
    failed: number;
    seed: number;
    /** The longest, if steps are fixed. */
    step?: number;
    /** Of `mv-rpmd`: in kelvin, and in equilibrium the mean sign of the weights. */
    temperature?: number;
    sign?: number;
  };
  /** Of the fields with the same names. */
  standardErrors?: Means;
  /** Of a static basis: its functions, and how many of them are independent. */
  basis?: { functions: number; rank: number };
  /** After a kick: the change of the dipole over the kick's strength, at the times of `time`. */
  response?: number[];
  /** Of trajectories on two surfaces: <mu(t) mu(0)>, whose imaginary part is half the response. */
  dipoleCorrelation?: ComplexSeries;
  /** The response's transform, in bohr^2. Emission is negative. */
  absorption?: { energy: number[]; crossSection: number[] };
  /** With a solvent: each shifted state's mean gap, and each population's standard deviation among the snapshots. */
  gaps?: number[][];
  populationSpread?: number[][];
}

const gap = z.union([quantity, z.array(quantity)]);
const whole = z.int().check(z.nonnegative());

export const trajectoryKeys = {
  trajectories: optional(count, "The number of trajectories, or of a solvent's snapshots."),
  seed: optional(whole, "The seed of the random numbers."),
  ensemble: optional(
    z.strictObject({
      step: optional(quantity, "The longest step. Without it, a pilot finds one."),
      sampling: z.optional(z.enum(["wigner", "gaussian", "centre"])),
      quantum: optional(z.array(z.string()), "Modes that stay on their grids."),
      bounds: optional(named(z.tuple([quantity, quantity])), "A trajectory beyond these has failed."),
    }),
    "Settings of all trajectory methods.",
  ),
  ring: optional(
    z.strictObject({
      beads: z.optional(count),
      temperature: maybe,
      startTemperature: maybe,
      equilibrium: z.optional(z.union([z.boolean(), count])),
      correlate: z.optional(expression),
      accuracy: maybe,
    }),
    "Settings of mv-rpmd.",
  ),
  guided: optional(
    z.strictObject({ functions: maybe, forces: z.optional(z.enum(["ehrenfest", "diabatic"])), samples: maybe }),
    "Settings of guided-basis.",
  ),
  icwf: optional(
    z.strictObject({
      configurations: maybe,
      eigenfunctions: z.optional(count),
      symmetric: z.optional(z.tuple([z.string(), z.string()])),
    }),
    "Settings of icwf.",
  ),
  kick: optional(
    z.strictObject({
      dipole: expression,
      eigenstate: optional(whole, "Kicks this eigenstate, from 0, in place of the start."),
      strength: maybe,
      surface: z.optional(z.enum(["mean", "initial"])),
      window: z.optional(z.enum(["exponential", "cubic"])),
      from: maybe,
      to: maybe,
      points: z.optional(count),
    }),
    "An absorption spectrum from the dipole's response to a kick.",
  ),
  solvent: optional(
    z.strictObject({
      level: z.optional(z.enum(["average", "static", "coupled"])),
      states: gap,
      unit: maybe,
      gaps: z.optional(z.array(gap)),
      series: z.optional(z.strictObject({ every: quantity, gaps: z.array(z.array(gap)) })),
      gap: z.optional(gap),
      spread: z.optional(gap),
      oscillators: z.optional(z.array(z.strictObject({ frequency: quantity, share: quantity }))),
      temperature: maybe,
      atRest: z.optional(z.boolean()),
      interval: maybe,
      exchange: z.optional(z.enum(["symmetric", "lagged"])),
    }),
    "A classical solvent that shifts electronic states.",
  ),
};
