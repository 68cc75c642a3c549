import { describe, expect, test } from "vitest";
import { hermitianEigenvalues } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { run } from "../../src/run/run.ts";

const oscillator = (points) => ({ basis: "oscillator", points });
const sine = { basis: "sine", points: 22, from: -5.5, to: 5.5 };
const energies = ({ levels }) => levels.map(({ energy }) => energy);
const worst = (a, b) => Math.max(...a.map((value, index) => Math.abs(value - b[index])));
const solve = (job, options = {}) => run(job, { threads: 1, ...options });

const triangle = {
  modes: { x: sine, y: sine, z: sine },
  hamiltonian: "0.3 + (p(x)^2 + p(y)^2 + p(z)^2 + x^2 + y^2 + z^2)/2 + 0.1*(x*y + y*z + x*z)",
};
const [soft, stiff] = [Math.sqrt(0.9), Math.sqrt(1.2)];
const triangleLevels = [0, soft, soft, stiff, 2 * soft, 2 * soft, 2 * soft].map(
  (rise) => 0.3 + soft + stiff / 2 + rise,
);

const anharmonic = {
  modes: { x: oscillator(10), y: oscillator(9), z: oscillator(8) },
  hamiltonian:
    "0.5*(p(x)^2 + x^2) + 0.67*(p(y)^2 + y^2) + 0.87*(p(z)^2 + z^2) + 0.07*x*y + 0.03*x^2*z + 0.02*y^2*z^2 + 0.01*x^4",
};
const vibronic = {
  states: 2,
  modes: { x: oscillator(10), y: oscillator(9) },
  hamiltonian:
    "0.5*(p(x)^2 + x^2) + 0.4*(p(y)^2 + y^2) + (0.3*x + 0.2)*|1><1| - 0.2*x*|2><2| + 0.15*y*i*(|1><2| - |2><1|)",
};

describe("lanczos", () => {
  test("finds every degenerate partner", async () => {
    const result = await solve({ ...triangle, levels: 7 }, { method: "lanczos" });
    expect(worst(energies(result), triangleLevels)).toBeLessThan(1e-7);
    expect(result.levels[0].label).toBe("ground");
  });

  test("equals the dense solution of a complex Hamiltonian, up to the last level", async () => {
    const size = 12;
    const element = (i, j, sign) => Math.sin(1 + i * j + 3 * i + 3 * j) * (sign > 0 ? 1 : 0.1 * (i - j));
    const table = (sign) =>
      Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => element(i, j, sign)));
    const dense = withMemory(() => hermitianEigenvalues(Tensor.from([size, size], table(1).flat(), table(-1).flat())));
    const job = {
      modes: { x: oscillator(size) },
      tables: { h: { matrix: table(1), imaginary: table(-1) } },
      hamiltonian: "h(x)",
    };
    expect(worst(dense, energies(await solve({ ...job, levels: size }, { method: "lanczos" })))).toBeLessThan(1e-12);
    await expect(solve({ ...job, levels: size + 1 }, { method: "lanczos" })).rejects.toThrow(/only 12 levels/);
  });

  test("its error covers the truth at a loose tolerance", async () => {
    const job = { ...anharmonic, levels: 6, method: "lanczos" };
    const [rough, fine] = [await solve({ ...job, tolerance: 1e-3 }), await solve(job)];
    expect(worst(energies(rough), energies(fine))).toBeLessThan(rough.error.estimate);
    expect(rough.error.estimate).toBeLessThan(1e-3);
  });

  test("steps from a coherent state give Poisson weights, once each", async () => {
    const start = { modes: { x: "exp(-(x - 1.1)^2/2)" } };
    const job = {
      modes: { x: oscillator(30) },
      hamiltonian: "(p(x)^2 + x^2)/2",
      start,
      levels: 1,
      eigen: { steps: 120 },
    };
    const bright = (await solve(job)).levels.filter(({ weight }) => weight > 1e-3);
    expect(bright).toHaveLength(5);
    bright.forEach(({ energy, weight }, n) => {
      expect(energy).toBeCloseTo(n + 0.5, 9);
      expect(weight).toBeCloseTo((Math.exp(-0.605) * 0.605 ** n) / [1, 1, 2, 6, 24][n], 9);
    });
  });
});

describe("relaxation", () => {
  const exact = async (job, levels) => energies(await solve({ ...job, levels }, { method: "lanczos" }));

  test("one function for each mode gives the self-consistent field", async () => {
    const job = { ...anharmonic, levels: 1 };
    const [relaxed, field] = [await solve({ ...job, mctdh: { functions: 1 } }), await solve(job, { method: "vscf" })];
    expect(relaxed.levels[0].energy).toBeCloseTo(field.levels[0].energy, 9);
    expect(relaxed.error.estimate).toBeGreaterThan(relaxed.levels[0].energy - (await exact(anharmonic, 1))[0]);
  });

  test.each(["single", "multi"])("full counts give the levels of the grid: %s-set", async (sets) => {
    const result = await solve({ ...vibronic, levels: 4, mctdh: { sets, functions: 10 } });
    expect(worst(energies(result), await exact(vibronic, 4))).toBeLessThan(1e-8);
  });

  test.each([
    [anharmonic, { functions: 4 }],
    [anharmonic, { groups: [{ modes: ["x", "z"], functions: 5 }], functions: 4 }],
    [vibronic, { sets: "multi", functions: [4, 5] }],
  ])("a block falls steadily to upper bounds, within its error", async (job, mctdh) => {
    const [result, levels] = [await solve({ ...job, levels: 3, mctdh }), await exact(job, 3)];
    const sums = result.iterations.map((step) => step.energies.reduce((a, b) => a + b));
    for (let i = 1; i < sums.length; i++) expect(sums[i]).toBeLessThan(sums[i - 1] + 1e-10);
    for (const [index, { energy }] of result.levels.entries()) expect(energy).toBeGreaterThan(levels[index] - 1e-11);
    expect(worst(energies(result), levels)).toBeLessThan(result.error.estimate);
    expect(result.error.estimate).toBeLessThan(1e-4);
    expect(result.warnings.join()).not.toMatch(/settled/);
  });

  test.each([2, "follow", "lock"])("reaches an excited state: %s", async (state) => {
    const start = { modes: { y: { eigenstate: 1 } } };
    const result = await solve({ ...anharmonic, start, levels: 1, eigen: { state }, mctdh: { functions: 5 } });
    expect(Math.abs(result.levels[0].energy - (await exact(anharmonic, 3))[2])).toBeLessThan(1e-7);
    expect(result.levels[0].label).toBe("y");
  });

  test("finds counts for a tolerance, and every partner", async () => {
    const result = await solve({ ...triangle, levels: 7 }, { method: "relaxation", tolerance: 1e-6 });
    expect(worst(energies(result), triangleLevels)).toBeLessThan(1e-6);
    expect(result.error.estimate).toBeLessThan(1e-6);
  });

  test("says when it has not settled, and when the counts cannot hold the block", async () => {
    const early = await solve({ ...triangle, levels: 2, eigen: { iterations: 1 }, mctdh: { functions: 3 } });
    expect(early.warnings.join()).toMatch(/not settled/);
    await expect(solve({ ...triangle, levels: 9, mctdh: { functions: 2 } })).rejects.toThrow(/only 8 configurations/);
  });
});
