// tt-soft beside the tree, on the Heidelberg inputs for pyrazine.

import { existsSync } from "node:fs";
import { PYRAZINE_4, PYRAZINE_24, SHARED, trueError } from "../../validation/tolerance/cases.ts";
import { measureProcess, PSITREE, ratio, type SuiteOptions, type Table } from "../harness.ts";

const CASES = [
  { input: "pyrazine-4/p4+.inp", tolerance: 1e-2, reference: PYRAZINE_4 },
  { input: "pyrazine-4/p4+.inp", tolerance: 1e-3, reference: PYRAZINE_4 },
  { input: "pyrazine-24/pyr24-ml.inp", tolerance: 0.05, reference: PYRAZINE_24 },
];

export default async function ({ quick }: SuiteOptions): Promise<Table[]> {
  const title = "Pyrazine to 60 fs, on two threads";
  if (!existsSync(`${SHARED}corpus`)) return [{ title, rows: [], notes: ["Skipped: it needs ../shared."] }];
  const rows: Table["rows"] = [];
  for (const { input, tolerance, reference } of quick ? CASES.slice(0, 1) : CASES) {
    let tree: number | undefined;
    for (const method of ["tree", "tt-soft"]) {
      const flags = ["--method", method, "--tolerance", `${tolerance}`, "--until", "60fs", "--threads", "2", "--json"];
      const { seconds, megabytes, stdout } = await measureProcess([
        ...PSITREE,
        "run",
        `${SHARED}corpus/${input}`,
        ...flags,
      ]);
      const result = JSON.parse(stdout);
      tree ??= seconds;
      const errors = { error: trueError(result, reference), estimate: result.error.estimate };
      rows.push({ input, tolerance, method, seconds, "of tree": ratio(seconds, tree), megabytes, ...errors });
    }
  }
  return [{ title, rows, notes: ["Whole processes, with all the coarser runs."] }];
}
