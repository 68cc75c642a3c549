// The spin-boson model with a Debye bath, in the three cases of Saller and Habershon, J. Chem. Theory Comput. 11, 8 (2015).

import { existsSync, readFileSync } from "node:fs";
import { run } from "../src/index.ts";
import type { Check } from "./harness/check.ts";
import { example } from "./rates/eckart.ts";
import { SHARED } from "./tolerance/cases.ts";

const TABLE = `${SHARED}models/spin-boson/exact.dat`;
const CASES: Record<string, number>[] = [
  { wc: 1, eta: 5, beta: 1, bias: 0, rank: 44, threshold: 5e-4, accuracy: 0.003 },
  { wc: 0.25, eta: 5, beta: 5, bias: 0 },
  { wc: 5, eta: 0.5, beta: 0.5, bias: 1 },
];

export default async function* (): AsyncGenerator<Check> {
  if (!existsSync(TABLE)) return yield { name: "spin-boson", skipped: "the reference table is absent" };
  const rows = readFileSync(TABLE, "utf8")
    .split("\n")
    .filter((line) => /^\s*\d/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));
  for (const [index, set] of CASES.entries()) {
    const { expectations } = await run(await example("spin-boson"), { set });
    yield {
      name: `spin-boson, case ${"abc"[index]}: the population difference up to t = 10`,
      value: expectations?.sz.re ?? [],
      reference: rows.map((row) => row[index + 1]),
      tolerance: 0.02,
      source: "hierarchical equations of motion for the continuous bath",
    };
  }
}
