// What a second thread gains on large jobs, and what it costs on small jobs and on a busy machine.

import { spawn } from "node:child_process";
import { availableParallelism } from "node:os";
import { chain } from "../../src/run/verify/jobs.ts";
import { measureProcess, ratio, type SuiteOptions, type Table } from "../harness.ts";

/** A job or an example's name, and the options of its run. */
type Case = [job: object | string, options?: object];

/** In a new process, so that starting the helpers and warming up the engine are part of the time. */
async function timeRun([job, options]: Case, threads: number): Promise<{ seconds: number; fingerprint: string }> {
  const read =
    typeof job === "string" ? `await readJob(readFileSync("examples/${job}.yaml"))` : `${JSON.stringify(job)}`;
  const program = `
    import { readFileSync } from "node:fs";
    import { readJob, run } from "psitree";
    const job = ${read};
    const start = performance.now();
    const { fingerprint } = await run(job, ${JSON.stringify({ ...options, threads })});
    console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, fingerprint }));`;
  return JSON.parse((await measureProcess([process.execPath, "--input-type=module", "--eval", program])).stdout);
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

async function compare(cases: Record<string, Case>, repeats: number): Promise<Table["rows"]> {
  const rows = [];
  for (const [name, task] of Object.entries(cases)) {
    const times: number[][] = [[], []];
    const fingerprints = new Set<string>();
    for (let turn = 0; turn < 2 * repeats; turn++) {
      const { seconds, fingerprint } = await timeRun(task, 1 + (turn % 2));
      times[turn % 2].push(seconds);
      fingerprints.add(fingerprint);
    }
    if (fingerprints.size > 1) throw new Error(`The bits of "${name}" depend on the threads.`);
    const [one, two] = times.map(median);
    rows.push({
      job: name,
      "1 thread (s)": one,
      "2 threads (s)": two,
      "1 / 2": ratio(one, two),
      "2 / 1": ratio(two, one),
    });
  }
  return rows;
}

const pyrazine = (gridUntil: string, treeUntil: string): Record<string, Case> => ({
  [`pyrazine, 4 modes, full grid, ${gridUntil}`]: ["pyrazine-4", { method: "grid", until: gridUntil }],
  [`pyrazine, 24 modes, tree, ${treeUntil}`]: ["pyrazine-24", { until: treeUntil }],
});

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const repeats = quick ? 1 : 3;
  const notes = ["The median time of `run` in a new process, with the two counts taken in turn."];
  const short = quick ? pyrazine("2 fs", "5 fs") : pyrazine("4 fs", "20 fs");
  yield { title: "Large jobs", rows: await compare(quick ? short : pyrazine("10 fs", "60 fs"), repeats), notes };

  const propagate = { until: 20, every: 0.2 };
  const small: Record<string, Case> = {
    "1 mode, 64 points": [chain(1, 64, { method: "grid", propagate })],
    "2 modes, 24² points": [chain(2, 24, { method: "grid", propagate })],
    "3 modes, 12³ points": [chain(3, 12, { method: "grid", propagate })],
    "6 modes, tree of rank 6": [chain(6, 10, { method: "tree", tree: { rank: 6, step: 0.5 }, propagate })],
  };
  yield { title: "Small jobs", rows: await compare(small, quick ? 1 : 9) };

  // Each ends with this process, should it be killed.
  const spin = `for (;;) { for (const end = Date.now() + 200; Date.now() < end; ); process.kill(${process.pid}, 0); }`;
  const rivals = Array.from({ length: availableParallelism() }, () => spawn(process.execPath, ["--eval", spin]));
  try {
    yield { title: "With a spinning process on every core", rows: await compare(short, repeats) };
  } finally {
    for (const rival of rivals) rival.kill();
  }
}
