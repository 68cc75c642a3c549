// The three MCTDH integrators at one accuracy, and the tree method on the same star.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readJob } from "../../src/formats/read.ts";
import { distance } from "../../src/model/distance.ts";
import type { Job } from "../../src/model/job.ts";
import { run } from "../../src/run/run.ts";
import { ROOT, ratio, type SuiteOptions, type Table, time } from "../harness.ts";

const COUNTS = { q10a: 10, q6a: 14, q1: 6, q9a: 6 };
const ACCURACY = 1e-4;

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const job = await readJob(readFileSync(join(ROOT, "examples/pyrazine-4.yaml")));
  const options = { threads: 1, until: quick ? "4 fs" : "30 fs" };
  const exact = await run(job, { ...options, method: "grid", tolerance: 1e-6 });
  const groups = Object.entries(COUNTS).map(([modes, functions]) => ({ modes, functions }));
  const cases: [string, Partial<Job>][] = (["single", "multi"] as const).flatMap((sets) =>
    (["splitting", "cmf", "vmf"] as const).map((integrator): [string, Partial<Job>] => [
      `${sets}-set, ${integrator}`,
      { mctdh: { groups, sets, integrator, accuracy: ACCURACY } },
    ]),
  );
  cases.push([
    "tree, as a star",
    { tree: { shape: groups.map(({ modes, functions }) => ({ rank: functions, of: [modes] })) } },
  ]);
  const rows = [];
  let first = 0;
  for (const [name, keys] of cases) {
    const { seconds, value } = await time(() => run({ ...job, ...keys }, options), 1);
    first ||= seconds;
    rows.push({ case: name, seconds, "vs the first": ratio(seconds, first), error: distance(value, exact) });
  }
  const counts = Object.values(COUNTS).join(", ");
  yield {
    title: `MCTDH on 4-mode pyrazine to ${options.until}`,
    rows,
    notes: [`Counts ${counts}; accuracy ${ACCURACY}; one thread. Times include the run that estimates the error.`],
  };
}
