// A chain of coupled oscillators, whose answer is a closed form: cost against its length and the order of its modes.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chainError, oscillatorChain } from "../../test/tolerance/models.ts";
import { measureProcess, PSITREE, ratio, type SuiteOptions, type Table } from "../harness.ts";

export default async function ({ quick }: SuiteOptions): Promise<Table[]> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-chain-"));
  const [short, long] = quick ? [10, 30] : [100, 1000];
  const rows: Table["rows"] = [];
  try {
    for (const [modes, seed] of [[short], [short, 1], [long, 1]]) {
      const file = join(folder, "chain.json");
      writeFileSync(file, JSON.stringify(oscillatorChain(modes, 4, seed)));
      const { seconds, megabytes, stdout } = await measureProcess([
        ...PSITREE,
        "run",
        file,
        "--tolerance",
        "1e-2",
        "--threads",
        "1",
        "--json",
      ]);
      const result = JSON.parse(stdout);
      const first = ratio(seconds, Number(rows[0]?.seconds ?? seconds));
      rows.push({
        modes,
        order: seed ? "random" : "along the chain",
        seconds,
        "of the first": first,
        megabytes,
        error: chainError(modes, result),
        estimate: result.error.estimate,
      });
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return [{ title: "A chain of oscillators to a tolerance of 1e-2, on one thread", rows }];
}
