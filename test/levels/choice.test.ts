import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { coupledOscillators, exactLevels } from "../../validation/levels/oscillators.ts";
import { bands, triatomic, worst } from "../molecule/models.ts";
import { anharmonic, distance, energiesOf, oscillators } from "./models.ts";

test("many oscillators that are coupled in pairs go to a tree, which meets the tolerance from above", async () => {
  const { method, levels, error } = await run({ ...coupledOscillators(9), levels: 6, tolerance: 1e-4 });
  expect(method).toBe("tree");
  expect(error.estimate).toBeLessThan(1e-4);
  exactLevels(9, 6).forEach((exact, index) => {
    expect(levels[index].energy).toBeGreaterThan(exact);
    expect(levels[index].energy - exact).toBeLessThan(1e-4);
  });
  expect(levels.slice(0, 3).map(({ label }) => label)).toEqual(["ground", "q1", "q2"]);
});

test("a train of given rank says how far off it is", async () => {
  const job = { ...coupledOscillators(5), levels: 3, method: "tree", tree: { shape: "train", rank: 6 } };
  const { levels, error } = await run(job);
  const missed = distance(
    levels.map(({ energy }) => energy),
    exactLevels(5, 3),
  );
  expect(missed).toBeGreaterThan(error.estimate / 30);
  expect(missed).toBeLessThan(2 * error.estimate);
});

test("a tree finds the levels of a complex Hamiltonian, which VCI refuses", async () => {
  const hamiltonian = "(p(x)^2 + x^2 + p(y)^2 + y^2)/2 + 0.13*(x*p(y) - y*p(x))";
  const job = { modes: oscillators(["x", "y"], 10), hamiltonian, levels: 4, tolerance: 1e-8 };
  expect(distance(await energiesOf({ ...job, method: "tree" }), [1, 1.87, 2.13, 2.74])).toBeLessThan(1e-8);
  await expect(run({ ...job, method: "vci" })).rejects.toThrow("complex");
});

test.each(["vscf", "vci", "mfci", "contracted", "tree"])("%s gives the intensities of oscillators", async (method) => {
  const { levels } = await run({
    modes: oscillators(["x", "y"], 10),
    hamiltonian: "(p(x)^2 + x^2)/2 + 1.37*(p(y)^2 + y^2)/2",
    dipole: { x: "2 + 0.3*x + 0.1*x^2", y: "0.2*x + 0.5*y + 0.4*x*y" },
    levels: 5,
    method,
  });
  const exact = [0, (0.09 + 0.04) / 2, 0.25 / 2, 0.01 / 2, 0.16 / 4];
  expect(
    distance(
      levels.map(({ intensity }) => intensity),
      exact,
    ),
  ).toBeLessThan(1e-5);
});

test("the methods agree on anharmonic intensities", async () => {
  const intensities = async (method) =>
    (await run({ ...anharmonic, method, tolerance: 1e-9 })).levels.map(({ intensity }) => intensity);
  const reference = await intensities("contracted");
  for (const method of ["vci", "mfci", "tree"])
    expect(distance(await intensities(method), reference)).toBeLessThan(1e-5);
});

test.each(["vci", "tree"])("%s finds all the partners of three equal oscillators", async (method) => {
  const hamiltonian = "(p(x)^2 + p(y)^2 + p(z)^2 + x^2 + y^2 + z^2)/2 + 0.2*(x*y + y*z + x*z)";
  const [slow, fast] = [Math.sqrt(0.8), Math.sqrt(1.4)];
  const exact = [0, slow, slow, fast, 2 * slow, 2 * slow, 2 * slow].map((energy) => energy + slow + fast / 2);
  const job = { modes: oscillators(["x", "y", "z"]), hamiltonian, levels: 7, method, tolerance: 1e-6 };
  expect(distance(await energiesOf(job), exact)).toBeLessThan(1e-6);
});

test("a tree finds the levels of a symmetry that no coupling leads to from the ground state", async () => {
  const job = { ...triatomic(), levels: 23, tolerance: 2e-6 };
  const [tree, grid] = [await run(job, { method: "tree" }), await run(job, { method: "lanczos" })];
  expect(worst(bands(tree), bands(grid))).toBeLessThan(0.5);
});
