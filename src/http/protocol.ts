// What the handler and its client say to each other. See docs/serverless.md.

import type { Frame, Progress, Result } from "../model/result.ts";

export const CHECKPOINT_TYPE = "application/vnd.psitree.checkpoint";

export interface Problem {
  /** The HTTP status that it has, or would have had before the answer began. */
  status: number;
  message: string;
}

export type Ending = { result: Result } | { checkpoint: string } | { error: Problem };

/** An answer is lines of JSON, of which the last is an `Ending`. */
export type Line = { progress: Progress } | { frame: Frame } | Ending;

export class Refusal extends Error implements Problem {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
