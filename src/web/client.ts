// Runs jobs off the calling thread. Each has a worker and a memory of its own, which end with it: so jobs cannot
// disturb each other, and cancelling need not wait for a kernel to return.

import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Frame, Result } from "../model/result.ts";
import type { RunOptions } from "../run/options.ts";
import { errorOf, type Listener, type Runner } from "./protocol.ts";

/** `run`, in a worker. Frames and progress reach the callbacks while it is under way. */
export async function runInWorker(job: Job, options: RunOptions = {}): Promise<Result> {
  const { signal, onFrame, onProgress, ...settings } = options;
  if (Object.keys(settings.functions ?? {}).length > 0 || settings.solvent) {
    throw new InputError(
      "Functions cannot be sent to a worker. Use run(), here or in a worker of your own.",
      "functions",
    );
  }
  if (options.onCheckpoint)
    throw new InputError("A worker makes no checkpoints. Use run(), here or in a worker of your own.", "onCheckpoint");
  const { connect, unpack } = await import("../../bindings/worker.ts");
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    let over = false;
    const end = (): void => {
      over = true;
      signal?.removeEventListener("abort", abort);
      worker.stop();
    };
    const fail = (error: unknown): void => {
      end();
      reject(error);
    };
    const abort = (): void => fail(signal?.reason);
    const deliver = (callback: () => void): void => {
      try {
        if (!over) callback();
      } catch (error) {
        fail(error);
      }
    };
    const listener: Listener = {
      frame: (frame) => deliver(() => onFrame?.(unpack(frame))),
      progress: (progress) => deliver(() => onProgress?.(progress)),
    };
    const worker = connect<Runner>(listener, (reason) => fail(new Error(`The job's worker died: ${reason}`)));
    signal?.addEventListener("abort", abort);
    worker.remote.run(job, settings).then(
      (packed) => {
        const ending = unpack(packed);
        if ("failure" in ending) return fail(errorOf(ending.failure));
        end();
        resolve(ending.result);
      },
      (error: Error) =>
        fail(
          error.name === "DataCloneError"
            ? new InputError(`A job and its options must be plain data: ${error.message}`)
            : error,
        ),
    );
  });
}

/** `frames`, in a worker. The worker does not wait for frames to be taken; leaving the loop stops it. */
export async function* framesInWorker(job: Job, options: RunOptions = {}): AsyncGenerator<Frame, Result, void> {
  const { signal } = options;
  signal?.throwIfAborted();
  const cancel = new AbortController();
  const abort = (): void => cancel.abort(signal?.reason);
  signal?.addEventListener("abort", abort);
  const waiting: Frame[] = [];
  let wake: (() => void) | undefined;
  let over = false;
  const onFrame = (frame: Frame): void => {
    options.onFrame?.(frame);
    waiting.push(frame);
    wake?.();
  };
  const settled = (): void => {
    over = true;
    wake?.();
  };
  const result = runInWorker(job, { ...options, signal: cancel.signal, onFrame });
  result.then(settled, settled);
  try {
    while (waiting.length > 0 || !over) {
      if (waiting.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      for (const frame of waiting.splice(0)) {
        signal?.throwIfAborted();
        yield frame;
      }
    }
    return await result;
  } finally {
    signal?.removeEventListener("abort", abort);
    cancel.abort();
  }
}
