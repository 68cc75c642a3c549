// A molecule and its potential, from which the modes and the Hamiltonian are built. See docs/force-fields.md.

import * as z from "zod/mini";
import type { Expression, Quantity } from "../job.ts";
import { count, described, expression, maybe, named, numbers, optional, quantity } from "./common.ts";

export interface AtomSpec {
  /** A symbol, which stands for the most abundant isotope, or an isotope: `D`, `13C`. */
  element?: string;
  mass?: Quantity;
  /** Of the nucleus, for line lists. By default that of the built-in isotope of this mass. */
  spin?: number;
  position: [Quantity, Quantity, Quantity];
}

/** Of atoms numbered from 1, or a formula of other coordinates. */
export type CoordinateSpec =
  | string
  | { distance: [number, number] }
  | { angle: [number, number, number] }
  | { cosine: [number, number, number] }
  | { dihedral: [number, number, number, number] }
  | { outOfPlane: [number, number, number, number] };

/** A polynomial. Each row is a number, then the numbers of its variables from 1, repeated for powers. */
export interface PolynomialSpec {
  unit?: string;
  /** The variables. Without it, they are the normal coordinates. */
  of?: string[];
  /** Coefficients, with the factorials divided in. */
  monomials?: number[][];
  /** Derivatives, each set of indices once. */
  derivatives?: number[][];
}

export type SurfaceSpec = Expression | PolynomialSpec;

export interface NormalModesSpec {
  /** Of the frequencies and rotational constants. */
  unit?: string;
  frequencies: number[];
  /** Orthonormal and mass-weighted: for each mode, x, y and z of the first atom, then of the second, ... */
  vectors?: number[][];
  /** Those to which the modes belong, if the atoms have others. */
  masses?: Quantity[];
  /** In place of `vectors`: about the principal axes x, y and z. */
  rotationalConstants?: [number, number, number];
  /** In place of `vectors`: rows of axis, mode, mode, Coriolis constant. */
  zeta?: ["x" | "y" | "z", number, number, number][];
}

export interface MoleculeSpec {
  atoms?: AtomSpec[];
  /** Of the positions, which must then be plain numbers. */
  unit?: string;
  /** It moves the dipole of an isotopologue along with the centre of mass. */
  charge?: number;
  coordinates?: Record<string, CoordinateSpec>;
  normalModes?: NormalModesSpec;
  potential: SurfaceSpec;
  dipole?: { x?: SurfaceSpec; y?: SurfaceSpec; z?: SurfaceSpec };
  /** The degree at which the potential's Taylor series in normal coordinates is cut; `exact` leaves it unexpanded. */
  order?: Quantity;
  /** With `order: exact`, the energy above the minimum at which the potential is capped. */
  ceiling?: Quantity;
  /** Whether to include the vibrational angular momentum term: true or false, or a formula that gives 1 or 0. */
  coriolis?: boolean | Quantity;
  /** The same for the Watson term. */
  watson?: boolean | Quantity;
  /** The degree of the inverse inertia in those terms. */
  inertiaOrder?: Quantity;
  /** Multiplies the geometry in the inertia alone, as to give a force field the measured bond lengths. */
  inertiaScale?: Quantity;
  /** The most modes that one of those terms may couple. */
  kineticModes?: Quantity;
}

export interface PerturbationSpec {
  /** `none` gives plain VPT2, with degenerate levels alone mixed. */
  resonances?: "treated" | "none";
  /** The largest gap between harmonic levels in Fermi resonance. */
  window?: Quantity;
  /** The least value of Martin's test for a Fermi resonance. */
  threshold?: Quantity;
  /** Lists every level of up to this many quanta, in place of the lowest levels. */
  quanta?: number;
}

export interface MoleculeKeys {
  molecule?: MoleculeSpec;
  vpt2?: PerturbationSpec;
}

const three = z.tuple([count, count, count]);
const four = z.tuple([count, count, count, count]);
const rows = z.optional(z.array(numbers));
const text = z.optional(z.string());
const choice = z.union([z.boolean(), z.number(), z.string()]);
const surface = z.union([
  expression,
  z.strictObject({ unit: text, of: z.optional(z.array(z.string())), monomials: rows, derivatives: rows }),
]);

export const moleculeKeys = {
  molecule: optional(
    z.strictObject({
      atoms: z.optional(
        z.array(
          z.strictObject({
            element: text,
            mass: maybe,
            spin: z.optional(z.number().check(z.gte(0), z.multipleOf(0.5))),
            position: z.tuple([quantity, quantity, quantity]),
          }),
        ),
      ),
      unit: optional(z.string(), "Of the positions."),
      charge: z.optional(z.number()),
      coordinates: optional(
        named(
          z.union([
            z.string(),
            z.strictObject({ distance: z.tuple([count, count]) }),
            z.strictObject({ angle: three }),
            z.strictObject({ cosine: three }),
            z.strictObject({ dihedral: four }),
            z.strictObject({ outOfPlane: four }),
          ]),
        ),
        "Internal coordinates, and formulas of them.",
      ),
      normalModes: z.optional(
        z.strictObject({
          unit: text,
          frequencies: numbers,
          vectors: rows,
          masses: z.optional(z.array(quantity)),
          rotationalConstants: z.optional(z.tuple([z.number(), z.number(), z.number()])),
          zeta: z.optional(z.array(z.tuple([z.enum(["x", "y", "z"]), count, count, z.number()]))),
        }),
      ),
      potential: described(surface, "A formula or a polynomial, in Cartesian, internal or normal coordinates."),
      dipole: z.optional(z.strictObject({ x: z.optional(surface), y: z.optional(surface), z: z.optional(surface) })),
      order: optional(quantity, 'The degree of the Taylor series of the potential, or "exact".'),
      ceiling: maybe,
      coriolis: optional(choice, "Include the vibrational angular momentum term."),
      watson: optional(choice, "Include the Watson term."),
      inertiaOrder: optional(quantity, "The degree of the inverse inertia in those terms."),
      inertiaScale: optional(quantity, "Multiplies the geometry in the inertia alone."),
      kineticModes: optional(quantity, "The most modes that one of those terms may couple."),
    }),
    "A molecule, from which the modes and the Hamiltonian are built.",
  ),
  vpt2: optional(
    z.strictObject({
      resonances: z.optional(z.enum(["treated", "none"])),
      window: maybe,
      threshold: maybe,
      quanta: optional(count, "List every level of up to this many quanta, in place of the lowest."),
    }),
    "Settings of vibrational perturbation theory.",
  ),
};
