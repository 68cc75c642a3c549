import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readJob } from "../../src/index.ts";
import {
  doubleWell,
  groundEnergy,
  harmonic,
  harmonicEnergy,
  threeFermions,
} from "../../validation/particles/models.ts";
import { energies, near, solve, sum, withKeys } from "./near.ts";

test("ten bosons with springs have the published energy and occupations", async () => {
  const result = await solve(harmonic({ bosons: 10, orbitals: 6 }, 0.5 / 9));
  near(groundEnergy(result), 7.0383484153, 1e-8);
  const published = [9.968427, 0.03147304, 9.936897e-5];
  near(
    published.map((occupation, at) => (10 * result.naturalPopulations[0].values[0][at]) / occupation),
    [1, 1, 1],
    1e-6,
  );
  near(result.expectations.x2.re, [0.3597112407], 1e-7);
  near(sum(result.densities[0].values[0][0]), 10, 1e-10);
});

test.each([10, 1e6])("one orbital gives Gross-Pitaevskii for %d bosons", async (bosons) => {
  const result = await solve(harmonic({ bosons, orbitals: 1 }, 0.5 / (bosons - 1)));
  near(groundEnergy(result) / bosons, Math.SQRT1_2, 1e-10);
});

test.each([
  [1, 0.3],
  [2, 7],
  [3, 1.3],
  [7, -0.05],
  [23, 0.11],
  [1000, 0.004],
])("the harmonic example is within its estimate for N = %d, K = %d", async (N, K) => {
  const job = await readJob(readFileSync(new URL("../../examples/bosons-harmonic.yaml", import.meta.url)));
  const result = await solve(job, { set: { N, K } });
  expect(result.warnings).toEqual([]);
  expect(result.error.estimate).toBeLessThan(1e-6);
  near(groundEnergy(result), harmonicEnergy(N, K), result.error.estimate + 1e-11);
});

test("fermions with springs fill the levels of the stiffer trap", async () => {
  const result = await solve(harmonic({ fermions: 3 }, 0.13), { levels: 2, tolerance: 1e-6 });
  const ground = 0.5 + 4 * Math.sqrt(1 + 6 * 0.13);
  expect(result.method).toBe("mctdhf");
  near(energies(result), [ground, ground + 1], 1e-6);
});

test("a contact force that is corrected for the grid gives the energy of the continuum", async () => {
  const job = withKeys(doubleWell(2), { forces: [{ contact: 1, continuum: true }] });
  near(groundEnergy(await solve({ ...job, hamiltonian: "(p(x)^2 + x^2) / 2" })), 1.3067455412, 1e-5);
});

test("in a double well, energies fall to the exact one from above", async () => {
  const found = [];
  for (const orbitals of [1, 2, 4, 6, 32]) found.push(groundEnergy(await solve(doubleWell(2, orbitals))));
  near(found.slice(0, 4), [4.0979311, 3.9362472, 3.9343057, 3.9334287], 1e-6);
  near([found[4], groundEnergy(await solve(doubleWell(2)))], [3.932406076, 3.932406076], 1e-8);
});

test("a tolerance says so when a contact force converges too slowly, and its estimate holds", async () => {
  const result = await solve(doubleWell(4), { tolerance: 1e-6, memory: 3e7 });
  expect(result.warnings.join()).toMatch(/Convergence in the orbitals is slow.*contact force/);
  expect(groundEnergy(result)).toBeGreaterThan(8.721882886);
  expect(result.error.estimate).toBeGreaterThan(groundEnergy(result) - 8.721882886);
});

test("two fermions in four orbitals have the energy of the reference", async () => {
  near(groundEnergy(await solve(threeFermions(0.8, { levels: 1 }))), -7.4727688, 1e-6);
});

test("a mixture with springs has the energy of its normal modes", async () => {
  const job = withKeys(harmonic({}, 0), {
    species: { light: { bosons: 2 }, heavy: { fermions: 2, hamiltonian: "p(x)^2 / 3.4 + 1.7 * x^2 / 2" } },
    forces: [
      { between: ["light", "light"], pair: "0.05 * (x - x')^2" },
      { between: ["heavy", "light"], pair: "0.04 * (x - x')^2" },
    ],
  });
  // The two centres of mass, and within each species a relative motion, which is odd for the fermions.
  const centres = 1 + Math.sqrt(1 + 0.32 * (1 / 2 + 1 / 3.4));
  const exact = centres / 2 + Math.sqrt(1 + 0.2 + 0.16) / 2 + 1.5 * Math.sqrt(1 + 0.16 / 1.7);
  const result = await solve(job, { tolerance: 1e-6 });
  expect(result.method).toBe("mctdhbf");
  near(groundEnergy(result), exact, 1e-6);
});

test("bosons in a rotating plane, whose Hamiltonian is complex, have the levels of the closed form", async () => {
  const oscillator = { basis: "oscillator", points: 12 };
  const job = {
    modes: { x: oscillator, y: oscillator },
    hamiltonian: "(p(x)^2 + x^2 + p(y)^2 + y^2) / 2 - 0.3 * (x * p(y) - y * p(x))",
    particles: { species: { a: { bosons: 3 } }, forces: [{ pair: "0.02 * ((x - x')^2 + (y - y')^2)" }] },
    levels: 2,
  };
  const ground = 2 * harmonicEnergy(3, 0.02);
  near(energies(await solve(job, { tolerance: 1e-4 })), [ground, ground + 0.7], 1e-4);
});

test("free fermions avoid each other as their determinant says", async () => {
  const job = withKeys(harmonic({ fermions: 2, orbitals: 2 }, 0), { record: ["pairs"] });
  const { grid, pairs } = (await solve(job)).particles;
  const [x] = grid.points;
  const exact = x.map((a) => x.map((b) => (2 / Math.PI) * (a - b) ** 2 * Math.exp(-a * a - b * b)));
  near(pairs[0].density, exact, 1e-7);
  near(pairs[0].correlation[18][22], (2 * (x[18] - x[22]) ** 2) / ((1 + 2 * x[18] ** 2) * (1 + 2 * x[22] ** 2)), 1e-6);
});
