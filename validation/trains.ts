// tt-soft on the Heidelberg inputs for pyrazine, and the spectrum of Greene and Batista from its autocorrelation.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Job, type Result, readJob, run, spectrum } from "../src/index.ts";
import { FEMTOSECOND } from "../src/model/units.ts";
import type { Check } from "./harness/check.ts";
import { PYRAZINE_4, PYRAZINE_24, SHARED, trueError } from "./tolerance/cases.ts";

function input(path: string): Promise<Job> {
  const name = `${SHARED}corpus/${path}`;
  const beside = (other: string): string => join(dirname(name), other);
  const files = (other: string) => (existsSync(beside(other)) ? readFileSync(beside(other)) : undefined);
  return readJob(readFileSync(name), { name, files });
}

/** With the paper's window and damping, and scaled as there to a largest value of 1. */
async function lineShape(autocorrelation: Result["autocorrelation"]): Promise<number[]> {
  const options = { from: "1.4 eV", to: "3.4 eV", points: 401, damping: "150 fs" };
  const { intensity } = await spectrum({ autocorrelation }, options);
  const top = Math.max(...intensity);
  return intensity.map((value) => value / top);
}

export async function spectrumCheck({ autocorrelation }: Result): Promise<Check> {
  const rows = readFileSync(SHARED + PYRAZINE_24.file, "utf8")
    .split("\n")
    .filter((line) => /^\s*\d/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));
  const [time, re, im] = [0, 2, 3].map((column) => rows.map((row) => row[column] * (column ? 1 : 2 * FEMTOSECOND)));
  // The table is so sparse that its spectrum repeats every 2.07 eV, so ours is taken from the same times.
  const own = autocorrelation ?? { time: [], re: [], im: [] };
  const picked = (values: number[]): number[] => time.map((t) => values[own.time.findIndex((at) => at > t - 1e-6)]);
  const [value, reference] = [
    await lineShape({ time, re: picked(own.re), im: picked(own.im) }),
    await lineShape({ time, re, im }),
  ];
  return { name: "its spectrum", value, reference, tolerance: 0.05, source: "a tree of rank 96" };
}

export default async function* (): AsyncGenerator<Check> {
  if (!existsSync(`${SHARED}corpus`)) return yield { name: "tt-soft on pyrazine", skipped: "the inputs are absent" };
  const method = "tt-soft";
  for (const tolerance of [1e-2, 1e-3]) {
    const value = trueError(await run(await input("pyrazine-4/p4+.inp"), { method, tolerance }), PYRAZINE_4);
    yield {
      name: `4 modes to 120 fs, asked for ${tolerance}`,
      value,
      reference: 0,
      tolerance,
      source: "the full grid",
    };
  }
  const result = await run(await input("pyrazine-24/pyr24-ml.inp"), { method, tolerance: 0.05, until: "60 fs" });
  const value = trueError(result, PYRAZINE_24);
  yield { name: "24 modes to 60 fs", value, reference: 0, tolerance: 0.05, source: "a tree of rank 96" };
  yield await spectrumCheck(result);
}
