import { expect, test } from "vitest";
import { frames } from "../../src/index.ts";
import { doubleWell, harmonic, harmonicQuench } from "../../validation/particles/models.ts";
import { expectSameBitsAfterResume } from "../survive/same-bits.ts";
import { near, solve, sum, withKeys } from "./near.ts";

const propagate = { until: 1, every: 0.5 };

test("a tolerance adds orbitals until a quench follows the closed form", async () => {
  const result = await solve(harmonic({ bosons: 5 }, 0.125, { propagate }), { tolerance: 1e-4 });
  const exact = result.time.map((time) => harmonicQuench(5, 0.125, time));
  expect(result.particles.passes.length).toBeGreaterThan(2);
  expect(result.error.estimate).toBeLessThan(1e-4);
  near(
    result.expectations.x2.re,
    exact.map(({ x2 }) => x2),
    1e-4,
  );
  near(
    result.naturalPopulations[0].values.map(([first]) => first),
    exact.map(({ first }) => first),
    1e-4,
  );
});

test("two bosons in a double well follow the reference after a quench", async () => {
  const { expectations, metrology, autocorrelation, energy } = await solve(
    doubleWell(2, undefined, { propagate: { until: 2, every: 1 } }),
  );
  near(expectations.x.re, [-1.4868295, -1.2902047, -1.0877737], 2e-7);
  near(
    metrology.counts.map((row) => row[2]),
    [0.9815897, 0.9596774, 0.8724289],
    2e-7,
  );
  near(
    autocorrelation.re.map((re, at) => Math.hypot(re, autocorrelation.im[at])),
    [1, 0.9366807, 0.8768711],
    2e-7,
  );
  near(energy, [4.486833488, 4.486833488, 4.486833488], 1e-7);
});

// Three particles on so few points that the full grid, which knows nothing of statistics, can be the judge.
const grid = { basis: "sine", points: 6, from: -2, to: 2 };
const one = (x) => `p(${x})^2 / 2.6 + 0.4 * ${x}^2 + 0.3 * sin(1.3 * t) * ${x}`;
const force = (x, y) => `(0.7 + 0.2 * t) / sqrt(1 + (${x} - ${y})^2)`;
const packets = [(x) => `exp(-(${x} - 0.5)^2 + 0.6 * i * ${x})`, (x) => `exp(-(${x} + 0.7)^2)`];
const names = ["a", "b", "c"];

test.each([
  ["bosons", 1],
  ["fermions", -1],
])("two %s and a stranger, all driven, move as on the full grid", async (kind, sign) => {
  const third = (x) => `exp(-${x}^2 / 3)`;
  const reference = await solve({
    modes: Object.fromEntries(names.map((name) => [name, grid])),
    hamiltonian: [...names.map(one), force("a", "b"), "0.3 * (a + b) * c^2"],
    start: {
      modes: { c: third("c") },
      sum: [0, 1].map((k) => ({ weight: k ? sign : 1, modes: { a: packets[k]("a"), b: packets[1 - k]("b") } })),
    },
    expectations: { a: "a", c: "c" },
    method: "grid",
    propagate,
  });
  const job = (orbitals) => ({
    modes: { x: grid },
    hamiltonian: one("x"),
    particles: {
      species: {
        stranger: { bosons: 1, orbitals, start: { orbitals: [third("x")] } },
        pair: { [kind]: 2, orbitals, added: packets.map((packet) => packet("x")) },
      },
      forces: [
        { between: ["pair", "pair"], pair: force("x", "x'") },
        { between: ["pair", "stranger"], pair: "0.3 * x * x'^2" },
      ],
      record: ["autocorrelation"],
    },
    expectations: { x: "x" },
    propagate,
  });
  const seen = ({ energy, autocorrelation: { re, im } }, a, c) => [energy, re, im, a.re, c.re];
  const exact = seen(reference, reference.expectations.a, reference.expectations.c);
  for (const [orbitals, tolerance] of [
    [6, 1e-7],
    [4, 2e-3],
  ]) {
    const found = await solve(job(orbitals));
    near(seen(found, found.expectations["x pair"], found.expectations["x stranger"]), exact, tolerance);
  }
});

test("frames carry each species' density and potential, and leave the result as it is", async () => {
  const job = harmonic({ bosons: 7, orbitals: 2 }, 0.1, { propagate });
  const steps = frames(job, { threads: 1, watch: true });
  const seen = [];
  let step = await steps.next();
  for (; !step.done; step = await steps.next()) seen.push(step.value.densities[0]);
  near(
    seen.map(({ values }) => sum(values[0][0])),
    [7, 7, 7],
    1e-7,
  );
  near(
    seen[0].potential,
    seen[0].points[0].map((x) => (x * x) / 2),
    1e-12,
  );
  expect(seen[0].species).toEqual(["atoms"]);
  expect(step.value).toEqual(await solve(job));
});

test("the bits do not depend on the threads", async () => {
  const job = harmonic({ bosons: 24, orbitals: 5 }, 0.02, { propagate: { until: 1e-3, every: 1e-3 } });
  const given = withKeys(job, {
    species: { atoms: { bosons: 24, orbitals: 5, start: { orbitals: ["exp(-x^2 / 2)"] } } },
    accuracy: 1e-3,
    regularisation: 1e-2,
  });
  expect((await solve(given, { threads: 3 })).fingerprint).toBe((await solve(given)).fingerprint);
});

test.each([
  [
    "a search for orbitals in time",
    { ...harmonic({ bosons: 3 }, 0.05, { propagate: { until: 0.2, every: 0.1 } }), tolerance: 1e-2 },
  ],
  ["a search for orbitals for levels", { ...harmonic({ bosons: 30 }, 0.02), tolerance: 1e-6 }],
  [
    "the levels of a pair",
    { ...doubleWell(2), modes: { x: { basis: "sine", points: 90, from: -5, to: 5 } }, levels: 3 },
  ],
])("%s resumes with the same bits", (_, job) => expectSameBitsAfterResume(job, {}, 3));

test("a time limit ends the search for orbitals with the last whole pass", async () => {
  const job = harmonic({ bosons: 3 }, 0.3, { propagate: { until: 0.2, every: 0.1 } });
  const { warnings, time, error, particles } = await solve(job, { tolerance: 1e-9, timeLimit: 1e-4 });
  expect([warnings.join(), time.length, particles.passes.length]).toEqual([expect.stringMatching(/time limit/), 3, 2]);
  expect(error.estimate).toBeGreaterThan(error.tolerance);
});
