// The built library, as docs/library.md describes it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { measureProcess, ROOT } from "../../bench/harness.ts";
import { chunksHelped, startThreads } from "../../bindings/instance.ts";
import * as library from "../../src/index.ts";
import { JOB_CASES } from "../../src/run/verify/jobs.ts";
import { build, SLOW } from "./built.ts";

const manual = readFileSync(join(ROOT, "docs/library.md"), "utf8");

beforeAll(build);

test("the manual's examples run", SLOW, async () => {
  const examples = [...manual.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  expect(examples.length).toBeGreaterThan(2);
  for (const code of examples) {
    const { stdout } = await measureProcess([process.execPath, "--input-type=module", "--eval", code]);
    expect(stdout).toMatch(/\d\.\d{6}/);
    expect(stdout).not.toMatch(/undefined|NaN/);
  }
});

test("the manual names every export", () => {
  expect(Object.keys(library).filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("runs that take turns keep their own thread counts, and their bits", async () => {
  const job = { ...JOB_CASES["grid-chain"], propagate: { until: 4, every: 0.25 } };
  await startThreads(3);
  const runs = [1, 3].map((threads) => ({ steps: library.frames(job, { threads }), helped: 0, step: undefined }));
  while (!runs[0].step?.done) {
    for (const run of runs) {
      const before = chunksHelped();
      run.step = await run.steps.next();
      run.helped += chunksHelped() - before;
    }
  }
  expect(runs[0].helped).toBe(0);
  expect(runs[1].helped).toBeGreaterThan(0);
  expect(runs[1].step.value.fingerprint).toBe(runs[0].step.value.fingerprint);
});
