// The trajectory-guided basis against exact wave packets: pyrazine, and a warm spin-boson model.

import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";
import { example, spinBoson } from "./trajectories/models.ts";

export default async function* (): AsyncGenerator<Check> {
  const source = "the method grid";
  const job = { ...(await example("pyrazine-3")), propagate: { until: "30 fs", every: "2 fs" } };
  const exact = await run(job, { method: "grid", tolerance: 1e-5 });
  const guided = await run({ ...job, guided: { functions: 1000 } }, { method: "guided-basis", trajectories: 100 });
  const [value = [], reference = []] = [guided, exact].map(({ populations }) => populations?.[1]);
  yield { name: "pyrazine, 1000 Gaussians, populations", value, reference, tolerance: 0.05, source };
  const [own, other] = [guided, exact].map(({ autocorrelation }) => autocorrelation ?? { re: [], im: [] });
  const gaps = own.re.map((re, at) => Math.hypot(re - other.re[at], own.im[at] - other.im[at]));
  yield {
    name: "pyrazine, 1000 Gaussians, autocorrelation",
    value: gaps,
    reference: gaps.map(() => 0),
    tolerance: 0.05,
    source,
  };

  const bath = spinBoson("c", 3);
  const modes = Object.entries(bath.modes ?? {}).map(([name, spec]) => [name, { ...spec, points: 32 }]);
  const warm = { ...bath, modes: Object.fromEntries(modes), propagate: { until: 3, every: 0.5 } };
  const doubled = await run(warm, { method: "tree", tolerance: 2e-3 });
  const mixed = await run({ ...warm, guided: { functions: 150, samples: 200 } }, { method: "guided-basis" });
  yield {
    name: "three warm modes, 200 coherent states",
    value: mixed.populations?.[0] ?? [],
    reference: doubled.populations?.[0] ?? [],
    tolerance: 4 * Math.max(...(mixed.standardErrors?.populations?.[0] ?? [])) + 0.002,
    source: "the method tree, on the thermofield's doubled modes",
  };
}
