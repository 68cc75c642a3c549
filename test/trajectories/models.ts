import { expect } from "vitest";
import { example } from "../../validation/trajectories/models.ts";

export { example };

export const largestGap = (values, references) => {
  expect(values.length).toBe(references.length);
  return Math.max(...values.map((value, at) => Math.abs(value - references[at])));
};

export const expectNear = (values, references, tolerance) =>
  expect(largestGap(values, references)).toBeLessThan(tolerance);

/** Within four standard errors, and `slack`. */
export const expectWithinErrors = (values, errors, references, slack = 1e-3) =>
  expect(Math.max(...references.map((value, at) => Math.abs(values[at] - value) - 4 * errors[at]))).toBeLessThan(slack);

export const oscillator = (points = 24) => ({ basis: "oscillator", points });

export const spinBoson = (keys = {}) => ({
  states: 2,
  modes: { x: oscillator(60) },
  hamiltonian: "(p(x)^2 + x^2) / 2 + (0.5 + x) * (|1><1| - |2><2|) + |1><2| + |2><1|",
  propagate: { until: 2, every: 0.5 },
  ...keys,
});

/** One trajectory of pyrazine, from a point of no symmetry. */
export async function pyrazinePoint(step, keys = {}) {
  const at = (centre, momentum) => ({ gaussian: { centre, momentum, width: Math.SQRT1_2 } });
  return {
    ...(await example("pyrazine-3")),
    start: { state: 2, modes: { q1: at(0.5, 0.2), q6a: at(-0.3, 0.1), q10a: at(0.4, -0.6) } },
    propagate: { until: "50 fs", every: "10 fs" },
    ensemble: { sampling: "centre", step: `${step} fs` },
    method: "ehrenfest",
    trajectories: 1,
    ...keys,
  };
}
