import { expect, test } from "vitest";
import { multiply, qr } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { rotated } from "../../src/methods/particles/rotation.ts";
import { diagonalCounts, evolved } from "../../validation/particles/inside.ts";
import { harmonic, interferometer } from "../../validation/particles/models.ts";
import { near, solve, sum, withKeys } from "./near.ts";

const information = async (job, options) => (await solve(job, options)).metrology.quantumFisher.at(-1);

test("moving orbitals give the quantum Fisher information of the reference, and counting sees none of it", async () => {
  const { metrology } = await solve(interferometer({ bosons: 10, force: 0.1, state: "coherent", orbitals: 2 }));
  near(metrology.quantumFisher.at(-1) / 1345, 1, 2e-3);
  expect(Math.max(...metrology.classicalFisher)).toBeLessThan(1e-8);
});

test.each([
  ["cat", 100],
  ["coherent", 10],
])("two fixed modes give the %s state %d t^2 d^2", async (state, factor) => {
  const job = interferometer({ bosons: 10, force: 0.1, state, orbitals: 2 });
  near((await information(job, { method: "fixed-modes" })) / (factor * (1.77 * 6.523044) ** 2), 1, 1e-6);
});

test("free bosons each bring the information of one", async () => {
  near(
    (await information(interferometer({ bosons: 7, force: 0, state: "coherent", orbitals: 2 }))) / 134.4926,
    7,
    7e-4,
  );
});

/** Free bosons in a shifted trap: a Gaussian of variance 1/2, of which Phi(sqrt(2) shift) lies to the right. */
const shifted = (bosons, metrology, task = { levels: 1 }) => ({
  parameters: { shift: 0.2 },
  modes: { x: { basis: "oscillator", points: 16 } },
  hamiltonian: "(p(x)^2 + (x - shift)^2) / 2",
  particles: { species: { a: { bosons, orbitals: 1 } }, metrology: { parameter: "shift", ...metrology } },
  ...task,
});
// A soft edge, whose mean in that Gaussian is known: (1 + exp(-1/4) sin(shift)) / 2.
const region = "(1 + sin(x)) / 2";
const chance = (shift) => (1 + Math.exp(-0.25) * Math.sin(shift)) / 2;
const classical = (bosons, shift) =>
  (bosons * ((Math.exp(-0.25) * Math.cos(shift)) / 2) ** 2) / (chance(shift) * (1 - chance(shift)));

test("a ground state has the information and the binomial counts of its closed form", async () => {
  const { metrology } = await solve(shifted(3, { region }));
  const p = chance(0.2);
  near(metrology.counts, [(1 - p) ** 3, 3 * p * (1 - p) ** 2, 3 * p * p * (1 - p), p ** 3], 1e-9);
  near([metrology.quantumFisher, metrology.classicalFisher], [2 * 3, classical(3, 0.2)], 1e-5);
});

test("the strength of a force is a parameter like any other", async () => {
  // Each relative mode of frequency w = sqrt(1 + 2 N K) brings (w' / w)^2 / 2.
  const exact = (N) => ((N - 1) * (N / (1 + 2 * N * 0.1)) ** 2) / 2;
  for (const species of [{ bosons: 2 }, { bosons: 3, orbitals: 7 }]) {
    const job = withKeys(harmonic(species, 0.1), { metrology: { parameter: "K" } });
    near((await information(job)) / exact(species.bosons), 1, 1e-4);
  }
});

test("the most likely value is the one whose chance is the mean count", async () => {
  const outcomes = [4, 2, 3, 5, 3, 4];
  const { metrology, warnings } = await solve(shifted(5, { region, estimate: { from: -0.4, to: 1.2, outcomes } }));
  const best = (mean) => Math.asin((2 * mean - 1) * Math.exp(0.25));
  const { value, deviation, histogram, fromOneShot } = metrology.estimate;
  expect([warnings, histogram]).toEqual([[], [0, 0, 1, 2, 2, 1]]);
  near([value, deviation], [best(0.7), 1 / Math.sqrt(6 * classical(5, best(0.7)))], 1e-6);
  near(fromOneShot, [-0.4, -0.4, best(0.4), best(0.6), best(0.8), 1.2], 1e-6);
});

test("estimates from drawn shots scatter as the Cramer-Rao limit says", async () => {
  const misses = [];
  for (let seed = 0; seed < 40; seed++) {
    const estimate = { from: 0, to: 0.4, samples: 5, shots: 2000, seed };
    const { value, deviation } = (await solve(shifted(5, { region, estimate }))).metrology.estimate;
    misses.push((value - 0.2) / deviation);
  }
  // Three standard deviations of a mean square of 40.
  near(sum(misses.map((miss) => miss * miss)) / 40, 1, 3 * Math.sqrt(2 / 40));
});

test.each([
  [{ from: 0, to: 0.1, outcomes: new Array(99).fill(5) }, region, /at an end of the range/],
  [{ from: 0, to: 0.4, shots: 50 }, "0.5", /next to nothing/],
  [{ from: -1, to: 1, outcomes: new Array(50).fill(2) }, "exp(-x^2 * 2)", /several peaks/],
  [{ from: -1.5, to: 1.5, samples: 5, shots: 9 }, region, /Take more samples/],
])("a doubtful estimate is flagged: %#", async (estimate, region, warning) => {
  expect((await solve(shifted(5, { region, estimate }))).warnings.join()).toMatch(warning);
});

test.each(["bosons", "fermions"])("counts and information of %s do not change when the orbitals are mixed", (kind) =>
  withMemory(() => {
    const start = { orbitals: ["exp(-(x - 1)^2)", "exp(-(x + 0.5)^2)", "exp(-x^2 / 3)"] };
    const job = harmonic({ [kind]: 3, orbitals: 5, start }, 0.2, { propagate: { until: 0.2 } });
    const run = evolved(withKeys(job, { metrology: { parameter: "K", step: 1e-2, region: "step(-x)" } }), 0.2);
    const [dynamics] = run.pass.runs;
    const mixed = run.motion.states.map(([phase, orbitals, amplitudes], key) => {
      const unitary = qr(Tensor.random([5, 5], 2, key)).q;
      return [
        phase,
        multiply(unitary, orbitals, "conjugated"),
        rotated(dynamics.layout.sectors[0], 0, amplitudes, unitary),
      ];
    });
    const seen = (states) => [
      states.map((state) => dynamics.counts(state, 0, run.plan.region.chances)),
      dynamics.compare(states[1], states[2]).infidelity / 1e-4,
    ];
    near(seen(mixed), seen(run.motion.states), 1e-10);
    const [before, after] = [run.motion.states[0], mixed[0]].map((state) => diagonalCounts(run, state));
    expect(Math.max(...before.map((value, count) => Math.abs(value - after[count])))).toBeGreaterThan(0.01);
  }),
);

test("counts stay right where a tolerance would leave out configurations", async () => {
  const job = withKeys(harmonic({ bosons: 60 }, 0.004), { metrology: { region: "exp(-(x - 0.4)^2)" } });
  const { metrology, expectations } = await solve(
    { ...job, expectations: { inside: "exp(-(x - 0.4)^2)" } },
    { tolerance: 1e-4 },
  );
  const [counts] = metrology.counts;
  near([sum(counts), sum(counts.map((chance, count) => chance * count))], [1, 60 * expectations.inside.re[0]], 1e-9);
});
