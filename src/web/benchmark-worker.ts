// The worker behind benchmark.html.

import { startThreads } from "../../bindings/instance.ts";
import type { Measurement } from "./benchmark.ts";
import { benchmark, verify } from "./checkup.ts";

export type Report = { cases: number; differing: string[] } | { measurement: Measurement } | { ending: string };

const report = (message: Report): void => postMessage(message);

try {
  const verdicts = [];
  for await (const verdict of verify()) verdicts.push(verdict);
  report({ cases: verdicts.length, differing: verdicts.filter(({ matches }) => !matches).map(({ name }) => name) });
  for (const threads of new Set([1, await startThreads()])) {
    for await (const measurement of benchmark(threads)) report({ measurement });
  }
  report({ ending: "Done." });
} catch (error) {
  report({ ending: `Stopped by ${error}` });
}
