// The stand-in solute in its solvent: static disorder, and the coupled level from a thermal start.

import type { Result } from "../src/model/result.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";
import { example } from "./trajectories/models.ts";

const source = "a separate program with the same model";
const bright = ({ populations }: Pick<Result, "populations">): number[] => populations?.[0].slice(1) ?? [];

export default async function* (): AsyncGenerator<Check> {
  const given = await example("solvent");
  const job = { ...given, propagate: { until: "200 fs", every: "50 fs" } };
  const levels = [
    { level: "static", reference: [0.8528, 0.7839, 0.7469, 0.7431], error: 0, trajectories: 1000 },
    { level: "coupled", reference: [0.464, 0.324, 0.3, 0.279], error: 0.005, trajectories: 400 },
  ] as const;
  for (const { level, reference, error, trajectories } of levels) {
    const result = await run({ ...job, solvent: job.solvent && { ...job.solvent, level } }, { trajectories });
    const tolerance = 4 * Math.hypot(error, Math.min(...bright(result.standardErrors ?? {}))) + 0.002;
    yield { name: `${level}, ${trajectories} snapshots`, value: bright(result), reference, tolerance, source };
  }

  // The same normal distribution by the trapezoidal rule.
  const sums = [0, 0, 0, 0];
  for (let deviate = -4.5; deviate <= 4.5; deviate += 0.03) {
    const result = await run({ ...job, solvent: { states: "dark", gap: `${0.157 + 0.155 * deviate} eV` } });
    const weight = (0.03 * Math.exp((-deviate * deviate) / 2)) / Math.sqrt(2 * Math.PI);
    for (const [at, value] of bright(result).entries()) sums[at] += weight * value;
  }
  yield { name: "static, by quadrature", value: sums, reference: levels[0].reference, tolerance: 1e-3, source };
}
