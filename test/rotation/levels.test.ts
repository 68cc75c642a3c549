// Rotational levels by every route, and what is said of jobs that cannot be done.

import { describe, expect, test } from "vitest";
import { InputError, run } from "../../src/index.ts";
import { CM, example, inNormalModes, tetratomic, triatomic, worst } from "../molecule/models.ts";
import { pyramid } from "./models.ts";

const energies = ({ levels }) => levels.map(({ energy }) => energy * CM);
const above = ({ levels }, wanted) =>
  levels.filter(({ J }) => J === wanted).map(({ energy }) => (energy - levels[0].energy) * CM);

describe("water on the PJT2 surface, against an independent calculation", () => {
  const water = (rotation, options) => run({ ...example("water-rotation"), pruned: { quanta: 13 }, rotation }, options);
  const EXACT = [23.79119, 37.14015, 42.37263];

  test("order 1 gives the averaged rotor, and order 3 the exact levels", async () => {
    const [first, third] = [await water({ J: 1, order: 1, states: 1 }), await water({ J: 1, order: 3, states: 40 })];
    expect(worst(above(first, 1), [23.80913, 37.18419, 42.39261])).toBeLessThan(5e-5);
    expect(worst(above(third, 1), EXACT)).toBeLessThan(5e-5);
    expect(third.rotation.perturbation.smallestDenominator * CM).toBeCloseTo(1594.66, 1);
    expect(third.rotation.perturbation.series[0].terms).toHaveLength(3);
    expect(third.levels.map(({ symmetry }) => symmetry)).toEqual(["A1", "B1", "A2", "B2"]);
    expect(third.levels[2].label).toBe("ground; 1(1,1)");
    expect(third.warnings).toEqual([]);
  });

  test("the top level of J = 5 converges with the number of states, and its error says so", async () => {
    for (const [states, top] of [
      [1, 757.8222],
      [10, 742.1752],
      [40, 742.1261],
    ]) {
      const result = await water({ J: 5, states });
      expect(Math.abs(above(result, 5)[10] - top)).toBeLessThan(2e-3);
      if (states > 1) expect(result.error.estimate * CM).toBeGreaterThan(top - 742.1256);
      else expect(result.warnings.join()).toMatch(/no "states" beyond the bands/);
    }
  });

  test("a series that diverges is reported", async () => {
    const { warnings } = await run({ ...example("water-rotation"), rotation: { J: 5, order: 14, states: 40 } });
    expect(warnings.join()).toMatch(/diverges at J = .*5/);
  });

  test.each([
    ["radau", {}],
    ["jacobi", {}],
    ["jacobi-wilson", { vectors: "jacobi" }],
  ])("%s gives the exact levels", async (method, polyspherical) => {
    const job = { ...example("water-rotation"), polyspherical, rotation: { J: 2 } };
    const result = await run(job, { method, tolerance: "0.01 cm-1" });
    expect(
      worst(
        result.molecule.frequencies.map((x) => x * CM),
        [1649.589, 3830.381, 3940.964],
      ),
    ).toBeLessThan(0.005);
    expect(Math.abs(energies(result)[0] - 4634.76516)).toBeLessThan(0.01);
    expect(worst(above(result, 1), EXACT)).toBeLessThan(1e-3);
    expect(worst(above(result, 2), [70.08273, 79.49519, 95.16837, 134.91189, 136.17279])).toBeLessThan(3e-3);
  });
});

