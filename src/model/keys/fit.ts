// Potentials that are not products. See docs/potentials.md.

import * as z from "zod/mini";
import type { Expression, Quantity } from "../job.ts";
import { described, expression, named, numbers, optional, quantity } from "./common.ts";

/** A table on a product grid. Its points are given as `axes`, or are the grid points of `modes`. */
export interface Surface {
  axes?: number[][];
  modes?: string[];
  /** The last axis runs fastest. */
  values: number[];
}

export interface FitSpec {
  /**
   * By default `potfit`, and `cross` where the grid is too large for that. `td-dvr` and `cdvr` make no fit: the method
   * `mctdh` evaluates the potential as it goes.
   */
  method?: "potfit" | "cross" | "td-dvr" | "cdvr";
  /** The largest error of the potential. Without it, it follows from the job's tolerance. */
  tolerance?: Quantity;
  /** The numbers of natural potentials, in place of a tolerance. */
  orders?: Record<string, Quantity>;
  /** The mode that is not expanded. */
  contract?: string;
  /** Positive functions of one mode each, by which the error is multiplied. */
  weights?: Record<string, Expression>;
  /** The relevant region: where an energy, as a function of the coordinates, is below a value. */
  region?: { of: Expression; below: Quantity };
  /** Cuts the potential to clusters of this many modes, or groups. */
  nMode?: Quantity;
  /** Modes that the n-mode expansion counts as one. */
  groups?: string[][];
  /** Where modes stand while they are not displaced. Without it, at their mean in the start. */
  reference?: Record<string, Quantity>;
}

/** One POTFIT. Its errors are weighted, and count within the relevant region. */
export interface FitReport {
  modes: string[];
  contracted: string;
  /** How many natural potentials of each other mode are used. */
  orders: Record<string, number>;
  terms: number;
  largest: number;
  rms: number;
  /** Of `rms`, from the neglected natural weights. */
  bound?: number;
  /** Of a cross approximation: how many values it took. Its errors are those at sample points. */
  evaluations?: number;
}

export interface FitKeys {
  surfaces?: Record<string, Surface>;
  fit?: FitSpec;
}

export const isQuadrature = (fit?: FitSpec): boolean => fit?.method === "td-dvr" || fit?.method === "cdvr";

const modeNames = z.array(z.string());

export const fitKeys = {
  surfaces: optional(
    named(
      z.strictObject({
        axes: optional(z.array(numbers), "The points along each argument."),
        modes: optional(modeNames, "In place of axes: the modes at whose grid points the values stand."),
        values: described(numbers, "The last axis runs fastest."),
      }),
    ),
    "Tables on product grids, which expressions use as name(x, y).",
  ),
  fit: optional(
    z.strictObject({
      method: z.optional(z.enum(["potfit", "cross", "td-dvr", "cdvr"])),
      tolerance: optional(quantity, "The largest error of the potential. Without it, it follows from the job's."),
      orders: optional(named(quantity), "The numbers of natural potentials, in place of a tolerance."),
      contract: optional(z.string(), "The mode that is not expanded."),
      weights: optional(named(expression), "Positive functions of one mode each, by which the error is multiplied."),
      region: optional(
        z.strictObject({ of: expression, below: quantity }),
        "The relevant region: where an energy is below a value.",
      ),
      nMode: optional(quantity, "Cuts the potential to clusters of this many modes, or groups."),
      groups: optional(z.array(modeNames), "Modes that the n-mode expansion counts as one."),
      reference: optional(named(quantity), "Where modes stand while they are not displaced."),
    }),
    "How potentials that are not products are treated, by the methods that need products.",
  ),
};
