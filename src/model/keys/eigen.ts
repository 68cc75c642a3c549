import * as z from "zod/mini";
import { count, optional } from "./common.ts";

/** Other things that a job with `levels` may ask for than the lowest ones. */
export interface EigenSpec {
  /**
   * Improved relaxation to one state: its number from 0, the one nearest to the last iteration's (`follow`), or the
   * one nearest to the start (`lock`).
   */
  state?: number | "follow" | "lock";
  /** The most iterations of improved relaxation. */
  iterations?: number;
  /** This many steps of the Lanczos recurrence from the start, which give levels with their weights in it. */
  steps?: number;
}

export interface EigenKeys {
  eigen?: EigenSpec;
}

export const eigenKeys = {
  eigen: optional(
    z.strictObject({
      state: optional(
        z.union([z.int().check(z.nonnegative()), z.enum(["follow", "lock"])]),
        "Relax to one state: its number from 0, or the nearest to the last iteration or to the start.",
      ),
      iterations: optional(count, "The most iterations of improved relaxation."),
      steps: optional(count, "Take this many Lanczos steps from the start, and give every level that they find."),
    }),
    "Settings of the methods lanczos and relaxation.",
  ),
};
