// Pages and their workers. URLs are relative to dist/browser, and written out in the form that bundlers look for.

import type { Endpoint } from "comlink";
import type { Host, OnDeath, Thread } from "./host.ts";

/** A page's main thread, a worklet and a service worker may not wait, and only an isolated page may share memory. */
const mayFork = (): boolean =>
  globalThis.crossOriginIsolated && "DedicatedWorkerGlobalScope" in globalThis && "Worker" in globalThis;

function watched(worker: Worker, onDeath: OnDeath): Thread {
  worker.addEventListener("error", (event) => {
    event.preventDefault();
    onDeath(event.message || "its script could not be loaded");
  });
  worker.addEventListener("messageerror", () => onDeath("a message could not be read"));
  return { stop: () => worker.terminate() };
}

const scripts = new Map<string, string>();

function workerOf(script: string, options?: WorkerOptions): Worker {
  const url = scripts.get(script) ?? URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  scripts.set(script, url);
  return new Worker(url, options);
}

function jobWorker(): Worker {
  const here = new URL(import.meta.url);
  if (here.origin === location.origin) return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  // A worker's script must come from the page's origin, but what it imports may come from a CDN.
  return workerOf(`import ${JSON.stringify(new URL("worker.js", here))};`, { type: "module" });
}

export const host: Host = {
  cores: () => navigator.hardwareConcurrency || 1,

  async compile(build) {
    const url =
      build === "shared"
        ? new URL("../../wasm/kernels-shared.wasm", import.meta.url)
        : new URL("../../wasm/kernels.wasm", import.meta.url);
    const response = await fetch(url);
    if (!response.ok) throw new Error(`The kernels could not be loaded from ${url}: status ${response.status}.`);
    // Not streamed, since many static servers give Wasm the wrong media type.
    return WebAssembly.compile(await response.arrayBuffer());
  },

  startHelper: mayFork()
    ? (source, data, onDeath) => {
        const worker = workerOf(`onmessage = ({ data }) => (${source})(data);`);
        worker.postMessage(data);
        return watched(worker, onDeath);
      }
    : undefined,

  startWorker:
    "Worker" in globalThis
      ? (onDeath) => {
          const worker = jobWorker();
          return { ...watched(worker, onDeath), endpoint: worker };
        }
      : undefined,

  parent: () => globalThis as Endpoint,
};
