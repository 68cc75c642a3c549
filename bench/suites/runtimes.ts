// The same suite on every runtime that is found.

import { availableParallelism } from "node:os";
import type { Measurement } from "../../src/web/benchmark.ts";
import { ratio, type SuiteOptions, type Table } from "../harness.ts";
import { RUNTIMES } from "../runtimes/runtimes.ts";

const program = (counts: number[], repeats: number): string => `
  import { benchmark } from "checkup";
  export default async () => {
    const found = [];
    for (const threads of ${JSON.stringify(counts)}) {
      for await (const measurement of benchmark(threads, ${repeats})) found.push(measurement);
    }
    return found;
  };`;

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const found: (Measurement & { runtime: string })[] = [];
  const notes = RUNTIMES.flatMap(({ name, missing }) => (missing ? [`Left out: ${name}. ${missing}.`] : []));
  for (const { name, missing, threads, execute } of RUNTIMES) {
    if (missing) continue;
    const counts = [...new Set([1, threads && !quick ? availableParallelism() : 1])];
    const measurements = await execute<Measurement[]>(program(counts, quick ? 1 : 4));
    found.push(...measurements.map((measurement) => ({ ...measurement, runtime: name })));
  }
  const cases = [...new Set(found.map(({ name }) => name))];
  const rows = cases.flatMap((name) => {
    const ofCase = found.filter((measurement) => measurement.name === name).sort((a, b) => a.threads - b.threads);
    return ofCase.map(({ runtime, threads, seconds, gigaflops, fingerprint }) => ({
      case: name,
      runtime,
      threads,
      ms: 1000 * seconds,
      "GFLOP/s": gigaflops,
      "time / Node's": ratio(seconds, ofCase.find((first) => first.threads === threads)?.seconds),
      fingerprint: fingerprint.slice(0, 12),
    }));
  });
  const differing = cases.filter(
    (name) => new Set(found.filter((one) => one.name === name).map(({ fingerprint }) => fingerprint)).size > 1,
  );
  yield { title: "One suite on every runtime", rows, notes };
  if (differing.length > 0) throw new Error(`The fingerprints differ in: ${differing.join("; ")}.`);
}
