// The Hartree methods against closed forms, the full grid, and tables from an independent integration (DOP853).

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readJob, run } from "../../src/index.ts";
import { distance } from "../../src/model/distance.ts";

const LAMBDA = 0.111803;
const METHODS = ["tdh", "x-tdh"];
const oscillator = (points) => ({ basis: "oscillator", points });
const WELLS = "(p(x)^2 + x^2 + p(y)^2 + y^2) / 2";
const PLANE = { modes: { x: oscillator(30), y: oscillator(30) }, expectations: { x: "x" } };
const HENON_HEILES = {
  ...PLANE,
  hamiltonian: `${WELLS} + ${LAMBDA} * (x^2 * y - y^3 / 3)`,
  start: { modes: { x: "exp(-(x - 1)^2 / 2)", y: "exp(-(y - 1)^2 / 2)" } },
  propagate: { until: 6, every: 0.5, mirror: false },
};
const BILINEAR = {
  ...PLANE,
  hamiltonian: `${WELLS} + 0.1 * x * y`,
  start: { modes: { x: "exp(-(x - 1.5)^2 / 2)" } },
  propagate: { until: 10, every: 1 },
};
const SMALL = { modes: { x: oscillator(14), y: oscillator(12) }, propagate: { until: 3, every: 0.5 } };

const by = (method, job, options = {}) => run(job, { method, threads: 1, ...options });
const furthest = (values, others) => Math.max(...values.map((value, at) => Math.abs(value - others[at])));
const EXAMPLE = readFileSync(new URL("../../examples/henon-heiles-chain.yaml", import.meta.url), "utf8");
const chain = () => readJob(EXAMPLE);

describe("time-dependent Hartree", { timeout: 120_000 }, () => {
  test("is the same in its linear form, its exponential one and as MCTDH with one function", async () => {
    const [linear, exponential] = [await by("tdh", HENON_HEILES), await by("x-tdh", HENON_HEILES)];
    const mctdh = await by("mctdh", { ...HENON_HEILES, mctdh: { functions: 1, integrator: "vmf", accuracy: 1e-10 } });
    expect(exponential.hartree.resets).toBeGreaterThan(4);
    expect(distance(linear, exponential)).toBeLessThan(1e-7);
    expect(distance(linear, mctdh)).toBeLessThan(1e-7);
    expect(distance(exponential, mctdh)).toBeLessThan(1e-7);
  });

  test.each(METHODS)("%s has the exact mean of a bilinear pair, and a bound of t / 20", async (method) => {
    const { time, expectations, hartree } = await by(method, BILINEAR);
    const path = time.map((t) => 0.75 * (Math.cos(Math.sqrt(1.1) * t) + Math.cos(Math.sqrt(0.9) * t)));
    expect(furthest(expectations.x.re, path)).toBeLessThan(1e-7);
    const bound = time.map((t) => t / 20);
    expect(furthest(hartree.bound, bound)).toBeLessThan(1e-7);
  });

  test("misses the exact Henon-Heiles overlap by the known amount, and says so", async () => {
    const [product, exact] = [await by("tdh", HENON_HEILES), await by("grid", HENON_HEILES)];
    const last = ({ autocorrelation: { re, im } }) => [re.at(-1), im.at(-1)];
    expect(furthest(last(product), [0.735878, 0.547041])).toBeLessThan(1e-5);
    expect(furthest(last(exact), [0.715182, 0.555397])).toBeLessThan(1e-5);
    expect(product.hartree.bound.at(-1)).toBeCloseTo(0.59399, 4);
    expect(product.warnings.join()).toContain("leaves out all correlation");
  });

  test.each([
    [10, "x-tdh", 20, [-1.622334, 2.0415255, 0.7464253]],
    [100, "tdh", 20, [-14.79279, 1.1402807, 0.7464254]],
    [1000, "tdh", 1, [-309.579188, 1.9323938, 0.4561133]],
  ])("follows the chain of %i modes by %s", async (M, method, until, expected) => {
    const { energy, hartree, expectations } = await by(method, await chain(), { set: { M }, until });
    const exact = M + (2 / 3) * LAMBDA * (M - 1);
    for (const value of energy) expect(Math.abs(value / exact - 1)).toBeLessThan(1e-8);
    const found = [hartree.logOverlap.re, hartree.logOverlap.im, expectations.first.re].map((series) => series.at(-1));
    expect(furthest(found, expected)).toBeLessThan(1e-5);
  });

  test.each([
    ["tdh", `${WELLS} + 0.05 * x^4 - 0.03 * i * y^2`],
    ["tdh", `${WELLS} + 0.4 * sin(1.3 * t) * x + 0.03 * y^4`],
    ["x-tdh", `${WELLS} + 0.4 * sin(1.3 * t) * x + 0.03 * y^4`],
  ])("%s is exact without a coupling: %s", async (method, hamiltonian) => {
    const job = { ...SMALL, hamiltonian, start: { modes: { y: "exp(-(y - 0.7)^2 / 2 + 0.3 * i * y)" } } };
    expect(distance(await by(method, job), await by("grid", job))).toBeLessThan(1e-6);
  });

  test.each(METHODS)("%s stays within its bound on coupled states", async (method) => {
    const hamiltonian = `${WELLS} + 0.5 * (|1><2| + |2><1|) + (0.02 * x + 0.01 * x * y) * |2><2| + 0.01 * p(x) * p(y)`;
    const job = { ...SMALL, states: 2, hamiltonian, start: { state: 1 } };
    const result = await by(method, job);
    expect(result.error.estimate).toBeLessThan(0.2);
    expect(distance(result, await by("grid", job))).toBeLessThan(result.error.estimate);
  });

  test.each(METHODS)("%s relaxes to the self-consistent field", async (method) => {
    // Each mean field only shifts the other mode, down to the classical minimum.
    const job = { modes: SMALL.modes, hamiltonian: `${WELLS} + 0.3 * x * y + 0.4 * x`, relax: {} };
    expect((await by(method, job)).levels[0].energy).toBeCloseTo(1 - 0.08 / (1 - 0.09), 6);
  });

  test("has the same bits on two threads", async () => {
    const [job, options] = [await chain(), { set: { M: 400 }, until: 0.1 }];
    const [one, two] = [await by("x-tdh", job, options), await by("x-tdh", job, { ...options, threads: 2 })];
    expect(two.fingerprint).toBe(one.fingerprint);
  });

  test.each([
    ["x-tdh", { hamiltonian: `${WELLS} - i * x^2` }, /x-tdh cannot treat an absorber.*keep the norm.*\btdh/],
    ["tdh", { propagate: undefined, levels: 2 }, /cannot find levels/],
    ["tdh", { start: { sum: [{}, { modes: { x: "x * exp(-x^2)", y: "y * exp(-y^2)" } }] } }, /entangles the modes x/],
  ])("%s refuses %j", (method, keys, message) =>
    expect(by(method, { ...SMALL, hamiltonian: WELLS, ...keys })).rejects.toThrow(message),
  );
});

