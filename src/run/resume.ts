// Going on from a checkpoint.

import type { Frame, Result } from "../model/result.ts";
import type { Checkpoint, Keeping } from "./checkpoint/keeper.ts";
import type { RunOptions } from "./options.ts";
import { finish, type Hooks, running } from "./run.ts";

/** All other options are those of the run that made the checkpoint. */
export type ResumeOptions = Pick<
  RunOptions,
  | "until"
  | "threads"
  | "timeLimit"
  | "functions"
  | "solvent"
  | "signal"
  | "onFrame"
  | "onProgress"
  | "onCheckpoint"
  | "checkpointEvery"
>;

export async function* resumed(
  from: Checkpoint,
  given: ResumeOptions,
  keeping: Keeping = {},
  hooks: Hooks = {},
): AsyncGenerator<Frame, Result, void> {
  const { Keeper } = await import("./checkpoint/keeper.ts");
  const { until = from.options.until, threads, timeLimit, functions, signal, checkpointEvery } = given;
  const { onFrame, onProgress, onCheckpoint, solvent } = given;
  if (from.result && until === from.options.until) return from.result;
  const options: RunOptions = {
    ...{ ...from.options, until, threads, timeLimit, functions, signal, checkpointEvery },
    ...{ onFrame, onProgress, onCheckpoint, solvent },
  };
  const keeper = new Keeper(from.job, options, { notes: from.notes, ...keeping, from });
  return yield* running(from.job, options, { ...hooks, keeper });
}

/** Takes a run from one of its checkpoints to its end, or to another. The result is that of an unbroken run. */
export async function resume(checkpoint: Uint8Array, options: ResumeOptions = {}): Promise<Result> {
  const { readCheckpoint } = await import("./checkpoint/keeper.ts");
  return finish(resumed(await readCheckpoint(checkpoint, "checkpoint"), options));
}
