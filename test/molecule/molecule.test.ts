import { describe, expect, test } from "vitest";
import { withMemory } from "../../bindings/memory.ts";
import { SeriesRing } from "../../bindings/series.ts";
import { run } from "../../src/index.ts";
import { isotopeMass } from "../../src/model/molecule/elements.ts";
import { expandScalar } from "../../src/model/molecule/expansion.ts";
import { taylor } from "../../src/model/molecule/taylor.ts";
import { Names } from "../../src/model/names.ts";
import { parse } from "../../src/model/syntax.ts";
import { DALTON } from "../../src/model/units.ts";
import { bands, built, CM, example, inNormalModes, tetratomic, triatomic, vci, worst } from "./models.ts";

const changed = (job, keys) => ({ ...job, molecule: { ...job.molecule, ...keys } });

describe("Taylor series", () => {
  const [a, b] = [0.37, -0.81];
  test.each([
    ["exp(x*y) / (2 + x)^3", (x, y) => Math.exp(x * y) / (2 + x) ** 3],
    ["log(x + y^2) * sqrt(1 + x)", (x, y) => Math.log(x + y * y) * Math.sqrt(1 + x)],
    ["sin(x)*cosh(y) + cos(x*y)*sinh(x)", (x, y) => Math.sin(x) * Math.cosh(y) + Math.cos(x * y) * Math.sinh(x)],
    ["tan(x) - tanh(3*y) + atan(x - y)", (x, y) => Math.tan(x) - Math.tanh(3 * y) + Math.atan(x - y)],
    ["asin(x)*acos(x*y) + atan2(x, y)", (x, y) => Math.asin(x) * Math.acos(x * y) + Math.atan2(x, y)],
    ["x^y + abs(y)*max(x, y) + (x - 0.37)^5", (x, y) => x ** y + Math.abs(y) * Math.max(x, y) + (x - 0.37) ** 5],
  ])("of %s sum to the function", (text, exact) => {
    const basis = { basis: "oscillator" };
    const sum = withMemory(() => {
      const formula = new Names({ modes: { x: basis, y: basis } }).formula(parse(text, "f"));
      const ring = new SeriesRing(2, 18);
      const series = taylor(ring, formula, (v) => (v ? ring.linear(b, [0, 1]) : ring.linear(a, [1, 0])), "f").re;
      return ring.monomials.reduce(
        (total, monomial, at) => total + monomial.reduce((c, v) => c * [0.06, -0.05][v], series[at]),
        0,
      );
    });
    expect(sum).toBeCloseTo(exact(a + 0.06, b - 0.05), 12);
  });
});

describe("methane from symmetry coordinates", () => {
  const { molecule, summary } = built(example("methane"));

  test("has the published frequencies and Coriolis constants", () => {
    // PyPES table of Sibaev and Crittenden.
    const published = [
      1344.0038, 1344.0038, 1344.0038, 1570.8171, 1570.8171, 3034.7465, 3153.8903, 3153.8903, 3153.8903,
    ];
    expect(
      worst(
        summary.frequencies.map((w) => w * CM),
        published,
      ),
    ).toBeLessThan(5e-4);
    const { zeta } = molecule.rotor;
    // Within a triple, zeta is a multiple of the angular momentum: the product of its three constants gives the sign.
    const constant = (first) => {
      const [x, y, z] = zeta.map((m) => [m[first + 1][first + 2], m[first + 2][first], m[first][first + 1]]);
      return Math.abs(
        Math.cbrt(
          x[0] * (y[1] * z[2] - y[2] * z[1]) - x[1] * (y[0] * z[2] - y[2] * z[0]) + x[2] * (y[0] * z[1] - y[1] * z[0]),
        ),
      );
    };
    expect(constant(0) + constant(6)).toBeCloseTo(0.5, 10);
  });

  test("has the published Coriolis energy in its harmonic ground state", async () => {
    const [without, within] = await Promise.all(
      [false, true].map((coriolis) => vci(changed(example("methane"), { order: 2, watson: false, coriolis }), 0, 1)),
    );
    expect(Math.abs(bands(within)[0] - bands(without)[0] - 4.509781)).toBeLessThan(2e-6);
    expect(within.molecule.description).toMatch(/Included: .*Coriolis.*Left out: the Watson term/);
  });

  test("keeps its degeneracies in perturbation theory", async () => {
    const levels = bands(await run(example("methane"), { method: "vpt2", levels: 25 }));
    const sizes = [];
    for (const [at, level] of levels.entries())
      sizes.push(Math.abs(level - levels[at - 1]) < 1e-5 ? sizes.pop() + 1 : 1);
    expect(sizes).toEqual([1, 3, 2, 1, 3, 2, 3, 3, 1, 3, 2, 1]);
  });
});

