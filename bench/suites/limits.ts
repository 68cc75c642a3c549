// Whether time and memory grow no faster than the input: each kind at a large usual size, and at ten times that.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { texts } from "../../test/heidelberg/inputs.ts";
import { measureProcess, PSITREE, ratio, type SuiteOptions, type Table } from "../harness.ts";

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");
const modesOf = (term: number): number[] => [1, 50, 2500].map((unit) => 1 + (Math.floor(term / unit) % 50));

const WELL = "modes: { x: { basis: oscillator, points: 8 } }\nhamiltonian: p(x)^2 + x^2\n";
const SHORT = "propagate: { until: 1 }\n";
const oscillators = (count: number): string =>
  `modes:\n${lines(count, (k) => `  q${k + 1}: { basis: oscillator, points: 6 }`)}`;

/** What is counted, its usual number, the command, and the files, of which the first is given to it. */
const CASES: [string, number, string, (count: number) => Record<string, string>][] = [
  [
    "parameters",
    10_000,
    "check",
    (n) => ({ "a.yaml": `${WELL}${SHORT}parameters:\n${lines(n, (k) => `  a${k}: 1`)}` }),
  ],
  [
    "numbers in a table",
    50_000,
    "check",
    (n) => ({ "a.yaml": `${WELL}${SHORT}tables: { f: { values: [${"0.123456789, ".repeat(n)}1] } }` }),
  ],
  [
    "terms in YAML",
    10_000,
    "check",
    (n) => ({
      "a.yaml": `${oscillators(50)}${SHORT}hamiltonian:\n${lines(n, (k) => `  - ${k + 1} cm-1 * q${modesOf(k).join(" * q")}`)}`,
    }),
  ],
  [
    "modes",
    1000,
    "check",
    (n) => ({
      "a.yaml": `${oscillators(n + 1)}${SHORT}hamiltonian:\n${lines(n, (k) => `  - number(q${k + 1}) + q${k + 1} * q${k + 2} / 9`)}`,
    }),
  ],
  [
    "terms in an operator file",
    5000,
    "check",
    (n) =>
      texts({
        parameters: lines(n, (k) => `c${k} = 0.001, ev`),
        hamiltonian: `modes | x\n1.0 | KE\n${lines(n, (k) => `c${k} | q^${2 + (k % 4)}`)}`,
      }),
  ],
  ["output times", 10_000, "run", (n) => ({ "a.yaml": `${WELL}propagate: { until: ${n / 100}, every: 0.01 }` })],
];

export default async function ({ quick }: SuiteOptions): Promise<Table[]> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-limits-"));
  const rows = [];
  try {
    for (const [what, usual, command, filesOf] of CASES) {
      const count = quick ? usual / 10 : usual;
      const runs = [];
      for (const files of [filesOf(count), filesOf(10 * count)]) {
        for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
        const words = [command, Object.keys(files)[0], ...(command === "run" ? ["-w"] : [])];
        runs.push(await measureProcess([...PSITREE, ...words], { cwd: folder }));
      }
      const [small, large] = runs;
      rows.push({
        input: `${10 * count} ${what}`,
        seconds: large.seconds,
        "over a tenth's": ratio(large.seconds, small.seconds),
        megabytes: large.megabytes,
        "over a tenth's memory": ratio(large.megabytes, small.megabytes),
      });
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return [{ title: "Ten times the usual size", rows, notes: ["Whole processes: `check`, or for output times `run`."] }];
}
