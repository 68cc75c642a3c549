// The Henon-Heiles chain of Madsen et al. by both Hartree methods: time and memory against the number of modes.

import { join } from "node:path";
import { measureProcess, PSITREE, ROOT, type SuiteOptions, type Table } from "../harness.ts";

const LAMBDA = 0.111803;

export default async function ({ quick }: SuiteOptions): Promise<Table[]> {
  const rows: Table["rows"] = [];
  for (const method of ["tdh", "x-tdh"]) {
    let before: { modes: number; seconds: number } | undefined;
    for (const modes of quick ? [1000, 4000] : [1000, 10_000, 165_000]) {
      const file = join(ROOT, "examples/henon-heiles-chain.yaml");
      const flags = ["--set", `M=${modes}`, "--method", method, "--until", "0.5", "--threads", "1", "--json"];
      const { seconds, megabytes, stdout } = await measureProcess([...PSITREE, "run", file, ...flags]);
      const exact = modes + (2 / 3) * LAMBDA * (modes - 1);
      rows.push({
        method,
        modes,
        seconds,
        exponent: before && Math.log(seconds / before.seconds) / Math.log(modes / before.modes),
        megabytes,
        "error of the energy": Math.max(
          ...JSON.parse(stdout).energy.map((value: number) => Math.abs(value / exact - 1)),
        ),
      });
      before = { modes, seconds };
    }
  }
  const notes = ["Whole processes. The exponent is that of the time against the modes, from the row before."];
  return [{ title: "The Henon-Heiles chain to t = 0.5, on one thread", rows, notes }];
}