test("the Watson Hamiltonian gives the levels that Radau coordinates give for water", async () => {
  const result = await run(example("water-watson"));
  expect(worst(bands(result).toSpliced(2, 1), [4634.7652, 1594.6589, 3657.1111, 3755.8305])).toBeLessThan(1e-3);
  expect(
    worst(
      result.molecule.rotationalConstants.map((b) => b * CM),
      [27.38124, 14.57848, 9.51334],
    ),
  ).toBeLessThan(2e-5);
});

test("a diatomic Morse molecule has its closed-form levels, once the rotational terms are left out", async () => {
  const atoms = [
    { element: "H", position: [0.1, 0.2, 0.3] },
    { element: "35Cl", position: [1.2, 1.9, 1.4] },
  ];
  const job = {
    molecule: { atoms, coordinates: { r: { distance: [1, 2] } }, potential: "0.17*(1 - exp(-0.98*(r - 2.41)))^2" },
  };
  await expect(run(job, { levels: 3 })).rejects.toThrow(/molecule is linear/);
  const result = await run(changed(job, { coriolis: false, watson: false }), { levels: 3, method: "vpt2" });
  const w = 0.98 * Math.sqrt((2 * 0.17 * (1 / 1.00782503223 + 1 / 34.968852682)) / DALTON);
  const wanted = [0.5, 1.5, 2.5].map((n) => w * n - (w * n) ** 2 / (4 * 0.17));
  expect(
    worst(
      result.levels.map((level) => level.energy),
      wanted,
    ),
  ).toBeLessThan(1e-12);
  expect(result.warnings.join()).toMatch(/cut at degree 6/);
});

test("the levels do not depend on the frame in which the atoms are given", async () => {
  const job = changed(triatomic(["O", "H", "D"]), { inertiaOrder: 2 });
  const atoms = job.molecule.atoms.map(({ element, position: [x, y, z] }) => ({
    element,
    position: [0.36 * x + 0.48 * y - 0.8 * z + 5, -0.8 * x + 0.6 * y - 2, 0.48 * x + 0.64 * y + 0.6 * z],
  }));
  expect(worst(bands(await vci(changed(job, { atoms }), 5, 8)), bands(await vci(job, 5, 8)))).toBeLessThan(1e-6);
});

test("a field in normal coordinates gives the isotopologue that its internal coordinates give", async () => {
  const elements = ["18O", "C", "D", "H"];
  const field = inNormalModes(tetratomic());
  field.molecule.atoms.forEach((atom, at) => {
    atom.mass = isotopeMass(elements[at]) * DALTON;
  });
  const [found, wanted] = await Promise.all(
    [field, tetratomic(elements)].map((job) => run(job, { method: "vpt2", levels: 20 })),
  );
  expect(worst(bands(found), bands(wanted))).toBeLessThan(1e-5);
  expect(worst(...[found, wanted].map(({ levels }) => levels.map((level) => level.intensity)))).toBeLessThan(1e-10);
});

