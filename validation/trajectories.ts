// Ehrenfest's method, GDTWA and MV-RPMD against what those methods converge to.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readJob } from "../src/formats/read.ts";
import type { Job } from "../src/model/job.ts";
import type { Means } from "../src/model/keys/trajectories.ts";
import { run } from "../src/run/run.ts";
import { CORPUS } from "../test-corpus/corpus.ts";
import type { Check } from "./harness/check.ts";
import { CONVERGED } from "./trajectories/converged.ts";
import { example, FS, indexOf, morse, spinBoson } from "./trajectories/models.ts";

const source = "a separate program with the same method";

interface Case {
  job: Job;
  /** Of the table's times. */
  unit?: number;
  series(means: Means): (number[] | undefined)[];
  /** The table's standard errors: for Ehrenfest's columns, then for those of GDTWA. */
  errors: number[];
}

const populations = ({ populations = [] }: Means): number[][] => populations;

async function* cases(): AsyncGenerator<[keyof typeof CONVERGED, Case]> {
  const series = (means: Means) => [means.populations?.[1], means.expectations?.q1.re];
  yield ["pyrazine", { job: await example("pyrazine-3"), unit: FS, series, errors: [0.001, 0.005, 0.0016, 0.005] }];
  const three = (ehrenfest: number, gdtwa: number) => [ehrenfest, gdtwa].flatMap((error) => [error, error, error]);
  yield [
    "benzene",
    { job: await example("benzene-cation"), unit: FS, series: populations, errors: three(0.0014, 0.0024) },
  ];
  for (const name of ["IV", "V", "VI"] as const) {
    const job = { ...(await morse(name)), ensemble: { bounds: { R: [1.5, 100] as [number, number] } } };
    yield [`morse${name}`, { job, series: populations, errors: three(0.0013, 0.0023) }];
  }
  for (const name of ["tully 1 at 8.9", "tully 1 at 10", "tully 2 at 14.1", "tully 2 at 16"] as const) {
    const [, model, , momentum] = name.split(" ");
    const job = await example(`tully-${model}`, { momentum: Number(momentum) });
    yield [name, { job, series: (means) => populations(means).slice(0, 1), errors: [0.0023, 0.0023] }];
  }
  for (const set of ["a", "b", "c"] as const)
    yield [
      `spin-boson ${set}`,
      { job: spinBoson(set), series: (means) => [means.expectations?.z.re], errors: [0.005, 0.01] },
    ];
}

/** Each difference over four combined standard errors plus 0.002. */
async function* meanFields(): AsyncGenerator<Check> {
  for await (const [name, { job, unit = 1, series, errors }] of cases()) {
    for (const [half, method] of ["ehrenfest", "gdtwa"].entries()) {
      const result = await run(job, { method, trajectories: 10_000 });
      const [means, own] = [series(result), series(result.standardErrors ?? {})];
      const value = CONVERGED[name].flatMap(([time, ...row]) =>
        means.map((values, column) => {
          const [at, place] = [indexOf(result, unit * time), half * means.length + column];
          const allowed = 4 * Math.hypot(own[column]?.[at] ?? Number.NaN, errors[place]) + 0.002;
          return ((values?.[at] ?? Number.NaN) - row[place]) / allowed;
        }),
      );
      const failed = result.ensemble?.failed ? `, ${result.ensemble.failed} failed` : "";
      yield {
        name: `${name}, ${method}${failed}: over 4 standard errors`,
        value,
        reference: value.map(() => 0),
        tolerance: 1,
        source,
      };
    }
  }
}

async function* rings(): AsyncGenerator<Check> {
  const ends = { IV: [0.35, 0.47, 0.18], V: [0.06, 0.25, 0.69], VI: [0.56, 0.28, 0.16] };
  for (const name of ["IV", "V", "VI"] as const) {
    const result = await run(await morse(name), { method: "mv-rpmd", trajectories: 1000 });
    const value = populations(result).map((series) => series[series.length - 1]);
    yield {
      name: `morse${name}, mv-rpmd, ${result.ensemble?.failed} failed`,
      value,
      reference: ends[name],
      tolerance: 0.05,
      source,
    };
  }
}

/** The first 10 fs, before the methods' own errors grow. */
async function* heidelberg(): AsyncGenerator<Check> {
  for (const [folder, name] of [
    ["pyrazine-4", "p4+.inp"],
    ["pyrazine-24", "pyr24-ml.inp"],
  ]) {
    if (!existsSync(join(CORPUS, folder))) {
      yield { name: folder, skipped: "The corpus is absent. Name its folder in PSITREE_CORPUS." };
      continue;
    }
    const files = (path: string) =>
      existsSync(join(CORPUS, folder, path)) ? readFileSync(join(CORPUS, folder, path)) : undefined;
    const job = await readJob(files(name) ?? "", { name, files });
    const exact = await run(job, { method: "tree", tolerance: 5e-3, until: "10 fs" });
    for (const method of ["ehrenfest", "gdtwa"]) {
      const result = await run(job, { method, until: "10 fs" });
      const [value, reference] = [result, exact].map((own) => populations(own)[1]);
      yield { name: `${name}, ${method}, 10 fs`, value, reference, tolerance: 0.1, source: "the method tree" };
    }
  }
}

export default async function* (): AsyncGenerator<Check> {
  yield* heidelberg();
  yield* meanFields();
  yield* rings();
}
