// Fitted potentials against levels that were computed without a fit.

import { existsSync, readFileSync } from "node:fs";
import { parse } from "yaml";
import { readMonomials } from "../src/formats/monomials.ts";
import { run } from "../src/index.ts";
import type { Job } from "../src/model/job.ts";
import type { Result } from "../src/model/result.ts";
import { HARTREE_IN_WAVENUMBERS } from "../src/model/units.ts";
import type { Check } from "./harness/check.ts";
import { SHARED } from "./tolerance/cases.ts";

const WATER = {
  reference: [4634.76516, 1594.6589, 3151.4946, 3657.1112, 3755.8306],
  unit: "cm-1",
  source: "PJT2 levels, computed in Radau and in normal coordinates",
};

/** The zero-point energy, and the other levels above it. */
function wavenumbers({ levels = [] }: Result): number[] {
  return levels.map(({ energy }, index) => HARTREE_IN_WAVENUMBERS * (energy - (index > 0 ? levels[0].energy : 0)));
}

async function* water(): AsyncGenerator<Check> {
  const job: Job = parse(readFileSync(new URL("../examples/water-radau.yaml", import.meta.url), "utf8"));
  const region = { of: "(valence + wall) * (1 cm-1)", below: "25000 cm-1" };
  const mctdh = { functions: 8 };
  for (const [name, keys, tolerance] of [
    ["Lanczos on the potential itself", { method: "lanczos" }, 1e-3],
    ["block relaxation on a POTFIT", { method: "relaxation", mctdh }, 0.01],
    [
      "block relaxation on a POTFIT of a region",
      { method: "relaxation", mctdh, fit: { tolerance: "1 cm-1", region } },
      0.05,
    ],
  ] as const) {
    yield { name: `water, ${name}`, value: wavenumbers(await run({ ...job, ...keys })), tolerance, ...WATER };
  }
}

/** Inside max() the polynomial is one function of nine modes, as a surface would be. */
async function* methane(): AsyncGenerator<Check> {
  const file = `${SHARED}models/ch4-lmt/normal-ff.dat`;
  if (!existsSync(file)) {
    yield { name: "methane, n-mode expansion", skipped: "the force field is absent" };
    return;
  }
  const source = { name: file, text: readFileSync(file, "utf8"), neighbour: () => undefined };
  const job = readMonomials({ ...source, set: { order: 4, points: 9 } });
  const terms = job.hamiltonian as string[];
  const operators = { V: terms.filter((term) => !term.includes("p(")) };
  const hamiltonian = [...terms.filter((term) => term.includes("p(")), "max(V, -1e9)"];
  for (const [nMode, reference] of [
    [2, 9707.2249],
    [3, 9687.2279],
  ]) {
    const result = await run({
      ...job,
      operators,
      hamiltonian,
      fit: { nMode },
      levels: 1,
      method: "vci",
      vci: { quanta: 6 },
    });
    const name = `methane, zero-point energy of the ${nMode}-mode expansion`;
    yield {
      name,
      value: wavenumbers(result)[0],
      reference,
      tolerance: 1e-3,
      unit: "cm-1",
      source: "VCI of the monomials on so many modes, 6 quanta",
    };
  }
}

export default async function* (): AsyncGenerator<Check> {
  yield* water();
  yield* methane();
}
