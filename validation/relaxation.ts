// Lanczos and improved relaxation on water, and MCTDH with nearly empty functions on the Henon-Heiles potential.

import { readFileSync } from "node:fs";
import { readJob } from "../src/formats/read.ts";
import type { Job } from "../src/model/job.ts";
import type { Result } from "../src/model/result.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";

const WAVENUMBERS = 219474.63137;
/** The zero-point energy, and the band origins above it. */
const WATER = [4634.76516, 1594.6589, 3151.4946, 3657.1112, 3755.8306];

const bands = ({ levels = [] }: Result): number[] =>
  levels.map(({ energy }, index) => WAVENUMBERS * (energy - (index > 0 ? levels[0].energy : 0)));

function correlationError({ autocorrelation: a }: Result, { autocorrelation: b }: Result): number {
  return a && b ? Math.max(...a.re.map((re, i) => Math.hypot(re - b.re[i], a.im[i] - b.im[i]))) : Number.NaN;
}

const oscillator = { basis: "oscillator", points: 30 } as const;
const henonHeiles: Job = {
  modes: { x: oscillator, y: oscillator },
  hamiltonian: "(p(x)^2 + x^2 + p(y)^2 + y^2)/2 + 0.111803*(x^2*y - y^3/3)",
  start: { modes: { x: "exp(-(x - 1)^2/2)", y: "exp(-(y - 1)^2/2)" } },
  propagate: { until: 10, every: 0.5 },
};

export default async function* (): AsyncGenerator<Check> {
  const water = await readJob(readFileSync(new URL("../examples/water-radau.yaml", import.meta.url)));
  const source = "PJT2 surface, converged variational levels";
  const onGrid = await run(water, { method: "lanczos" });
  yield { name: "water, lanczos", value: bands(onGrid), reference: WATER, tolerance: 1e-3, unit: "cm-1", source };
  const relaxed = await run(water, { method: "relaxation", tolerance: "0.01 cm-1" });
  yield {
    name: "water, block relaxation on a POTFIT",
    value: bands(relaxed),
    reference: WATER,
    tolerance: 0.01,
    unit: "cm-1",
    source,
  };

  const exact = await run(henonHeiles, { method: "grid" });
  const errorWith = async (mctdh: Job["mctdh"]): Promise<number> =>
    correlationError(await run({ ...henonHeiles, mctdh }), exact);
  const six = await errorWith({ functions: 6 });
  for (const [integrator, regularisation] of [
    ["splitting", 1e-8],
    ["vmf", 1e-8],
    ["vmf", 1e-9],
    ["cmf", 1e-8],
    ["cmf", 1e-9],
  ] as const) {
    yield {
      name: `Henon-Heiles, 10 functions from a product, ${integrator}, regularisation ${regularisation}`,
      value: await errorWith({ functions: 10, integrator, regularisation }),
      reference: 0,
      tolerance: six,
      source: "the full grid; the tolerance is the error with 6 functions",
    };
  }
}
