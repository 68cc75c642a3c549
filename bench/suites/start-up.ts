// From a program's first line to the first frame of a 1-D job, and what is loaded on the way.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { ROOT, type SuiteOptions, type Table } from "../harness.ts";
import { RUNTIMES } from "../runtimes/runtimes.ts";

const JOB = {
  modes: { x: { basis: "fourier", points: 256, from: -20, to: 20 } },
  hamiltonian: "p(x)^2 / 2 + 2 * exp(-x^2)",
  start: { modes: { x: { gaussian: { centre: -8, width: 1, momentum: 2 } } } },
  propagate: { until: 4, every: 0.05 },
};

const PROGRAM = `
  export default async () => {
    const start = performance.now();
    const { frames } = await import("psitree");
    const imported = performance.now() - start;
    await frames(${JSON.stringify(JOB)}).next();
    const milliseconds = performance.now() - start;
    const paths = (performance.getEntriesByType?.("resource") ?? []).map(({ name }) => new URL(name).pathname);
    return { imported, milliseconds, files: paths.filter((path) => /^.(dist|wasm)/.test(path)) };
  };`;

interface Start {
  imported: number;
  milliseconds: number;
  files: string[];
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const rows = [];
  for (const { name, missing, execute } of RUNTIMES) {
    if (missing) continue;
    const starts: Start[] = [];
    // A browser that has only just been launched is still busy with itself.
    const settle = /Chromium|Firefox/.test(name) ? "await new Promise((resolve) => setTimeout(resolve, 4000));" : "";
    while (starts.length < (quick ? 1 : 5)) starts.push(await execute(settle + PROGRAM));
    const { imported, milliseconds, files } = starts.sort((a, b) => a.milliseconds - b.milliseconds)[
      starts.length >> 1
    ];
    const bytes = files.reduce((sum, path) => sum + gzipSync(readFileSync(join(ROOT, path))).length, 0);
    rows.push({
      runtime: name,
      "import (ms)": imported,
      "first frame (ms)": milliseconds,
      "gzipped (kB)": bytes / 1000 || undefined,
    });
  }
  const notes = [
    "A packet on 256 points meets a barrier. Medians of new processes and new browser profiles; pages load over the loopback interface.",
  ];
  yield { title: "Start to first frame", rows, notes };
}