test("a dihedral angle has its sign, and no jump at 180 degrees", () => {
  const twist = (angle, wanted) => {
    const positions = [
      [1.8, 0, -0.4],
      [0, 0, 0],
      [0, 0, 2.7],
      [1.8 * Math.cos(angle), 1.8 * Math.sin(angle), 3.1],
    ];
    const bonds = [1, 2, 3].map((atom) => [`r${atom}`, { distance: [atom, atom + 1] }]);
    const { molecule } = built({
      molecule: {
        atoms: positions.map((position, atom) => ({ element: "HOOH"[atom], position })),
        coordinates: {
          ...Object.fromEntries(bonds),
          a: { angle: [1, 2, 3] },
          b: { angle: [2, 3, 4] },
          tau: { dihedral: [1, 2, 3, 4] },
        },
        potential: `0.2*((r1 - 1.85)^2 + (r2 - 2.7)^2 + (r3 - 1.85)^2 + (a - 1.8)^2 + (b - 1.8)^2) + 0.01*(tau - ${wanted})^2`,
        order: 2,
      },
    });
    return [
      molecule.remarks.length,
      withMemory(() => expandScalar(molecule, molecule.potential, 0))[0]?.coefficient ?? 0,
    ];
  };
  for (const [angle, wanted] of [
    [1.9, 1.9],
    [-1.9, -1.9],
    [Math.PI, Math.PI],
    [-Math.PI, Math.PI],
  ])
    expect(twist(angle, wanted)).toEqual([0, expect.closeTo(0, 14)]);
});

test("a molecule's wave packet can be propagated, from its dipole", async () => {
  const job = {
    molecule: { normalModes: { frequencies: [0.01] }, potential: "0.005*q1^2", dipole: { z: "0.3*q1" } },
    start: { apply: ["dipole_z"] },
    propagate: { until: 100, every: 50 },
  };
  const { autocorrelation } = await run(job);
  expect(autocorrelation.re[2]).toBeCloseTo(Math.cos(0.015 * autocorrelation.time[2]), 6);
});

describe("bad molecules are refused", () => {
  const water = triatomic();
  const field = inNormalModes(water);
  const modes = (keys) => changed(field, { normalModes: { ...field.molecule.normalModes, ...keys } });
  const first = (atom, job = water) =>
    changed(job, { atoms: job.molecule.atoms.with(0, { position: [0, 0, 0], ...atom }) });
  test.each([
    [
      /imaginary frequency/,
      changed(water, { potential: "(r1 - 1.81)^2 + (r2 - 1.81)^2 + (a - 1.82)^2 - 0.7*(r1 - r2)^2" }),
    ],
    [/frequency is zero/, changed(water, { potential: "u1^2 + u2^2" })],
    [/changes when the whole molecule moves/, changed(water, { potential: `${water.molecule.potential} + x1^2` })],
    [
      /molecule.coordinates.u1: Unknown name "r9"/,
      changed(water, { coordinates: { ...water.molecule.coordinates, u1: "r9" } }),
    ],
    [/numbered from 1 to 3/, changed(water, { coordinates: { r: { distance: [1, 4] } } })],
    [/"x1" names a Cartesian/, { ...water, parameters: { x1: 1 } }],
    [/"Uuo" is not built in/, first({ element: "Uuo" })],
    [/Atoms 1 and 2 coincide/, first({ element: "O", position: [0, 1.43, 1.11] })],
    [/positions are plain numbers/, changed(first({ element: "O", position: ["1 bohr", 0, 0] }), { unit: "angstrom" })],
    [/"eV" is no unit of length/, changed(water, { unit: "eV" })],
    [/normalModes.masses/, first({ ...field.molecule.atoms[0], mass: "18 amu" }, modes({ masses: undefined }))],
    [
      /is not normalised/,
      modes({ vectors: field.molecule.normalModes.vectors.map((vector) => vector.map((x) => 2 * x)) }),
    ],
    [/Give "unit: cm-1"/, modes({ frequencies: [1600, 3800, 3900] })],
    [/must hold its harmonic terms/, changed(field, { potential: { monomials: [[1e-4, 1, 1, 1]] } })],
    [
      /stands twice/,
      changed(field, {
        potential: {
          derivatives: [
            [1, 1, 1, 2],
            [1, 2, 1, 1],
          ],
        },
      }),
    ],
    [/modes are q1 to q3/, { ...water, modes: { q4: { basis: "oscillator" } } }],
    [/too many terms/, changed(example("methane"), { order: 30 })],
  ])("with %s", async (message, job) => {
    await expect(run(job, { levels: 1, method: "vpt2" })).rejects.toThrow(message);
  });
});
