// The script of benchmark.html.

import type { Report } from "./benchmark-worker.ts";

function show(id: string, text: string): void {
  document.getElementById(id)?.replaceChildren(text);
}

show(
  "isolation",
  crossOriginIsolated
    ? `The page is cross-origin isolated, so it can use all ${navigator.hardwareConcurrency} cores.`
    : "The page is not cross-origin isolated, so it runs on one thread.",
);

const worker = new Worker(new URL("./benchmark-worker.js", import.meta.url), { type: "module" });
worker.onerror = (event) => show("state", `The worker failed: ${event.message ?? "it could not be loaded"}.`);
worker.onmessage = ({ data }: MessageEvent<Report>) => {
  if ("ending" in data) {
    show("state", data.ending);
    worker.terminate();
  } else if ("cases" in data) {
    const { cases, differing } = data;
    show(
      "verdict",
      differing.length > 0
        ? `These cases differ: ${differing.join(", ")}.`
        : `All ${cases} cases give the shipped bits.`,
    );
  } else {
    const { name, threads, seconds, gigaflops, fingerprint } = data.measurement;
    const row = document.querySelector("tbody")?.insertRow();
    for (const text of [name, threads, (1000 * seconds).toFixed(2), gigaflops?.toFixed(1), fingerprint.slice(0, 16)]) {
      row?.insertCell().append(String(text ?? "–"));
    }
  }
};
