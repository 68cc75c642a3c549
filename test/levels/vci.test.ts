import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { coupledOscillators, exactLevels } from "../../validation/levels/oscillators.ts";
import { anharmonic, distance, energiesOf, example, oscillators, termValues } from "./models.ts";

const onGrid = (job) => energiesOf({ ...job, dipole: undefined, method: "lanczos" });

test("acetonitrile with four quanta has the levels of an independent program, with both partners", async () => {
  const { levels } = await run({ ...example("ch3cn"), levels: 7, vci: { quanta: 4 } });
  const reference = [9837.764477, 364.1189, 364.1189, 750.2588, 750.2588, 750.9051, 905.4353];
  expect(distance(termValues(levels.map(({ energy }) => energy)), reference)).toBeLessThan(1e-4);
  expect([0, 1, 2, 6].map((level) => levels[level].label).sort()).toEqual(["ground", "q12", "q4", "q8"]);
  expect(levels[5].label).toMatch(/^2 q(8|12) \(47%\), 2 q(8|12) \(47%\)$/);
  // The converged zero-point energy is 9837.4067.
  expect(termValues([levels[0].error])[0] / (9837.764477 - 9837.4067)).toBeCloseTo(1, 0);
});

test.each(["basis", "vscf"])("a complete basis of %s functions gives the levels of the grid", async (modals) => {
  const energies = await energiesOf({ ...anharmonic, vci: { quanta: 15, modals } });
  expect(distance(energies, await onGrid(anharmonic))).toBeLessThan(1e-10);
});

test("each limit keeps the products that it names", async () => {
  const job = { modes: oscillators(["x", "y"]), hamiltonian: "(p(x)^2 + x^2)/2 + 2.3*(p(y)^2 + y^2)/2" };
  const holds = async (vci, excitations) => {
    const energies = await energiesOf({ ...job, vci, levels: excitations.length });
    expect(
      distance(
        energies,
        excitations.map((energy) => energy + 1.65),
      ),
    ).toBeLessThan(1e-12);
    await expect(run({ ...job, vci, levels: excitations.length + 1 })).rejects.toThrow("holds only");
  };
  await holds({ quanta: 2 }, [0, 1, 2, 2.3, 3.3, 4.6]);
  await holds({ quanta: 3, weights: { y: 2 } }, [0, 1, 2, 2.3, 3, 3.3]);
  await holds({ quanta: 2, excited: 1 }, [0, 1, 2, 2.3, 4.6]);
  await holds({ energy: 4.1 }, [0, 1, 2, 2.3, 3, 3.3, 4]);
  await expect(run({ ...job, levels: 1, vci: { quanta: 2, weights: { w: 2 } } })).rejects.toThrow('Unknown mode "w"');
});

test.each([1e-4, 1e-7])("the selected basis meets a tolerance of %d, and knows it", async (tolerance) => {
  const { levels, error } = await run({ ...coupledOscillators(5), levels: 12, method: "vci", tolerance });
  const exact = exactLevels(5, 12);
  expect(error.estimate).toBeLessThan(tolerance);
  for (const [index, level] of levels.entries())
    expect(Math.abs(level.energy - exact[index])).toBeLessThan(level.error);
});

test("a displaced and squeezed oscillator gets the functions that it needs", async () => {
  const job = { modes: oscillators(["x", "y"]), hamiltonian: "p(x)^2/2 + 0.02*(x - 4)^2 + (p(y)^2 + y^2)/2" };
  const { levels } = await run({ ...job, levels: 4, method: "vci", tolerance: 1e-7 });
  expect(
    distance(
      levels.map(({ energy }) => energy),
      [0.6, 0.8, 1, 1.2],
    ),
  ).toBeLessThan(1e-7);
  expect(levels.some((level) => level.spurious)).toBe(false);
});

test.each(["vci", "tree", "mfci", "contracted"])("%s takes any bases, and electronic states", async (method) => {
  const job = {
    states: ["A", "B"],
    modes: {
      r: { basis: "sine", points: 20, from: -3, to: 5 },
      s: { basis: "fourier", points: 16, from: -4.5, to: 4.5 },
    },
    hamiltonian: [
      "p(r)^2/2 + 9*(1 - exp(-0.3*r))^2 + 1.1*(p(s)^2 + s^2)/2 + 0.03*r*s^2",
      "(0.7 - 0.4*r)*|B><B| + 0.17*s*(|A><B| + |B><A|)",
    ],
    levels: 6,
  };
  const { levels } = await run({ ...job, method, tolerance: 1e-6 });
  expect(
    distance(
      levels.map(({ energy }) => energy),
      await onGrid(job),
    ),
  ).toBeLessThan(1e-6);
  if (method !== "contracted") expect(levels.slice(0, 2).map(({ label }) => label)).toEqual(["A: ground", "B: ground"]);
});

test("a state in a hole of the potential is flagged, and the real ones are not", async () => {
  const job = { modes: oscillators(["x", "y"]), hamiltonian: "(p(x)^2 + x^2)/2 - 0.0082*x^4 + 1.4*(p(y)^2 + y^2)/2" };
  const { levels, warnings } = await run({ ...job, levels: 10, vci: { quanta: 50, weights: { y: 30 } } });
  expect(levels[0].spurious).toBe(true);
  expect(warnings.join()).toContain("hole");
  const [ground] = levels.filter((level) => !level.spurious);
  expect(ground?.label).toBe("ground");
  // To second order in the quartic term.
  expect(ground.energy).toBeCloseTo(1.2 - 0.75 * 0.0082 - (21 / 8) * 0.0082 * 0.0082, 4);
});

test("a grid that is too small gets a warning", async () => {
  const modes = { x: { basis: "sine", points: 16, from: -1.5, to: 1.5 }, y: { basis: "oscillator" } };
  const hamiltonian = "(p(x)^2 + x^2 + p(y)^2 + y^2)/2 + 0.1*x*y";
  const { warnings } = await run({ modes, hamiltonian, levels: 3, method: "vci" });
  expect(warnings).toEqual([expect.stringContaining("The grid of mode x is too small")]);
});

test("the bits do not depend on the threads", async () => {
  const job = { ...example("ch3cn"), levels: 3, method: "vci", tolerance: "0.5 cm-1" };
  const [one, two] = [await run(job, { threads: 1 }), await run(job, { threads: 2 })];
  expect(two.fingerprint).toBe(one.fingerprint);
  expect(distance(termValues(one.levels.map(({ energy }) => energy)), [9837.4067, 360.99, 360.99])).toBeLessThan(0.5);
});

test("a selected basis stays out of a hole, and says so", async () => {
  const hamiltonian = "(p(x)^2 + x^2)/2 - 0.02*x^4 + 1.4*(p(y)^2 + y^2)/2";
  const { levels, warnings } = await run({ modes: oscillators(["x", "y"]), hamiltonian, levels: 3, tolerance: 1e-6 });
  expect(levels.map(({ label }) => label)).toEqual(["ground", "x", "y"]);
  expect(warnings.join()).toMatch(/hole.*x to \d+/);
  // The series of the quartic oscillator to fourth order; its next term is 1e-5.
  const series = [1.2, -3 / 4, -21 / 8, -333 / 16, -30885 / 128].reduceRight((sum, term) => term + 0.02 * sum);
  expect(Math.abs(levels[0].energy - series)).toBeLessThan(5e-5);
});
