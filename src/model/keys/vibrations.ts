// The keys of the variational methods for levels. See docs/levels.md.

import * as z from "zod/mini";
import type { Expression, Quantity } from "../job.ts";
import { count, expression, maybe, named, optional, quantity } from "./common.ts";

/** Limits on products of one-mode functions. A product is kept if it passes all that are given. */
interface Truncation {
  /** On the sum of the quantum numbers, each times its mode's weight. */
  quanta?: Quantity;
  /** By mode; 1 for those left out. */
  weights?: Record<string, number>;
  /** On the number of excited modes. */
  excited?: Quantity;
  /** On the sum of the one-mode excitation energies. */
  energy?: Quantity;
}

/** Without a limit, or with a tolerance, the basis is selected. */
export interface VciSpec extends Truncation {
  /** The functions of each mode: those of its basis, or the modals of the VSCF ground state. */
  modals?: "basis" | "vscf";
}

export interface MfciGroup {
  modes: string[];
  /** On the sum of its components' quantum numbers. */
  quanta?: Quantity;
  /** On the sum of its components' excitation energies. */
  energy?: Quantity;
  /** On the excitation energy of the states that it hands to the next step. */
  keep?: Quantity;
}

export interface MfciStep {
  /** Each joins whole groups of the step before. A group that none names stays as it is. */
  groups?: (string[] | MfciGroup)[];
  /** For the groups that have none of their own. */
  quanta?: Quantity;
  energy?: Quantity;
  keep?: Quantity;
  /** Of the effective Hamiltonians, from 0 to 4. 1 is the mean field. */
  order?: number;
  /** The modes whose groups are spectators at orders above 1; the others give their mean field. */
  spectators?: string[];
  /** How often the step is made. Without it, until it is self-consistent. */
  repeat?: number;
  /** In the last step, a mode: the levels are those of its group's effective Hamiltonian. */
  active?: string;
}

export interface ContractedSpec {
  /** The modes of the first group; the others form the second. */
  group?: string[];
  /** How many states of each group are kept. Without it, they grow until the levels have converged. */
  keep?: [number, number];
  /** Potentials that are no products are cut off at this height above their least value. */
  ceiling?: Quantity;
}

export interface VibrationsKeys {
  /** The components of the dipole moment. With them, levels get intensities. */
  dipole?: { x?: Expression; y?: Expression; z?: Expression };
  vci?: VciSpec;
  mfci?: { steps: MfciStep[] };
  contracted?: ContractedSpec;
}

const modeNames = z.array(z.string()).check(z.minLength(1));
const limits = { quanta: maybe, energy: maybe, keep: maybe };
const component = z.optional(expression);

export const vibrationsKeys = {
  dipole: optional(
    z.strictObject({ x: component, y: component, z: component }),
    "The components of the dipole moment, for infrared intensities.",
  ),
  vci: optional(
    z.strictObject({
      quanta: optional(quantity, "The limit on the weighted sum of the quantum numbers."),
      weights: optional(named(z.number().check(z.positive())), "The weights of that sum, by mode."),
      excited: optional(quantity, "The limit on the number of excited modes."),
      energy: optional(quantity, "The limit on the sum of the one-mode excitation energies."),
      modals: optional(z.enum(["basis", "vscf"]), "The one-mode functions."),
    }),
    "The basis of vibrational configuration interaction. Without a limit, it is selected.",
  ),
  mfci: optional(
    z.strictObject({
      steps: z
        .array(
          z.strictObject({
            groups: z.optional(z.array(z.union([modeNames, z.strictObject({ modes: modeNames, ...limits })]))),
            ...limits,
            order: z.optional(z.int().check(z.gte(0), z.lte(4))),
            spectators: z.optional(modeNames),
            repeat: z.optional(count),
            active: z.optional(z.string()),
          }),
        )
        .check(z.minLength(1)),
    }),
    "The partitions of mean-field configuration interaction.",
  ),
  contracted: optional(
    z.strictObject({ group: z.optional(modeNames), keep: z.optional(z.tuple([count, count])), ceiling: maybe }),
    "The two groups of the contracted basis.",
  ),
};
