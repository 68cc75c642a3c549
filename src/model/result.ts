// What a run gives back: plain data in atomic units. See docs/results.md.

import type { TreeSpec } from "./job.ts";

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
  /** An estimate of the energy's error. */
  error?: number;
  /** Of the infrared transition from the ground state: the squared transition dipole. */
  intensity?: number;
  /** It lies in a hole of the potential, and is no state of the molecule. */
  spurious?: boolean;
}

export interface ErrorEstimate {
  /** The largest error in populations and autocorrelation, or in energies. It leaves out that of the primitive grids. */
  estimate: number;
  /** `bound` is rigorous up to the integrator's own estimate; `comparison` comes from coarser runs. */
  kind: "bound" | "comparison" | "convergence";
  /** If one was asked for. */
  tolerance?: number;
}

/** The fields that a method fills. */
export interface Findings {
  time?: number[];
  /** The norm, not its square. */
  norm?: number[];
  /** The real part of <H>, divided by the squared norm. */
  energy?: number[];
  /** One series for each electronic state, not divided by the norm. */
  populations?: number[][];
  /** Divided by the squared norm. */
  expectations?: Record<string, ComplexSeries>;
  autocorrelation?: Autocorrelation;
  /** Ascending; a degenerate level stands once for each partner. */
  levels?: Level[];
  error?: ErrorEstimate;
  /** Settings that repeat the run without a search, as a job's `tree`. */
  tree?: TreeSpec;
  warnings: string[];
}

export interface Result extends Findings {
  /** Of this format. */
  version: 1;
  method: string;
  title?: string;
  /** The names of the electronic states, in the order of `populations`. */
  states?: string[];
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
  expectations: Record<string, { re: number; im: number }>;
  /** The points that have become known since the last frame. */
  autocorrelation: Autocorrelation;
}

export interface Progress {
  pass: number;
  /** Of this pass, from 0 to 1. */
  fraction: number;
}
