// True errors of runs to a tolerance, and how near their estimates come.

import { existsSync, readFileSync } from "node:fs";
import { parse } from "yaml";
import { type Job, type Result, run } from "../src/index.ts";
import { chainError, largestDifference, oscillatorChain, randomVibronic } from "../test/tolerance/models.ts";
import type { Check } from "./harness/check.ts";
import { CASES, PYRAZINE_4, SHARED, trueError } from "./tolerance/cases.ts";

const TOLERANCES = [1e-2, 1e-3, 1e-4];

export default async function* (): AsyncGenerator<Check> {
  const ratios: number[] = [];
  async function check(
    name: string,
    job: Job,
    tolerance: number,
    errorOf: (result: Result) => number,
    source: string,
    method?: string,
  ): Promise<Check> {
    const result = await run(job, { tolerance, method });
    const [value, estimate] = [errorOf(result), result.error?.estimate ?? Number.NaN];
    // The grid's error is below that of the tables, so only a tree's can be set beside its estimate.
    if (result.method === "tree") ratios.push(estimate / value);
    return {
      name: `${name}, by ${result.method}, estimate ${estimate.toExponential(1)}`,
      value,
      reference: 0,
      tolerance,
      source,
    };
  }
  for (let seed = 1; seed <= 20; seed++) {
    const job = randomVibronic(seed);
    const exact = await run(job, { method: "grid", tolerance: 1e-7 });
    for (const tolerance of TOLERANCES) {
      yield check(
        `random vibronic model ${seed}`,
        job,
        tolerance,
        (result) => largestDifference(result, exact),
        "the full grid",
        "tree",
      );
    }
  }
  yield check(
    "100 oscillators, shuffled",
    oscillatorChain(100, 4, 1),
    1e-3,
    (result) => chainError(100, result),
    "closed form",
  );
  const pyrazine = parse(readFileSync(new URL("../examples/pyrazine-4.yaml", import.meta.url), "utf8"));
  for (const { name, job, reference, source } of [
    { name: "pyrazine, 4 modes", job: pyrazine, reference: PYRAZINE_4, source: "the full basis" },
    ...CASES,
  ]) {
    if (!existsSync(SHARED + reference.file)) yield { name, skipped: `../shared/${reference.file} is absent` };
    else
      for (const tolerance of TOLERANCES)
        yield check(name, job, tolerance, (result) => trueError(result, reference), source);
  }
  const near = ratios.filter((ratio) => ratio > 0.1 && ratio < 10).length / ratios.length;
  yield {
    name: `share of ${ratios.length} estimates within 10 times of the true error`,
    value: near,
    reference: 1,
    tolerance: 0.1,
    source: "the runs above",
  };
}
