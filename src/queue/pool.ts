// Threads that run tasks, each in a memory of its own. A task that kills its thread fails alone.

import { Worker } from "node:worker_threads";
import type { Outcome, Session, Source, Task } from "../run/scan/task.ts";

export interface Order extends Pick<Session, "threads" | "checkpointEvery"> {
  source: Source;
  task: Task;
  checkpoint?: Uint8Array;
}

/** With neither, the task has stopped. An outcome travels as JSON, the form in which it is stored. */
export interface Reply {
  checkpoint?: Uint8Array;
  outcome?: string;
}

export const printOutcome = (outcome: Outcome): string => JSON.stringify(outcome);

export const hasFailed = (outcome: string): boolean => outcome.startsWith('{"failure"');

export class Pool {
  readonly #idle: Worker[] = [];
  readonly #busy = new Set<Worker>();

  /** `signal` makes each task give a last checkpoint, and then reject. */
  constructor(readonly signal: AbortSignal) {
    signal.addEventListener("abort", () => {
      for (const worker of this.#busy) worker.postMessage("stop");
    });
  }

  /** Gives the outcome as JSON. A thread is started whenever all are busy. */
  async run(order: Order, onCheckpoint: (checkpoint: Uint8Array) => void): Promise<string> {
    this.signal.throwIfAborted();
    const worker = this.#idle.pop() ?? new Worker(new URL("./task-thread.js", import.meta.url), { execArgv: [] });
    this.#busy.add(worker);
    const outcome = await new Promise<string | undefined>((resolve) => {
      const died = (cause: string): void =>
        resolve(printOutcome({ failure: { message: `The task's thread died: ${cause}`, isBadInput: false } }));
      worker.removeAllListeners("message").removeAllListeners("error").removeAllListeners("exit");
      worker.on("error", (error) => died(error.message));
      worker.on("exit", (status) => died(`it exited with status ${status}.`));
      worker.on("message", ({ checkpoint, outcome }: Reply) => {
        if (checkpoint) return onCheckpoint(checkpoint);
        this.#idle.push(worker);
        resolve(outcome);
      });
      worker.postMessage(order);
    });
    this.#busy.delete(worker);
    if (outcome === undefined) throw this.signal.reason;
    return outcome;
  }

  close(): void {
    for (const worker of [...this.#idle.splice(0), ...this.#busy]) void worker.terminate();
  }
}
