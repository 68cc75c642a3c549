// The settings of the split-operator method on trains. See docs/trains.md.

import * as z from "zod/mini";
import type { Quantity } from "../job.ts";
import { optional, quantity } from "./common.ts";

export interface TtSoftSpec {
  /** The modes along the train; `el` is the electronic one. */
  order?: string[];
  /** The cap on every bond. */
  rank?: Quantity;
  /** Each bond keeps the Schmidt values above it, and a few more. */
  threshold?: Quantity;
  step?: Quantity;
  /** The order of the step's error. */
  splitting?: 2 | 4;
}

export interface TtSoftKeys {
  ttSoft?: TtSoftSpec;
}

export const ttSoftKeys = {
  ttSoft: optional(
    z.strictObject({
      order: optional(z.array(z.string()), "The modes along the train. Without it, it follows from the couplings."),
      rank: optional(quantity, "The cap on every bond."),
      threshold: optional(quantity, "Each bond keeps the Schmidt values above it, and a few more."),
      step: optional(quantity, "The longest time step."),
      splitting: optional(z.literal([2, 4]), "The order of the step's error."),
    }),
    "Settings of the method tt-soft.",
  ),
};
