import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { coupledOscillators } from "../../validation/levels/oscillators.ts";
import { anharmonic, distance, energiesOf, example, oscillators, termValues } from "./models.ts";

const onGrid = (job) => energiesOf({ ...job, dipole: undefined, method: "lanczos" });

test("VSCF gives the ground state of acetonitrile", async () => {
  const [energy] = termValues(await energiesOf({ ...example("ch3cn"), levels: 1, method: "vscf" }));
  expect(Math.abs(energy - 9858.38903)).toBeLessThan(1e-4);
});

test("VSCF is exact without coupling, and blind to a bilinear one", async () => {
  const morse = (n) => n + 0.5 - ((n + 0.5) * (n + 0.5)) / 100;
  const hamiltonian = "p(x)^2/2 + 25*(1 - exp(-x/sqrt(50)))^2 + 1.37*(p(y)^2 + y^2)/2";
  const { levels } = await run({ modes: oscillators(["x", "y"]), hamiltonian, levels: 5, method: "vscf" });
  const exact = [morse(0), morse(1), morse(0) + 1.37, morse(2), morse(1) + 1.37].map((energy) => energy + 0.685);
  expect(
    distance(
      levels.map(({ energy }) => energy),
      exact,
    ),
  ).toBeLessThan(1e-8);
  expect(levels.map(({ label }) => label)).toEqual(["ground", "x", "y", "2 x", "x + y"]);
  const [uncoupled] = await energiesOf({ ...coupledOscillators(3), levels: 1, method: "vscf" });
  expect(uncoupled).toBeCloseTo((Math.sqrt(0.5) + 1 + Math.sqrt(1.5)) / 2, 12);
});

test("single modes, repeated, are VSCF", async () => {
  const job = { ...anharmonic, dipole: undefined, levels: 1 };
  const [vscf, mfci] = [{ method: "vscf" }, { mfci: { steps: [{ active: "y" }] } }];
  expect(distance(await energiesOf({ ...job, ...vscf }), await energiesOf({ ...job, ...mfci }))).toBeLessThan(1e-8);
});

test.each([
  [[{ order: 0 }]],
  [[{}, { groups: [["x", "z"]], repeat: 2 }]],
  [[{ groups: [["x", "y"]], order: 2 }, { groups: [["x", "y", "z"]] }]],
])("without truncation a scheme gives the levels of the grid: %j", async (steps) => {
  expect(distance(await energiesOf({ ...anharmonic, mfci: { steps } }), await onGrid(anharmonic))).toBeLessThan(1e-10);
});

test("grouped degenerate modes keep their levels degenerate under truncation", async () => {
  const hamiltonian =
    "(p(x)^2 + x^2 + p(y)^2 + y^2)/2 + 2.3*(p(z)^2 + z^2)/2 + 0.05*(x^3 - 3*x*y^2) + (0.1*z + 0.02*(x^2 + y^2))*(x^2 + y^2)";
  const steps = [
    { groups: [["x", "y"]], quanta: 7, keep: 5 },
    { groups: [["x", "y", "z"]], energy: 6.5 },
  ];
  const job = { modes: oscillators(["x", "y", "z"]), hamiltonian, levels: 3 };
  const energies = await energiesOf({ ...job, mfci: { steps } });
  expect(energies[2] - energies[1]).toBeLessThan(1e-11);
  const above = energies[1] - (await energiesOf({ ...job, tolerance: 1e-7 }))[1];
  expect(above).toBeGreaterThan(0);
  expect(above).toBeLessThan(2e-3);
});

test("higher orders of a fast spectator approach the exact spacing", async () => {
  const job = { modes: oscillators(["a", "b"]), hamiltonian: "(p(a)^2 + a^2)/2 + 5*(p(b)^2 + b^2) + a*b", levels: 2 };
  const spacings = [];
  for (const order of [0, 1, 2, 3, 4]) {
    const [ground, excited] = await energiesOf({ ...job, mfci: { steps: [{ active: "a", order }] } });
    spacings.push(excited - ground);
  }
  expect(distance(spacings.slice(0, 3), [1, 1, Math.sqrt(0.9)])).toBeLessThan(1e-9);
  const exact = Math.sqrt((101 - Math.sqrt(99 * 99 + 40)) / 2);
  expect(Math.abs(spacings[4] - exact)).toBeLessThan(Math.abs(spacings[2] - exact) / 5);
});

test.each([
  [[{ groups: [["x", "y"]] }, { groups: [["x", "z"]] }], "lacks y"],
  [
    [
      {
        groups: [
          ["x", "y"],
          ["y", "z"],
        ],
      },
    ],
    "stands twice",
  ],
  [[{ active: "x" }, {}], "Only the last step"],
  [[{ groups: [["x", "w"]] }], '"w"'],
])("a scheme that makes no sense is refused: %j", async (steps, message) => {
  await expect(run({ ...anharmonic, mfci: { steps } })).rejects.toThrow(message);
});

const rough = {
  modes: oscillators(["x", "y", "z"], 7),
  hamiltonian:
    "(p(x)^2 + 1.2*p(y)^2)/2 + (1 + 0.1*x^2)*p(z)^2/2 + 4*sqrt(1 + (x^2 + y^2 + 1.3*z^2 + 0.4*x*z + 0.3*y*z)/4)",
  levels: 5,
};

test("contracted states fall to the levels of the grid, for a potential that is no product", async () => {
  const withStates = (keep) => energiesOf({ ...rough, contracted: { group: ["x", "y"], keep } });
  const [few, more, all] = [await withStates([6, 3]), await withStates([20, 5]), await withStates([49, 7])];
  expect(distance(all, await onGrid(rough))).toBeLessThan(1e-9);
  all.forEach((energy, level) => {
    expect(few[level]).toBeGreaterThan(more[level]);
    expect(more[level]).toBeGreaterThan(energy);
  });
});

test("the automatic scheme is not deceived by shells that change nothing", async () => {
  const hamiltonian = "(p(x)^2 + p(y)^2 + p(z)^2 + x^2 + y^2 + z^2)/2 + 0.23*(x*y + y*z)";
  const normal = [-1, 0, 1].map((sign) => Math.sqrt(1 + sign * 0.23 * Math.SQRT2));
  const exact = [0, normal[0], normal[1]].map((energy) => energy + (normal[0] + normal[1] + normal[2]) / 2);
  const job = { modes: oscillators(["x", "y", "z"]), hamiltonian, levels: 3, method: "mfci", tolerance: 1e-5 };
  const { levels, error } = await run(job);
  expect(error.estimate).toBeLessThan(1e-5);
  expect(
    distance(
      levels.map(({ energy }) => energy),
      exact,
    ),
  ).toBeLessThan(error.estimate);
});

test("the automatic MFCI does not take bases that symmetry keeps idle for convergence", async () => {
  const hamiltonian = "(p(x)^2 + x^2)/2 + 0.55*(p(y)^2 + y^2) + 0.1*x^2*y^2";
  for (const levels of [1, 3]) {
    const job = { modes: oscillators(["x", "y"]), hamiltonian, levels };
    const found = await run({ ...job, method: "mfci", tolerance: 1e-6 });
    const energies = found.levels.map(({ energy }) => energy);
    expect(distance(energies, await onGrid(job))).toBeLessThan(1e-6);
  }
});
