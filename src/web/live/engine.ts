// A page's worker. It is kept between runs that follow each other closely, as a slider's do, and ended when idle.

import type { Remote } from "comlink";
import { connect } from "../../../bindings/worker.ts";
import { errorOf } from "../protocol.ts";
import type { Input, Outcome, PageListener, PageRunner, RunOrder, Service, Update, Verdict } from "./messages.ts";

const IDLE_MILLISECONDS = 4000;
/** A worker that is this slow to leave its task is ended, and the next task gets a new one. */
const PATIENCE_MILLISECONDS = 250;

export const wasCancelled = (error: unknown): boolean => (error as Error | undefined)?.name === "AbortError";

const cancellation = (): Error => new DOMException("The run was cancelled.", "AbortError");

export class Engine {
  #worker: { remote: Remote<PageRunner>; stop(): void } | undefined;
  #task: { reject(error: Error): void; onUpdate?(update: Update): void } | undefined;
  /** Settles when the worker has left its task, or has been ended. */
  #free: Promise<void> = Promise.resolve();
  #release: (() => void) | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #held = false;

  /** Both take the place of any task under way, which rejects as cancelled. */
  check(input: Input): Promise<Verdict> {
    return this.#ask("check", input);
  }

  run(order: RunOrder, onUpdate: (update: Update) => void): Promise<Outcome> {
    return this.#ask("run", order, onUpdate);
  }

  /** Starts the worker while the job is still being fetched. */
  warm(): void {
    if (this.#worker) return;
    void this.#connected().serve("hold", this.#held);
    this.#stopAfter(IDLE_MILLISECONDS);
  }

  #connected(): Remote<PageRunner> {
    const listener: PageListener = { update: (update) => this.#task?.onUpdate?.(update) };
    this.#worker ??= connect<PageRunner>(listener, (reason) => this.end(new Error(`The job's worker died: ${reason}`)));
    return this.#worker.remote;
  }

  #ask<Value>(name: keyof Service, argument: unknown, onUpdate?: (update: Update) => void): Promise<Value> {
    this.cancel();
    return new Promise((resolve, reject) => {
      const task: { reject: typeof reject; onUpdate?: typeof onUpdate } = { reject };
      this.#task = task;
      const begin = async (): Promise<void> => {
        await this.#free;
        if (this.#task !== task) return;
        clearTimeout(this.#timer);
        task.onUpdate = onUpdate;
        const remote = this.#connected();
        this.#free = new Promise((release) => {
          this.#release = release;
        });
        this.hold(this.#held);
        const answer = await remote.serve(name, argument);
        this.#release?.();
        this.#release = undefined;
        if (this.#task === task) this.#task = undefined;
        // After a fault in a kernel, its memory is not to be trusted.
        if ("failure" in answer && answer.failure.kind === "kernel") this.#stop();
        else this.#stopAfter(IDLE_MILLISECONDS);
        if ("failure" in answer) reject(errorOf(answer.failure));
        else resolve(answer.value as Value);
      };
      begin().catch((error) => this.end(error));
    });
  }

  hold(held: boolean): void {
    this.#held = held;
    if (this.#release) void this.#worker?.remote.serve("hold", held);
  }

  cancel(): void {
    const task = this.#task;
    this.#task = undefined;
    task?.reject(cancellation());
    if (!this.#release || !task) return;
    void this.#worker?.remote.serve("cancel");
    this.#stopAfter(PATIENCE_MILLISECONDS);
  }

  #stopAfter(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#stop(), milliseconds);
  }

  #stop(): void {
    clearTimeout(this.#timer);
    this.#worker?.stop();
    this.#release?.();
    this.#worker = this.#release = undefined;
  }

  /** Frees the worker and its memory at once. */
  end(reason = cancellation()): void {
    this.#task?.reject(reason);
    this.#task = undefined;
    this.#stop();
  }
}
