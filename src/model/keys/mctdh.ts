import * as z from "zod/mini";
import type { Quantity, StartSpec } from "../job.ts";
import { optional, quantity } from "./common.ts";

/** A number of single-particle functions; in a multi-set run, also one number for each electronic state. */
export type Counts = Quantity | Quantity[];

export interface GroupSpec {
  /** One mode, or several that are combined. */
  modes: string | string[];
  functions?: Counts;
}

/** Settings of the methods `mctdh` and `relaxation`. */
export interface MctdhSpec {
  /** A mode that stands in no group is a group of its own. */
  groups?: GroupSpec[];
  /** For every group that has no count of its own. Without any counts, the run finds them. */
  functions?: Counts;
  /** Whether the electronic states share their functions, as they do by default, or each has its own. */
  sets?: "single" | "multi";
  integrator?: "splitting" | "vmf" | "cmf";
  /** The error allowed in one step. */
  accuracy?: Quantity;
  /** The least natural population that `vmf` and `cmf` divide by. */
  regularisation?: Quantity;
}

export interface MctdhKeys {
  mctdh?: MctdhSpec;
  /** Further wave packets, which share their functions with `start`, the first one. */
  packets?: StartSpec[];
}

const counts = z.union([z.number(), z.string(), z.array(quantity)]);

export const mctdhKeys = {
  mctdh: optional(
    z.strictObject({
      groups: optional(
        z.array(z.strictObject({ modes: z.union([z.string(), z.array(z.string())]), functions: z.optional(counts) })),
        "Modes, alone or combined, with their numbers of single-particle functions.",
      ),
      functions: optional(counts, "The number of functions of every other group; multi-set, also one for each state."),
      sets: optional(z.enum(["single", "multi"]), "Whether each electronic state has functions of its own."),
      integrator: z.optional(z.enum(["splitting", "vmf", "cmf"])),
      accuracy: optional(quantity, "The error allowed in one step."),
      regularisation: optional(quantity, "The least natural population that vmf and cmf divide by."),
    }),
    "Settings of the methods mctdh and relaxation.",
  ),
};
