import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { range, seriesDistance } from "./dense.ts";

const FLIP = "(|1><2| + |2><1|)";
const twoLevels = (hamiltonian, propagate) => ({ states: 2, modes: {}, hamiltonian, propagate });
const METHODS = [
  ["the grid", { method: "grid" }, 1e-8],
  ["a tree", { tree: { rank: 4 } }, 1e-2],
];

/** Each with its area. They are short, and far from the times at which anything else happens. */
const PULSES = [
  ["Gaussian", "10 * exp(-((t - 62.3) / 0.05)^2)", 0.5 * Math.sqrt(Math.PI)],
  ["power of ten", "10^(-(t - 62.3)^2)", Math.sqrt(Math.PI / Math.LN10)],
  ["hyperbolic secant", "0.2 / cosh((t - 62.3) / 1.1)", 0.22 * Math.PI],
  ["Lorentzian", "0.005 / (0.0004 + (t - 62.3)^2)", (Math.atan(62.3 / 0.02) + Math.atan(37.7 / 0.02)) / 4],
  ["pair of tanh", "0.3 * (tanh(t - 62.3) - tanh(t - 64.3))", 1.2],
  ["pair of steps", "7 * step(t - 62.3) * step(62.4 - t)", 0.7],
  ["step of a distance", "7 * step(0.05 - abs(t - 62.3))", 0.7],
  ["step of a parabola", "7 * step((t - 62.3) * (62.4 - t))", 0.7],
  ["parabolic", "0.5 * max(0, 1 - (t - 62.3)^2)", 2 / 3],
  ["squared sine", "sin(pi * (t - 62.3) / 2)^2 * step(t - 62.3) * step(64.3 - t)", 1],
];

describe.each(METHODS)("on %s", (_, settings, accuracy) => {
  async function expectUpperPopulation(job, exact) {
    const result = await run({ ...job, ...settings });
    const error = seriesDistance(result.populations[1], result.time.map(exact));
    expect(error).toBeLessThan(accuracy);
    expect(error).toBeLessThan(2 * result.error.estimate + 1e-10);
  }

  test.each(PULSES)("no step jumps over a short pulse: %s", (_, field, area) =>
    expectUpperPopulation(twoLevels(`${field} * ${FLIP}`, { until: 100, every: 100 }), (t) =>
      t > 0 ? Math.sin(area) ** 2 : 0,
    ),
  );

  test("a rotating field gives Rabi's formula, from any start time", () =>
    expectUpperPopulation(
      twoLevels("1.3 * |2><2| + 0.2 * (exp(1.1 * i * t) * |1><2| + exp(-1.1 * i * t) * |2><1|)", {
        from: -3,
        until: 17,
        every: 5,
      }),
      (t) => 0.8 * Math.sin(Math.sqrt(0.05) * (t + 3)) ** 2,
    ));

  test("a detuned pulse gives the formula of Rosen and Zener", () =>
    expectUpperPopulation(
      twoLevels(`0.7 * |2><2| + 0.4 / cosh(t / 1.1) * ${FLIP}`, { from: -30, until: 30, every: 60 }),
      (t) => (t > 0 ? (Math.sin(0.44 * Math.PI) / Math.cosh(0.385 * Math.PI)) ** 2 : 0),
    ));

  test("a field that rises from zero moves a start that is at rest", () =>
    expectUpperPopulation(
      twoLevels(`3e-5 * t^2 * ${FLIP}`, { until: 40, every: 40 }),
      (t) => Math.sin(1e-5 * t ** 3) ** 2,
    ));

  test("a kink whose argument only touches zero is passed", () =>
    expectUpperPopulation(
      twoLevels(`0.03 * abs((t - 2.7)^2) * ${FLIP}`, { until: 4, every: 4 }),
      (t) => Math.sin(0.01 * ((t - 2.7) ** 3 + 2.7 ** 3)) ** 2,
    ));

  test("two coupled, driven oscillators follow their classical paths", async () => {
    const mode = { basis: "oscillator", points: 14 };
    const result = await run({
      modes: { x: mode, y: mode },
      hamiltonian: "(p(x)^2 + p(y)^2 + x^2 + y^2) / 2 + 0.21 * x * y - 0.13 * cos(0.6 * t) * x",
      expectations: { y: "y" },
      propagate: { until: 5, every: 1 },
      ...settings,
    });
    const normal = (square, t) => (0.13 * (Math.cos(0.6 * t) - Math.cos(Math.sqrt(square) * t))) / (square - 0.36);
    const path = range(6).map((t) => (normal(1.21, t) - normal(0.79, t)) / 2);
    expect(seriesDistance(result.expectations.y.re, path)).toBeLessThan(accuracy);
  });
});