describe("repeated modes", () => {
  const block = { for: { m: [1, 3] }, modes: { "q[m]": oscillator(6) }, hamiltonian: "[m] * (p(q[m])^2 + q[m]^2) / 2" };

  test("may pair each index with those before it", async () => {
    const pairs = { for: { m: [1, 3], n: [1, "m - 1"] }, hamiltonian: "[1 / (m + n)] * q[m]^2 * q[n]^2" };
    const { energy } = await by("tdh", { repeat: [block, pairs], propagate: { until: 0.1 } });
    expect(energy[0]).toBeCloseTo(3 + (1 / 3 + 1 / 4 + 1 / 5) / 4, 12);
  });

  test("name the line of a term that reaches beyond the last mode", async () => {
    const text = EXAMPLE.replace("[1, M - 1]", "[1, M]");
    const line = text.split("\n").findIndex((row) => row.includes("hamiltonian: lambda")) + 1;
    await expect(by("tdh", await readJob(text, { name: "chain.yaml" }))).rejects.toThrow(
      `chain.yaml:${line}: Unknown name "q11"`,
    );
  });

  test.each([
    [{ for: { m: [1, 2.5] } }, /repeat.0.for.m: .*whole numbers/],
    [{ for: { m: [1, 1e9] } }, /the limit is/],
    [{ hamiltonian: "q[m / 2]" }, /must be a whole number/],
    [{ modes: { q: oscillator(6) } }, /repeat.0.modes.q/],
  ])("refuse %j", (keys, message) =>
    expect(by("tdh", { repeat: [{ ...block, ...keys }], propagate: { until: 1 } })).rejects.toThrow(message),
  );
});
