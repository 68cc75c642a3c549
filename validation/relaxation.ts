// Lanczos on water, improved relaxation on CH3CN, and MCTDH with nearly empty functions on the Henon-Heiles potential.

import { existsSync, readFileSync } from "node:fs";
import { readJob } from "../src/formats/read.ts";
import type { Job } from "../src/model/job.ts";
import type { Result } from "../src/model/result.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";

const WAVENUMBERS = 219474.63137;
/** The zero-point energy, and the band origins above it. */
const WATER = [4634.76516, 1594.6589, 3151.4946, 3657.1112, 3755.8306];

const CH3CN = 9837.4067;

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

  const table = new URL("../../shared/models/ch3cn/qff.dat", import.meta.url);
  if (existsSync(table)) {
    const job = await readJob(readFileSync(table), { set: { points: 8 } });
    const zeroPoint = async (functions: number): Promise<number> => {
      const groups = [
        [1, 3],
        [2, 4],
        [5, 6],
        [7, 8],
        [9, 10],
        [11, 12],
      ].map((pair) => ({ modes: pair.map((k) => `q${k}`) }));
      return bands(await run({ ...job, levels: 1, mctdh: { groups, functions } }))[0];
    };
    const [field, few, more] = [
      bands(await run({ ...job, levels: 1, mctdh: { functions: 1 } }))[0],
      await zeroPoint(3),
      await zeroPoint(5),
    ];
    const unit = "cm-1";
    yield {
      name: "CH3CN, one function a mode",
      value: field,
      reference: 9858.38903,
      tolerance: 1e-3,
      unit,
      source: "VSCF",
    };
    yield {
      name: "CH3CN, 5 functions a pair of modes: the zero-point energy lies between the converged one and that of 3",
      value: more,
      reference: (CH3CN + few) / 2,
      tolerance: (few - CH3CN) / 2,
      unit,
      source: "converged variational level",
    };
  } else yield { name: "CH3CN by improved relaxation", skipped: "the force field is absent" };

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
