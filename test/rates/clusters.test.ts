// CC-TDSCF against the full grid where it is exact, and against a separately coded projection where it is not.

import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { distance } from "../../src/model/distance.ts";
import { withVibrations } from "../../validation/rates/eckart.ts";

const oscillator = (points) => ({ basis: "oscillator", points });
const CROSSING = {
  states: 2,
  modes: { x: oscillator(10), y: oscillator(8), z: oscillator(8) },
  hamiltonian: [
    "0.9 * (p(x)^2 + x^2) / 2 + 1.3 * (p(y)^2 + y^2) / 2 + 0.7 * (p(z)^2 + z^2) / 2",
    "0.11 * x * y + 0.07 * y * z + 0.05 * p(x) * p(z)",
    "(0.8 + 0.5 * x - 0.4 * y) * |2><2| + (0.2 + 0.23 * z) * (|1><2| + |2><1|)",
  ],
  start: { state: 2 },
  propagate: { until: 2, every: 0.5 },
};
const solve = (job, options = {}) => run(job, { threads: 1, ...options });

describe("cc-tdscf", { timeout: 120_000 }, () => {
  test.each([
    ["one cluster, which is exact", [["q1", "q2"]], [6.163e-12, 1.3366e-9]],
    ["two clusters, which are too low", [["q1"], ["q2"]], [5.93e-12, 1.2762e-9]],
  ])("gives the lowest packet's flux with %s", async (_, bath, expected) => {
    const { rates } = await solve({
      ...withVibrations(2, { points: 44, edge: 4.4, functions: 7 }),
      rate: { mode: "x", temperatures: [500], until: 700, trace: "start" },
      clusters: { system: ["x"], bath },
    });
    const { fluxFlux, fluxSide } = rates[0].correlation;
    for (const [at, value] of [fluxFlux[0], fluxSide.at(-1)].entries())
      expect(Math.abs(value / expected[at] - 1)).toBeLessThan(2e-3);
  });

  test("is exact with one cluster", async () => {
    const result = await solve({ ...CROSSING, clusters: { system: ["el", "x"], bath: [["y", "z"]] } });
    expect(result.method).toBe("cc-tdscf");
    expect(distance(result, await solve(CROSSING, { method: "grid" }))).toBeLessThan(1e-5);
  });

  test("keeps norm and energy with two, and knows its error", async () => {
    const result = await solve({ ...CROSSING, clusters: { system: ["el", "x"] } });
    for (const [at, energy] of result.energy.entries()) {
      expect(energy).toBeCloseTo(result.energy[0], 5);
      expect(result.norm[at]).toBeCloseTo(1, 5);
    }
    const error = distance(result, await solve(CROSSING, { method: "grid" }));
    expect(error).toBeGreaterThan(1e-3);
    expect(result.error.estimate).toBeGreaterThan(0.99 * error);
    expect(result.error.estimate).toBeLessThan(3 * error);
  });

  test.each([
    [{ system: ["x"], bath: [["x", "y"]] }, /clusters.bath.0/],
    [{ system: ["w"] }, /clusters.system/],
    [{ system: ["el", "x", "y", "z"] }, /without a mode outside its system/],
  ])("refuses %j", (clusters, message) =>
    expect(solve({ ...CROSSING, clusters }, { method: "cc-tdscf" })).rejects.toThrow(message),
  );
});
