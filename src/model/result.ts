// What a run gives back: plain data in atomic units. See docs/results.md.

import type { TreeSpec } from "./job.ts";
import type { FitReport } from "./keys/fit.ts";
import type { MctdhSpec } from "./keys/mctdh.ts";
import type { MetrologyReport, ParticlesReport } from "./keys/particles.ts";
import type { CumulativeProbability, Rate } from "./keys/rate.ts";
import type { StoredWavefunction } from "./keys/record.ts";
import type { LineList, RotationReport } from "./keys/rotation.ts";
import type { TrajectoryFindings } from "./keys/trajectories.ts";
import type { TtSoftSpec } from "./keys/tt-soft.ts";
export interface ComplexSeries {
  re: number[];
  im: number[];
}

export interface Autocorrelation extends ComplexSeries {
  /** Since the start. */
  time: number[];
}

export interface Level {
  energy: number;
  label: string;
  J: number;
  /** Of a rotating molecule: the species in its point group; or, from radau and jacobi for three atoms, the parity. */
  symmetry?: string;
  /** An estimate of the energy's error. */
  error?: number;
  /** Of the infrared transition from the ground state: the squared transition dipole. */
  intensity?: number;
  /** The squared overlap with the start. */
  weight?: number;
  /** It lies in a hole of the potential, and is no state of the molecule. */
  spurious?: boolean;
}

export interface ErrorEstimate {
  /** The largest error in populations and autocorrelation, or in energies. It leaves out that of the primitive grids. */
  estimate: number;
  /** `bound` is rigorous up to the integrator's own estimate; `comparison` comes from coarser runs; `perturbation` is a guess from the last order; `sampling` leaves out the approximation of the method itself. */
  kind: "bound" | "comparison" | "convergence" | "perturbation" | "sampling";
  /** If one was asked for. */
  tolerance?: number;
}

/** The eigenvalues of the reduced density of some modes. */
export interface NaturalPopulations {
  modes: string[];
  /** If so, of this electronic state's part alone, from 0. */
  state?: number;
  /** If so, of one particle of this species. */
  species?: string;
  /** For each time, descending, and not divided by the norm. */
  values: number[][];
}

/** Means and standard deviations of one mode, for each time. */
export interface Moments {
  mode: string;
  /** If so, of this electronic state's part alone, from 0. */
  state?: number;
  position: number[];
  positionSpread: number[];
  /** What `conjugate` is: the momentum on a Fourier grid, j on an angular one, and else the basis index from 0. */
  kind: "p" | "j" | "n";
  conjugate: number[];
  conjugateSpread: number[];
}

/** The probability of each grid point of one or two modes. */
export interface Density {
  modes: string[];
  /** For each of the modes. */
  points: number[][];
  /** The same for the quadrature weights. A probability over its points' weights is a density. */
  weights: number[][];
  /** With identical particles, these take the place of the states, and each sums to its number of particles. */
  species?: string[];
  /** [electronic state][time][point], with the last mode running fastest. Not divided by the norm. */
  values: number[][][];
}

/** A density at the one time of a frame. */
export interface Snapshot extends Density {
  /** [electronic state][point]: the wave function's phase, in a model of one mode. */
  phases?: number[][];
  /** [electronic state][point]: a cut through the diabatic potentials. It is left out while it stays the same. */
  potential?: number[][];
}

/** What leaves through the absorbing terms on one set of modes. */
export interface Flux {
  modes: string[];
  /** [electronic state][time]: probability per time. */
  rate: number[][];
  /** Its integral. */
  absorbed: number[][];
  /** `values` is [electronic state][energy]: the absorbed probability per energy. */
  spectrum?: { energy: number[]; values: number[][] };
}

/** One step of improved relaxation. */
export interface Iteration {
  energies: number[];
  /** How often Davidson's method applied the Hamiltonian; of iterative-mctdh, the packets so far. */
  order: number;
  /** The squared overlap of each state with its last iterate. iterative-mctdh has none. */
  overlaps: number[];
}

/** One of several wave packets, at the times of `time`. */
export interface Packet {
  populations: number[][];
  energy: number[];
  /** For each packet q, <q at the start|this packet>. */
  correlations: ComplexSeries[];
}