describe("every solver gives the same states for rotation", () => {
  const job = { ...triatomic(["S", "O", "O"]), rotation: { J: 2, bands: 3, states: 10 } };
  const reference = run({ ...job, vci: { quanta: 10 } });
  test.each([
    ["lanczos", {}],
    ["relaxation", {}],
    ["tree", {}],
    ["contracted", {}],
    ["mfci", { mfci: { steps: [{ groups: [["q1"], ["q2", "q3"]], quanta: 8 }] } }],
    ["iterative-mctdh", { mctdh: { functions: 6 }, iteration: { packets: 4, blocks: 4 } }],
  ])("%s", async (method, keys) => {
    const [found, wanted] = [await run({ ...job, ...keys }, { method }), await reference];
    expect(worst(energies(found), energies(wanted))).toBeLessThan(0.01);
    expect(found.levels.map(({ symmetry }) => symmetry)).toEqual(wanted.levels.map(({ symmetry }) => symmetry));
  });

  test("and a grid that is too small for the bands is reported", async () => {
    const { warnings } = await run(
      { ...job, modes: { q2: { basis: "oscillator", points: 4 } } },
      { method: "lanczos" },
    );
    expect(warnings.join()).toMatch(/grid of mode q2 is too small/);
  });
});

test("the frame of the vectors gives the levels of the Eckart frame", async () => {
  const job = { ...triatomic(["S", "O", "18O"]), pruned: { quanta: 8 }, rotation: { J: 2 } };
  const [eckart, own] = await Promise.all(
    ["eckart", "vectors"].map((frame) => run({ ...job, polyspherical: { frame } })),
  );
  expect(worst(energies(own), energies(eckart))).toBeLessThan(1e-5);
});

test("four atoms rotate alike in curvilinear and rectilinear coordinates", async () => {
  const job = { ...tetratomic(["S", "C", "F", "Cl"]), pruned: { quanta: 3 }, rotation: { J: 1, states: 15 } };
  const [watson, curved] = [await run(job), await run(job, { method: "jacobi-wilson" })];
  const ratios = above(curved, 1).map((energy, at) => energy / above(watson, 1)[at]);
  expect(worst(ratios, [1, 1, 1])).toBeLessThan(3e-4);
});

test("--levels lists the lowest of all J", async () => {
  const { levels } = await run({ ...triatomic(), rotation: { J: 3, states: 10 } }, { levels: 6 });
  expect(levels.map(({ J }) => J)).toEqual([0, 1, 1, 1, 2, 2]);
});

describe("a clear message", () => {
  const changed = (job, keys) => ({ molecule: { ...job.molecule, ...keys }, rotation: { J: 1 } });
  const straight = [0, 2.2, -2.2].map((z, atom) => ({ element: atom ? "O" : "C", position: [0, 0, z] }));
  const coordinates = { a: { distance: [1, 2] }, b: { distance: [1, 3] }, c: { cosine: [2, 1, 3] } };
  const tilted = () => {
    const job = inNormalModes(triatomic());
    return changed(job, { potential: { monomials: [[4e-3, 1], ...job.molecule.potential.monomials] } });
  };
  test.each([
    [/is linear/, () => changed({}, { atoms: straight, coordinates, potential: "(a - 2.2)^2 + (b - 2.2)^2 + 0.2*c" })],
    [
      /imaginary frequency/,
      () => changed({}, { atoms: straight, coordinates, potential: "(a - 2.2)^2 + (b - 2.2)^2 - 0.2*c" }),
    ],
    [/no minimum/, tilted],
    [
      /split the degenerate level .* 2 to 3/,
      () => ({ ...pyramid(), rotation: { J: 1, bands: 3, order: 2, states: 10 } }),
    ],
    [/need the "dipole"/, () => ({ ...triatomic(), rotation: { J: 1, lines: {} } })],
    [/vscf cannot give the J = 0 states.*lanczos/, () => ({ ...triatomic(), rotation: { J: 1 }, method: "vscf" })],
    [/atoms 1 to 3 must stand here once/, () => ({ ...triatomic(), levels: 1, polyspherical: { vectors: [1, 2, 2] } })],
    [/without a "molecule"/, () => ({ ...example("morse"), propagate: undefined, levels: 1, rotation: { J: 1 } })],
  ])("%s", async (message, job) => {
    const error = await run(job()).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
