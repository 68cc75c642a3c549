import { expect, test } from "vitest";
import { run } from "../../src/index.ts";

const mode = { basis: "oscillator", points: 12 };
const model = { modes: { x: mode, y: mode }, hamiltonian: "(p(x)^2 + x^2 + p(y)^2)/2 + 0.6*y^2 + 0.1*x^2*y^2" };

test.each(["tree", "vci", "vscf", "mfci", "contracted", "vpt2"])(
  "%s does not give the ground state in place of the one that is asked for",
  async (method) => {
    for (const eigen of [{ state: 2 }, { steps: 10 }])
      await expect(run({ ...model, levels: 1, eigen }, { method })).rejects.toThrow(/"eigen\.(state|steps)"/);
  },
);

test.each([
  [{ levels: 1, expectations: { a: "x" } }, {}, /Expectation values/],
  [{ levels: 1, dipole: { x: "x" } }, { method: "lanczos" }, /no intensities/],
  [{ levels: 1, vpt2: { resonances: "none" } }, {}, /no use for the job's "vpt2"/],
  [{ levels: 1 }, { tolerence: 1e-9 }, /no option "tolerence".*Did you mean "tolerance"/],
  [{ levels: 1 }, { timeLimit: 5 }, /time limit/],
  [{ propagate: { until: 0.1 }, dipole: { x: "x" } }, {}, /"dipole"/],
])("what has no effect is named: %j %j", async (keys, options, warning) => {
  expect((await run({ ...model, ...keys }, options)).warnings).toEqual([expect.stringMatching(warning)]);
});

test("relaxation to an excited state meets its tolerance once its functions fill the grid", async () => {
  const { levels } = await run({ ...model, levels: 2 });
  const start = { modes: { x: { eigenstate: 1 } } };
  const found = await run({ ...model, start, levels: 1, eigen: { state: 1 }, tolerance: 1e-6 });
  expect(found.error.estimate).toBeLessThan(1e-6);
  expect(Math.abs(found.levels[0].energy - levels[1].energy)).toBeLessThan(1e-6);
});

test("a typed time or energy without its unit, and a bound that cannot be given, are remarked on", async () => {
  const job = {
    modes: { x: { basis: "oscillator", points: 8 } },
    hamiltonian: "number(x)",
    propagate: { until: "1 fs" },
  };
  expect((await run(job, { until: "2" })).warnings).toEqual([expect.stringMatching(/atomic units, not in fs/)]);
  expect((await run(job, { until: "2 fs" })).warnings).toEqual([]);
  expect((await run(job, { levels: 1, tolerance: "0.01" })).warnings).toEqual([expect.stringMatching(/in hartree/)]);
  expect((await run(job, { levels: 1, errorBound: true })).warnings).toEqual([expect.stringMatching(/error bound/)]);
});