/** What the files in the Heidelberg layouts need beyond the result proper. It is no part of the stable format. */
export interface Diagnostics {
  /** The time at the end of each step. */
  steps: number[];
  /** Of each bond, parents first. `node` and `child` number the nodes at its ends, and `layer` is the upper one's depth. */
  bonds: (NaturalPopulations & { node: number; child: number; layer: number })[];
  moments: Moments[];
  /** [electronic state][time], not divided by the norm: of all terms, and of those on several combined modes. */
  energies?: { total: number[][]; correlated: number[][] };
  /** For each mode and time: the populations of its points, then those of its basis functions. */
  grids?: { mode: string; state?: number; points: number[]; values: number[][] }[];
  /** The sum of psi(t/2)^2, where that is not the autocorrelation. */
  unconjugated?: Autocorrelation;
}

export interface MoleculeSummary {
  /** The terms of the Watson Hamiltonian that were included. */
  terms: ("potential" | "coriolis" | "watson")[];
  /** The same in a sentence, with the orders of the expansions. */
  description: string;
  /** Harmonic, of q1, q2, ... */
  frequencies: number[];
  /** At equilibrium, descending. */
  rotationalConstants?: number[];
  masses?: number[];
}

/** The fields that a method fills. */
export interface Findings extends TrajectoryFindings {
  time?: number[];
  /** The norm, not its square. */
  norm?: number[];
  /** The real part of <H>, divided by the squared norm. */
  energy?: number[];
  /** One series for each electronic state, not divided by the norm. */
  populations?: number[][];
  /** The names of the electronic states, or of the numbers of particles that remain, in the order of `populations`. */
  states?: string[];
  /** Divided by the squared norm. */
  expectations?: Record<string, ComplexSeries>;
  autocorrelation?: Autocorrelation;
  /** <reference|psi(t)>, at the times of `time`. */
  crossCorrelations?: Record<string, ComplexSeries>;
  naturalPopulations?: NaturalPopulations[];
  moments?: Moments[];
  densities?: Density[];
  flux?: Flux[];
  /** In the order of the job's temperatures. */
  rates?: Rate[];
  cumulativeProbability?: CumulativeProbability;
  /** Of `tdh` and `x-tdh`, at the times of `time`. */
  hartree?: {
    /** ln <psi(0)|psi(t)>, which does not underflow however many the modes. The imaginary part is within +-pi. */
    logOverlap: ComplexSeries;
    /** A rigorous bound on the distance from the exact wave function. It says nothing beyond 2. */
    bound?: number[];
    /** How often `x-tdh` has reset a mode's basis. */
    resets?: number;
  };
  /** Ascending; a degenerate level stands once for each partner. */
  levels?: Level[];
  rotation?: RotationReport;
  lineList?: LineList;
  /** For a job with a `molecule`: the Hamiltonian that was built from it. */
  molecule?: MoleculeSummary;
  particles?: ParticlesReport;
  metrology?: MetrologyReport;
  /** The first is the first diagonalisation. */
  iterations?: Iteration[];
  /** With several packets, the other fields describe the first. */
  packets?: Packet[];
  /** The last one, if the job's `record` asks for it. */
  wavefunction?: StoredWavefunction;
  diagnostics?: Diagnostics;
  error?: ErrorEstimate;
  /** Settings that repeat the run without a search, as a job's `tree`. */
  tree?: TreeSpec;
  /** The fits of the potentials that are not products. */
  fit?: FitReport[];
  /** The same, as a job's `mctdh`. */
  mctdh?: MctdhSpec;
  /** The settings of the last run of `tt-soft`, with the largest rank that it reached. */
  ttSoft?: TtSoftSpec;
  warnings: string[];
}

export interface Result extends Findings {
  /** Of this format. */
  version: 1;
  method: string;
  title?: string;
  /** The points that were given to oscillators that the job left unsized, where more than the first guess were needed. */
  points?: Record<string, number>;
  /** SHA-256 of the numbers' bits, as 64 hex digits. */
  fingerprint: string;
}

/** One output time of a run that is under way. */
export interface Frame {
  /** Counts from 0. A run that refines itself starts again from the first time, in a new pass. */
  pass: number;
  time: number;
  norm: number;
  energy: number;
  populations: number[];
  /** Their names, if they are not those of the job's electronic states. */
  states?: string[];
  expectations: Record<string, { re: number; im: number }>;
  /** The points that have become known since the last frame. */
  autocorrelation: Autocorrelation;
  /** Those that the option `watch` asks for. */
  densities?: Snapshot[];
}

export interface Progress {
  pass: number;
  /** Of this pass, from 0 to 1. */
  fraction: number;
}
