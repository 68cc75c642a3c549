// Node, Deno and Bun. Only Node's kind of worker can be kept from holding the process alive in all three.

import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { type MessagePort, parentPort, Worker } from "node:worker_threads";
import type { Endpoint } from "comlink";
import type { Host, OnDeath, Thread } from "./host.ts";

function watched(worker: Worker, onDeath: OnDeath): Thread {
  let over = false;
  const died = (reason: string): void => {
    if (!over) onDeath(reason);
    over = true;
  };
  worker.on("error", (error) => died(error.message));
  worker.on("exit", (status) => died(`it exited with status ${status}`));
  return {
    stop() {
      over = true;
      void worker.terminate();
    },
  };
}

function endpointOf(port: Worker | MessagePort): Endpoint {
  return {
    postMessage: (message, transfer) => port.postMessage(message, transfer as ArrayBuffer[]),
    addEventListener: (_, listener) => port.on("message", (data) => (listener as (event: unknown) => void)({ data })),
    removeEventListener: () => port.removeAllListeners("message"),
  };
}

export const host: Host = {
  cores: availableParallelism,

  async compile(build) {
    const file =
      build === "shared"
        ? new URL("../wasm/kernels-shared.wasm", import.meta.url)
        : new URL("../wasm/kernels.wasm", import.meta.url);
    return new WebAssembly.Module(readFileSync(file));
  },

  startHelper(source, workerData, onDeath) {
    const script = `import("node:worker_threads").then(({ workerData }) => (${source})(workerData));`;
    // The process's own flags may name loaders, which a helper has no use for.
    const worker = new Worker(script, { eval: true, workerData, execArgv: [], env: {} });
    const thread = watched(worker, onDeath);
    worker.unref();
    return thread;
  },

  startWorker(onDeath) {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { execArgv: [] });
    return { ...watched(worker, onDeath), endpoint: endpointOf(worker) };
  },

  parent: () => endpointOf(parentPort as MessagePort),
};
