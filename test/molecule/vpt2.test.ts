import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { bands, CM, triatomic, vci, worst } from "./models.ts";

const basis = { basis: "oscillator" };
const energies = ({ levels }) => levels.map((level) => level.energy);
const vpt2 = (job, levels, settings) => run({ ...job, levels, method: "vpt2", vpt2: settings });

test("it is exact for a Morse oscillator, wherever the grid lies", async () => {
  const job = {
    modes: { r: { basis: "sine", points: 40, from: 1.1, to: 4.3 } },
    hamiltonian: "p(r)^2/(2*1731) + 0.19*(1 - exp(-1.07*(r - 2.3)))^2 - 0.4",
  };
  const w = 1.07 * Math.sqrt((2 * 0.19) / 1731);
  const result = await vpt2(job, 4);
  expect(
    worst(
      energies(result),
      [0.5, 1.5, 2.5, 3.5].map((n) => w * n - (w * n) ** 2 / 0.76 - 0.4),
    ),
  ).toBeLessThan(1e-11);
  expect(result.levels.map((level) => level.label)).toEqual(["ground", "r", "2 r", "3 r"]);
  expect(result.warnings.join()).toMatch(/beyond degree four/);
});

test("it reads ladder operators, and has no error for a displaced oscillator", async () => {
  const job = {
    modes: { x: { ...basis, frequency: 0.7, mass: 3.1, centre: 0.4 } },
    hamiltonian: "1.3*number(x) + 0.2*(raise(x) + lower(x))",
  };
  const result = await vpt2(job, 3);
  expect(
    worst(
      energies(result),
      [0, 1, 2].map((n) => 1.3 * n - 0.04 / 1.3),
    ),
  ).toBeLessThan(1e-12);
  expect(result.error.estimate).toBe(0);
});

/** Cubic terms scale with s and quartic ones with its square. The kinetic energy is coupled, and varies. */
const scaled = (s, third = 2.83) => ({
  parameters: { s },
  modes: { x: basis, y: basis, z: basis },
  hamiltonian: [
    `(p(x)^2 + x^2)/2 + 1.71*(p(y)^2 + y^2)/2 + ${third}*(p(z)^2 + z^2)/2 + 0.03*x*y + 0.02*p(x)*p(z)`,
    "s*(0.3*x^3 - 0.7*x^2*y + 0.9*x*y*z + 0.4*y*z^2 - 0.2*z^3 + 0.8*x^2*z + 0.5*p(x)*y*p(x) + 0.3*p(z)*z*p(z))",
    "s^2*(0.6*x^4 + 0.5*y^4 + 0.7*z^4 + 0.9*x^2*y^2 - 0.4*x*y*z^2 + 0.3*x^3*z + 1.1*(x*p(y) - y*p(x))^2)",
  ],
  dipole: { x: "0.3 + x - 0.6*y + 0.4*z + s*(0.7*x*y - 0.5*z^2 + 0.3*x^2) + s^2*(0.8*x^3 + 0.9*x*y*z - y^2*x)" },
});

test("its errors fall as the fourth power of the anharmonicity in energies, and the third in transition moments", async () => {
  const misses = await Promise.all(
    [0.008, 0.004].map(async (s) => {
      const [found, exact] = await Promise.all([vpt2(scaled(s), 9, { resonances: "none" }), vci(scaled(s), 11, 9)]);
      const moments = ({ levels }) => levels.slice(1).map((level) => Math.sqrt(level.intensity));
      return [worst(energies(found), energies(exact)), worst(moments(found), moments(exact))];
    }),
  );
  expect(misses[0][0] / misses[1][0]).toBeCloseTo(16, 0);
  expect(misses[0][1] / misses[1][1]).toBeGreaterThan(7.5);
});

/** How many times smaller the error becomes when the anharmonicity is halved. */
async function gain(model, s, count, settings) {
  const [coarse, fine] = await Promise.all(
    [s, s / 2].map(async (size) => {
      const [found, exact] = await Promise.all([vpt2(model(size), count, settings), vci(model(size), 16, count)]);
      return worst(energies(found), energies(exact));
    }),
  );
  return coarse / fine;
}

