// What a client and its worker say to each other.

import { type Fault, KernelError } from "../../bindings/errors.ts";
import type { Packed } from "../../bindings/worker.ts";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Frame, Progress, Result } from "../model/result.ts";
import type { RunOptions } from "../run/options.ts";

/** Structured cloning would lose an error's class and fields. */
export type Failure =
  | ({ kind: "input" } & Pick<InputError, "message" | "reason" | "path" | "file" | "line">)
  | { kind: "kernel"; fault: Fault; message: string }
  | { kind: "other"; name: string; message: string; stack?: string };

export type Ending = { result: Result } | { failure: Failure };

export interface Runner {
  run(job: Job, options: Omit<RunOptions, "signal" | "onFrame" | "onProgress">): Promise<Packed<Ending>>;
}

export interface Listener {
  frame(frame: Packed<Frame>): void;
  progress(progress: Progress): void;
}

export function failureOf(error: unknown): Failure {
  if (error instanceof KernelError) return { kind: "kernel", fault: error.fault, message: error.message };
  if (error instanceof InputError) {
    const { message, reason, path, file, line } = error;
    return { kind: "input", message, reason, path, file, line };
  }
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  return { kind: "other", name, message, stack };
}

export function errorOf(failure: Failure): Error {
  if (failure.kind === "kernel") return new KernelError(failure.fault, failure.message);
  const { kind, ...fields } = failure;
  return Object.assign(kind === "input" ? new InputError("") : new Error(), fields);
}
