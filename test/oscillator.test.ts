import { expect, test } from "vitest";
import { run } from "../src/index.ts";

test("a displaced oscillator follows its classical path", async () => {
  const result = await run({
    modes: { x: { basis: "oscillator", points: 30, frequency: 0.7, mass: 1.3 } },
    hamiltonian: "p(x)^2 / (2*1.3) + 1.3 * 0.7^2 * x^2 / 2",
    start: { modes: { x: "exp(-1.3 * 0.7 * (x - 1.1)^2 / 2)" } },
    expectations: { x: "x" },
    propagate: { until: 10, every: 1 },
  });
  expect(result.time).toHaveLength(11);
  result.time.forEach((t, i) => {
    expect(result.expectations.x.re[i]).toBeCloseTo(1.1 * Math.cos(0.7 * t), 9);
  });
});