test("an exact Fermi resonance is right to second order, and shares its intensity", async () => {
  const model = (s) => ({
    modes: { x: basis, y: basis },
    hamiltonian: `(p(x)^2 + x^2)/2 + p(y)^2 + y^2 + ${s}*(x^2*y + 0.5*y^3) + ${s * s}*(x^4 + y^4)`,
    dipole: { z: "y" },
  });
  expect(await gain(model, 0.002, 9)).toBeCloseTo(8, 0);
  const [found, exact] = await Promise.all([vpt2(model(0.01), 9), vci(model(0.01), 16, 9)]);
  expect(worst(...[found, exact].map(({ levels }) => levels.slice(1).map((level) => level.intensity)))).toBeLessThan(
    1e-4,
  );
  expect(found.levels[2].label).toMatch(/%\), /);
  expect(found.warnings.join()).toMatch(/diagonalised: y with 2 x/);
  await expect(vpt2(model(0.01), 4, { resonances: "none" })).rejects.toThrow(/exact resonance/);
});

test("the overtones of two like bonds are right to second order only with their Darling-Dennison coupling", async () => {
  const model = (s) => ({
    modes: { x: basis, y: basis },
    hamiltonian: [..."xy"].map((x) => `(p(${x})^2 + ${x}^2)/2 - ${s}*${x}^3 + ${s * s}*(1.25*${x}^4 + 1.25*x*y)`),
  });
  expect(await gain(model, 0.01, 6)).toBeCloseTo(16, 0);
  expect(await gain(model, 0.01, 6, { resonances: "none" })).toBeCloseTo(4, 0);
});

test("its estimate covers its distance to the exact levels of a hydride's quartic field", async () => {
  const [found, exact] = await Promise.all([vpt2(triatomic(), 5), vci(triatomic(), 10, 5)]);
  found.levels.forEach(({ energy, error }, at) => {
    const ratio = error / Math.abs(energy - exact.levels[at].energy);
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(30);
  });
  expect(found.error).toEqual({
    kind: "perturbation",
    estimate: Math.max(...found.levels.map((level) => level.error)),
  });
});

test("a limit on the quanta lists the fundamentals alone", async () => {
  const result = await vpt2(triatomic(), 10, { quanta: 1 });
  expect(result.levels.map((level) => level.label)).toEqual(["ground", "q1", "q2", "q3"]);
  expect(worst(bands(result), bands(await vpt2(triatomic(), 5)).toSpliced(2, 1)) / CM).toBeLessThan(1e-12);
});

test.each([
  [/frequency along x is imaginary/, { hamiltonian: "p(x)^2/2 - x^2 + x^4" }],
  [/positive kinetic energy/, { hamiltonian: "x^2" }],
  [/kink or a pole/, { hamiltonian: "p(x)^2/2 + abs(x)" }],
  [/cannot treat several electronic states/, { states: 2, hamiltonian: "p(x)^2/2 + x^2" }],
  [/cannot expand a table/, { tables: { v: { x: [-9, 0, 9], y: [40, 0, 40] } }, hamiltonian: "p(x)^2/2 + v(x)" }],
])("it refuses with %s", async (message, job) => {
  await expect(vpt2({ modes: { x: basis }, ...job }, 2)).rejects.toThrow(message);
});

test.each(["0.01*(x^4 + y^4)", "0.02*x^2*y^2"])(
  "its errors cover those of the purely quartic term %s",
  async (term) => {
    const mode = { basis: "oscillator", points: 16 };
    const job = {
      modes: { x: mode, y: mode },
      hamiltonian: `(p(x)^2 + x^2)/2 + 0.7*(p(y)^2 + y^2) + ${term}`,
      levels: 4,
    };
    const [found, exact] = [await run(job, { method: "vpt2" }), await run(job, { method: "lanczos" })];
    found.levels.forEach(({ energy, error }, at) => {
      const ratio = error / Math.abs(energy - exact.levels[at].energy);
      expect(ratio).toBeGreaterThan(1);
      expect(ratio).toBeLessThan(6);
    });
  },
);
