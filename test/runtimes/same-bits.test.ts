// The real programs, each against this process. Only verify.test.ts looks at the shipped fingerprints.

import { beforeAll, expect, test } from "vitest";
import { RUNTIMES } from "../../bench/runtimes/runtimes.ts";
import { run } from "../../src/index.ts";
import { verify } from "../../src/run/verify.ts";
import { build, SLOW, SMALL_JOB } from "./built.ts";

const THREADS = [1, 2, 3, 8];
const expected = { cases: {}, job: "" };

beforeAll(async () => {
  build();
  for await (const { name, fingerprint, failure } of verify(1)) {
    expect(failure).toBeUndefined();
    expected.cases[name] = fingerprint;
  }
  expected.job = (await run(SMALL_JOB)).fingerprint;
});

// Where there are no threads, asking for eight must simply give one.
const program = (counts) => `
  import { readJob, run } from "psitree";
  import { verify } from "checkup";
  export default async () => {
    const job = await readJob(${JSON.stringify(JSON.stringify(SMALL_JOB))}, { name: "job.yaml" });
    const { fingerprint } = await run(job);
    const passes = [];
    for (const count of ${JSON.stringify(counts)}) {
      const verdicts = [];
      for await (const verdict of verify(count)) verdicts.push(verdict);
      passes.push(verdicts);
    }
    return { fingerprint, passes };
  };`;

for (const runtime of RUNTIMES) {
  const counts = runtime.threads ? THREADS : [8];
  const title = runtime.threads ? `${THREADS.join(", ")} threads` : "the unshared build";
  test(`${runtime.name} gives the same bits on ${title}`, SLOW, async ({ skip }) => {
    skip(runtime.missing !== undefined, runtime.missing);
    const { fingerprint, passes } = await runtime.execute(program(counts));
    expect(fingerprint).toBe(expected.job);
    expect(passes).toHaveLength(counts.length);
    passes.forEach((verdicts, pass) => {
      const threads = runtime.threads ? counts[pass] : 1;
      const found = Object.fromEntries(
        verdicts.map((verdict) => [verdict.name, verdict.failure ?? verdict.fingerprint]),
      );
      expect(found, `${threads} threads`).toEqual(expected.cases);
      expect(verdicts[0].threads).toBe(threads);
      expect(verdicts.some(({ forked }) => forked)).toBe(threads > 1);
    });
  });
}
