// Potentials that are known only by cross approximation.

import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { distance } from "../../src/model/distance.ts";

const names = (count) => Array.from({ length: count }, (_, k) => `x${k}`);

/** Unit oscillators, each coupled to the next, in a function that nothing can look into. */
function hiddenChain(count, points) {
  const x = names(count);
  const V = (...q) => q.reduce((sum, value, k) => sum + (value * value) / 2 + 0.23 * value * (q[k - 1] ?? 0), 0);
  const job = {
    modes: Object.fromEntries(x.map((name) => [name, { basis: "oscillator", points }])),
    hamiltonian: [...x.map((name) => `p(${name})^2 / 2`), `V(${x.join(", ")})`],
    start: { modes: { x0: "exp(-(x0 - 0.6)^2 / 2)" } },
    expectations: { x: "x0" },
    propagate: { until: 1, every: 0.5 },
    tolerance: 5e-3,
  };
  const path = (t) =>
    x.reduce((sum, _, k) => {
      const angle = (Math.PI * (k + 1)) / (count + 1);
      return sum + (1.2 / (count + 1)) * Math.sin(angle) ** 2 * Math.cos(Math.sqrt(1 + 0.46 * Math.cos(angle)) * t);
    }, 0);
  return { job, functions: { V }, path };
}

const SMALL = {
  states: 2,
  modes: Object.fromEntries(names(3).map((name) => [name, { basis: "oscillator", points: 10 }])),
  hamiltonian: [
    ...names(3).map((x) => `(p(${x})^2 + ${x}^2) / 2`),
    "(0.7 - 0.1 * i) / sqrt(4 + (x0 - 0.5)^2 + x1^2 + 0.6 * x2^2) * |1><1| + 0.3 * (|1><2| + |2><1|)",
  ],
  start: { state: 1 },
  propagate: { until: 2, every: 0.5 },
};

describe("cross approximation of a potential", { timeout: 120_000 }, () => {
  test.each(["tree", "tt-soft"])("lets %s run on a grid of 1e9 points", async (method) => {
    const { job, functions, path } = hiddenChain(9, 10);
    const result = await run(job, { method, functions, threads: 1 });
    expect(result.warnings.join()).toContain("cross approximation");
    for (const [at, t] of result.time.entries())
      expect(Math.abs(result.expectations.x.re[at] - path(t))).toBeLessThan(5e-3);
    if (method === "tree") expect(result.fit[0].evaluations).toBeLessThan(1e5);
  });

  test.each([{}, { contract: "x0" }, { weights: { x1: "exp(-x1^2 / 8)" } }])(
    "agrees with the grid, given %j",
    async (keys) => {
      const job = { ...SMALL, fit: { method: "cross", tolerance: 1e-5, ...keys }, tree: { rank: 8, step: 0.25 } };
      const [result, exact] = [await run(job, { threads: 1 }), await run(job, { method: "grid" })];
      expect(result.fit.map(({ contracted }) => contracted)).toEqual(new Array(2).fill(keys.contract ?? "x2"));
      expect(result.fit[0].largest + result.fit[1].largest).toBeLessThan(1e-5);
      expect(result.fit[0].terms).toBeLessThan(50);
      expect(distance(result, exact)).toBeLessThan(4e-5);
    },
  );

  test("takes no region", () =>
    expect(
      run({ ...SMALL, fit: { method: "cross", region: { of: "x0", below: 1 } } }, { method: "tree" }),
    ).rejects.toThrow('fit.region: Cross approximation takes no "region"'));
});
