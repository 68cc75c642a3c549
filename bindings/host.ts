// What differs between runtimes. The source names host-node.ts; the builds for browsers and workerd put theirs in its place.

import type { Endpoint } from "comlink";

/** A thread that was started, as its starter sees it. */
export interface Thread {
  stop(): void;
}

export interface JobThread extends Thread {
  endpoint: Endpoint;
}

/** Called when a thread fails to start, or ends for any reason but `stop`. */
export type OnDeath = (reason: string) => void;

export interface Host {
  cores(): number;
  compile(build: "shared" | "unshared"): Promise<WebAssembly.Module>;
  /**
   * Calls the function whose source text is given with `data`, on a new thread that does not keep the process alive.
   * Absent where this thread cannot share memory or may not wait.
   */
  startHelper?(source: string, data: unknown, onDeath: OnDeath): Thread;
  /** Starts a thread that runs jobs. Absent where there are no workers. */
  startWorker?(onDeath: OnDeath): JobThread;
  /** In such a thread, the way to its starter. */
  parent?(): Endpoint;
}
