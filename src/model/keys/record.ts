// What a run records beyond the basics, how it is written, and the stored wave functions that it starts from.

import * as z from "zod/mini";
import type { ProductSpec, Quantity } from "../job.ts";
import { count, maybe, modeFunction, named, numbers, optional, quantity } from "./common.ts";

/** A tensor of a stored wave function. */
export interface StoredTensor {
  /** A mode's name, or the number of a bond, which stands at exactly two tensors. */
  legs: (string | number)[];
  shape: number[];
  /** Little-endian doubles in base 64, row-major: all real parts, then all imaginary parts if there are any. */
  data: string;
}

/** A tree of tensors; a full grid is a tree of one. As JSON, it is the `restart` file. See docs/results.md. */
export interface StoredWavefunction {
  format: "psitree-restart";
  version: 1;
  /** Real time; 0 after a relaxation. */
  time: number;
  /** Each mode's grid, `el` included if there are several states. */
  modes: Record<string, number[]>;
  tensors: StoredTensor[];
  /**
   * What correlation functions need to go on: the time of the start, whether C(2t) comes from psi(t) alone, and the
   * start itself if any of them needs it.
   */
  origin?: { time: number; mirrored: boolean; tensors?: StoredTensor[] };
}

export interface RestartSpec {
  /** A `restart` file or its folder, relative to the job's file. `readJob` replaces it with `wavefunction`. */
  file?: string;
  wavefunction?: StoredWavefunction;
  weight?: Quantity;
  /** Pairs [stored state from 1, this job's state]. States that are not listed are dropped. */
  states?: [number, string | number][];
}

/** A product of one-mode functions, normalised, or a stored wave function as it is. With no keys, the start. */
export type ReferenceSpec = ProductSpec & RestartSpec;

export interface RecordSpec {
  /** Overlaps <reference|psi(t)>. */
  cross?: Record<string, ReferenceSpec>;
  /** Of each mode; `bonds`: of each bond of the method's tree or each combined mode. */
  naturalPopulations?: boolean | "bonds";
  /** Each mode's mean and spread, in position and in basis index or momentum. */
  moments?: boolean;
  /** Modes, or pairs of modes; `true` for every mode. */
  densities?: boolean | (string | string[])[];
  /** What each absorber takes up; with a range of energies, also for each energy. */
  flux?: boolean | { from: Quantity; to: Quantity; points?: number };
  /** The last wave function. */
  wavefunction?: boolean;
  /** What the files of `output.heidelberg` need. The command sets it. */
  diagnostics?: boolean;
}

export const HEIDELBERG_FILES = [
  "auto",
  "output",
  "expectation",
  "cross",
  "eigval",
  "rlx_info",
  "log",
  "op.log",
  "steps",
  "speed",
  "timing",
  "check",
  "gridpop",
] as const;

export interface HeidelbergOutput {
  /** Those that a run cannot make are left out. `output`, `check` and `gridpop` record what they need. */
  files: (typeof HEIDELBERG_FILES)[number][];
  /** `expectation` has no imaginary columns. */
  realOnly?: boolean;
  /** The energy unit of `rlx_info`, and an energy to subtract there. */
  rlxUnit?: string;
  rlxShift?: Quantity;
}

export interface OutputSpec {
  /** Where the command writes without `--out`, relative to the working directory. */
  folder?: string;
  /** Units of tables and plots. The result itself is always in atomic units. */
  time?: "fs" | "ps" | "au";
  energy?: "eV" | "cm-1" | "au";
  heidelberg?: HeidelbergOutput;
  /** The command takes up the run in the folder, as with `-c`; of this job, only the end time counts. */
  continuation?: boolean;
}

export interface RecordKeys {
  record?: RecordSpec;
  output?: OutputSpec;
  /** Stored wave functions whose normalised sum is the start. Of `start`, only `apply` may stand beside it. */
  restart?: RestartSpec | RestartSpec[];
  /** The last wave function of a run of this job, which goes on from there: not normalised, and with `start` set aside. */
  resume?: StoredWavefunction;
}

const tensors = z.array(z.strictObject({ legs: z.array(quantity), shape: z.array(count), data: z.string() }));

export const storedWavefunction = z.strictObject({
  format: z.literal("psitree-restart"),
  version: z.literal(1),
  time: z.number(),
  modes: named(numbers),
  tensors,
  origin: z.optional(z.strictObject({ time: z.number(), mirrored: z.boolean(), tensors: z.optional(tensors) })),
});

const restartKeys = {
  file: optional(z.string(), "A restart file, or the folder of a run."),
  wavefunction: z.optional(storedWavefunction),
  weight: maybe,
  states: optional(z.array(z.tuple([count, quantity])), "Pairs [stored state from 1, this job's state]."),
};
const restart = z.strictObject(restartKeys);
const flag = (description: string): z.ZodMiniOptional<z.ZodMiniBoolean> => optional(z.boolean(), description);

export const recordKeys = {
  record: optional(
    z.strictObject({
      cross: optional(
        named(z.strictObject({ state: maybe, modes: z.optional(named(modeFunction)), ...restartKeys })),
        "References for cross-correlations; {} is the start.",
      ),
      naturalPopulations: optional(z.union([z.boolean(), z.literal("bonds")]), "Of each mode, or of each bond."),
      moments: flag("Each mode's mean and spread."),
      densities: optional(
        z.union([z.boolean(), z.array(z.union([z.string(), z.array(z.string())]))]),
        "Modes, or pairs of modes; true for every mode.",
      ),
      flux: optional(
        z.union([z.boolean(), z.strictObject({ from: quantity, to: quantity, points: z.optional(count) })]),
        "What each absorber takes up; with a range of energies, also for each energy.",
      ),
      wavefunction: flag("The last wave function."),
      diagnostics: flag("What the files in the Heidelberg layouts need. The command sets it."),
    }),
    "What to record beyond norm, energy, populations and autocorrelation.",
  ),
  output: optional(
    z.strictObject({
      folder: optional(z.string(), "Where the command writes without --out."),
      time: z.optional(z.enum(["fs", "ps", "au"])),
      energy: z.optional(z.enum(["eV", "cm-1", "au"])),
      heidelberg: optional(
        z.strictObject({
          files: z.array(z.enum(HEIDELBERG_FILES)),
          realOnly: z.optional(z.boolean()),
          rlxUnit: z.optional(z.string()),
          rlxShift: maybe,
        }),
        "Text files in the layouts of the Heidelberg MCTDH package.",
      ),
      continuation: flag("Take up the run in the output folder."),
    }),
    "The result files, and the units of tables and plots.",
  ),
  restart: optional(z.union([restart, z.array(restart)]), "Stored wave functions whose sum is the start."),
  resume: z.optional(storedWavefunction),
};
