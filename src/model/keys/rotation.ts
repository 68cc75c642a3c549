// Rotation of a job's `molecule`, and what its methods add to a result. See docs/rotation.md.

import * as z from "zod/mini";
import type { Quantity } from "../job.ts";
import { count, maybe, optional, quantity } from "./common.ts";

export interface LinesSpec {
  /** A pure number is in kelvin; an energy is kT. 296 K by default. */
  temperature?: Quantity;
  /** The isotopologue's share of the gas, which multiplies every intensity. */
  abundance?: Quantity;
  /** Of the effective dipole. By default that of the Hamiltonian. */
  order?: Quantity;
  /** In cm/molecule. Weaker lines are left out. */
  least?: Quantity;
  /** The numbers that begin each line of the HITRAN file. */
  hitran?: { molecule: number; isotopologue: number };
}

export interface RotationSpec {
  /** The highest, from 0; or a range. */
  J: Quantity | { from: Quantity; to: Quantity };
  /** The J = 0 levels whose rotational levels are listed: so many of the lowest, or a range of their numbers from 0. */
  bands?: Quantity | { from: Quantity; to: Quantity };
  /** The J = 0 states that serve as the basis. */
  states?: Quantity;
  /** Of the generalised perturbation theory, with the bands as its polyad. Without it, the levels are variational. */
  order?: Quantity;
  /** The degree of the inverse inertia in the terms with J, where it is a series. */
  inertiaOrder?: Quantity;
  lines?: LinesSpec;
}

/** An atom's number from 1, or two groups, whose centres of mass a Jacobi vector joins. */
export type Cluster = number | Cluster[];

export interface PolysphericalSpec {
  vectors?: "radau" | "jacobi" | Cluster[];
  /** The atom that has no Radau vector. By default the one nearest to the others. */
  centre?: number;
  /** The body frame for J > 0: Eckart's, or that of two of the vectors. */
  frame?: "eckart" | "vectors";
}

/** Limits on the harmonic products of `watson` and `jacobi-wilson`. */
export interface PrunedSpec {
  quanta?: Quantity;
  /** Above the harmonic ground state. */
  energy?: Quantity;
}

/** Settings of the method `iterative-mctdh`. */
export interface IterationSpec {
  packets?: Quantity;
  /** The imaginary and the real time of one iteration. */
  beta?: Quantity;
  time?: Quantity;
  /** The number of blocks. Without it, they are added until the levels settle. */
  blocks?: Quantity;
}

export interface RotationKeys {
  rotation?: RotationSpec;
  polyspherical?: PolysphericalSpec;
  pruned?: PrunedSpec;
  iteration?: IterationSpec;
}

/** How the series of one J behaved. */
export interface SeriesReport {
  J: number;
  /** For each order from 1, the most that it moved a level. The last is the last term. */
  terms: number[];
}

export interface RotationReport {
  /** The J = 0 states that served as the basis. */
  states: number;
  pointGroup?: string;
  perturbation?: { order: number; smallestDenominator?: number; series: SeriesReport[] };
}

/** A level with all its degenerate partners. */
export interface LineState {
  /** Above the ground state. */
  energy: number;
  J: number;
  /** The number of states: 2J + 1 times the nuclear spin weight. */
  weight: number;
  symmetry: string;
  /** The leading vibrational state. */
  band: string;
  /** Of the leading rigid-rotor state, where the top has them. */
  Ka?: number;
  Kc?: number;
  /** Counts the levels of this J and symmetry, from 1. */
  number: number;
}

export interface Line {
  /** Indices into `states`. */
  upper: number;
  lower: number;
  energy: number;
  /** The squared transition dipole, summed over all the states of both levels. */
  strength: number;
  einsteinA: number;
  /** The cross section of one molecule of the gas, integrated over energy. */
  intensity: number;
  /** The same at 296 K, the temperature of a HITRAN file. */
  referenceIntensity: number;
}

export interface LineList {
  /** In kelvin. */
  temperature: number;
  abundance: number;
  /** At `temperature`: the whole sum, and the share of `states` in it. The rest is estimated from a rigid rotor. */
  partition: { total: number; listed: number };
  hitran?: LinesSpec["hitran"];
  states: LineState[];
  /** By rising energy. */
  lines: Line[];
}

const range = z.union([z.number(), z.string(), z.strictObject({ from: quantity, to: quantity })]);
const cluster: z.ZodMiniType<Cluster> = z.lazy(() => z.union([count, z.array(cluster)]));

export const rotationKeys = {
  rotation: optional(
    z.strictObject({
      J: range,
      bands: optional(range, "The J = 0 levels whose rotational levels are listed."),
      states: optional(quantity, "The number of J = 0 states that serve as the basis."),
      order: optional(quantity, "Of the generalised perturbation theory. Without it, the levels are variational."),
      inertiaOrder: optional(quantity, "The degree of the inverse inertia in the terms with J."),
      lines: optional(
        z.strictObject({
          temperature: maybe,
          abundance: maybe,
          order: optional(quantity, "Of the effective dipole."),
          least: optional(quantity, "The weakest intensity that is listed, in cm/molecule."),
          hitran: z.optional(
            z.strictObject({ molecule: count.check(z.lte(99)), isotopologue: count.check(z.lte(36)) }),
          ),
        }),
        "Asks for a line list.",
      ),
    }),
    "Find the levels of a rotating molecule.",
  ),
  polyspherical: optional(
    z.strictObject({
      vectors: z.optional(z.union([z.enum(["radau", "jacobi"]), z.array(cluster)])),
      centre: optional(count, "The atom that has no Radau vector."),
      frame: z.optional(z.enum(["eckart", "vectors"])),
    }),
    "The coordinates of the methods radau, jacobi and jacobi-wilson.",
  ),
  pruned: optional(
    z.strictObject({ quanta: maybe, energy: maybe }),
    "Limits on the harmonic basis of the methods watson and jacobi-wilson.",
  ),
  iteration: optional(
    z.strictObject({ packets: maybe, beta: maybe, time: maybe, blocks: maybe }),
    "Settings of the method iterative-mctdh.",
  ),
};
