// The keys that write many modes at once.

import * as z from "zod/mini";
import type { BasisSpec, Expression, ModeFunction, Quantity } from "../job.ts";
import { expression, maybe, modeFunction, named, optional, quantity } from "./common.ts";

/** Parts of a job that stand once for each value of some indices. In their text, `[m + 1]` is replaced by its value. */
export interface RepeatSpec {
  /** Each index with its first and last value, which may use the indices before it. */
  for: Record<string, [Quantity, Quantity]>;
  modes?: Record<string, BasisSpec>;
  hamiltonian?: Expression;
  /** The modes' functions. */
  start?: Record<string, ModeFunction>;
}

/** Harmonic modes that are coupled linearly to an operator, with J(w) = (pi/2) sum c^2 / (m w) delta(w - w_k). */
export interface BathSpec {
  coupling: Expression;
  /** J, as a formula in `variable`. */
  density: string;
  /** `w` by default. */
  variable?: string;
  /** A pure number is in kelvin; an energy is kT. 0 by default. */
  temperature?: Quantity;
  /** The error allowed in the bath's influence on the system. */
  accuracy?: Quantity;
  /** The most modes, and the number of points of each. */
  modes?: Quantity;
  points?: Quantity;
  /** The time for which the modes must stand for the continuum: by default, that of the run. */
  until?: Quantity;
  /** The highest frequency at which the system exchanges energy with the bath. */
  bandwidth?: Quantity;
  /** Adds the reorganisation energy times the square of the coupling. */
  counterterm?: boolean;
}

/** Oscillators that start in thermal equilibrium. */
export interface ThermalSpec {
  /** A pure number is in kelvin; an energy is kT. */
  temperature: Quantity;
  /** By default, every oscillator to which the start gives no function. */
  modes?: string[];
}

export interface ManyModeKeys {
  repeat?: RepeatSpec[];
  baths?: Record<string, BathSpec>;
  thermal?: ThermalSpec;
}

export const manyModeKeys = (basis: z.ZodMiniType<BasisSpec>) => ({
  repeat: optional(
    z.array(
      z.strictObject({
        for: named(z.tuple([quantity, quantity])),
        modes: z.optional(named(basis)),
        hamiltonian: z.optional(expression),
        start: z.optional(named(modeFunction)),
      }),
    ),
    "Modes and terms for each value of an index, as in q[m].",
  ),
  baths: optional(
    named(
      z.strictObject({
        coupling: expression,
        density: z.string(),
        variable: z.optional(z.string()),
        temperature: maybe,
        accuracy: maybe,
        modes: maybe,
        points: maybe,
        until: maybe,
        bandwidth: maybe,
        counterterm: z.optional(z.boolean()),
      }),
    ),
    "Harmonic baths, by their spectral densities.",
  ),
  thermal: optional(
    z.strictObject({ temperature: quantity, modes: z.optional(z.array(z.string())) }),
    "Oscillators that start at a temperature.",
  ),
});
