import { expect, test } from "vitest";
import { resume, run } from "../../src/index.ts";
import { METHODS } from "../../src/methods/registry.ts";
import { chain, JOB_CASES } from "../../src/run/verify/jobs.ts";
import { expectSameBitsAfterResume } from "./same-bits.ts";

test("every method has a case", () => {
  const covered = Object.values(JOB_CASES).map(({ method }) => method);
  expect([...METHODS.keys()].filter((name) => !covered.includes(name))).toEqual([]);
});

test.each(Object.keys(JOB_CASES))(
  "%s shows progress, can be cancelled, and resumes with the same bits",
  async (name) => {
    await expectSameBitsAfterResume(JOB_CASES[name], {}, 3);
  },
);

const propagate = { until: 2, every: 0.25 };
const unsized = { x1: { basis: "oscillator" }, x2: { basis: "oscillator" }, x3: { basis: "oscillator" } };
const far = { modes: { x1: "exp(-(x1 - 4.5)^2 / 2)" } };
const moving = { modes: { x1: { gaussian: { centre: 0.3, width: 0.8, momentum: 0.7 } } } };
const anharmonic = (length, points, keys) => {
  const job = chain(length, points, keys);
  return { ...job, hamiltonian: [...job.hamiltonian, "0.03 * x1^4 + 0.02 * x1^2 * x2^2"] };
};
const everything = {
  densities: true,
  moments: true,
  naturalPopulations: true,
  cross: { start: {} },
  wavefunction: true,
};

/** The paths that the jobs above miss. */
const JOBS = {
  "a complex start on a tree with its own steps, recording everything": chain(3, 8, {
    tree: { rank: 4, step: 0.2 },
    start: moving,
    record: everything,
    propagate: { until: 3, every: 0.1 },
  }),
  "flux into an absorber": {
    modes: { x: { basis: "sine", points: 60, from: -8, to: 12 } },
    hamiltonian: "p(x)^2 / 2 - 0.1 * i * max(0, x - 6)^2",
    start: { modes: { x: { gaussian: { centre: 0, width: 1, momentum: 3 } } } },
    record: { flux: { from: 2, to: 7, points: 9 } },
    propagate: { until: 6, every: 0.2 },
  },
  "bases that grow under a ladder": chain(3, 8, {
    modes: unsized,
    start: far,
    method: "tree",
    tolerance: 0.02,
    propagate,
  }),
  "bases that grow on the grid": chain(1, 8, { modes: { x1: unsized.x1 }, start: far, propagate }),
  "a tree that gives way to the grid": chain(3, 24, { tolerance: 1e-9, propagate: { until: 14, every: 1 } }),
  "the ladder of MCTDH": chain(3, 8, { method: "mctdh", tolerance: 1e-2, propagate }),
  "several packets": chain(2, 8, { mctdh: { functions: 4 }, packets: [moving], propagate }),
  "a tree in imaginary time": chain(3, 8, { tree: { rank: 4 }, relax: {} }),
  "MCTDH in imaginary time": chain(2, 8, { mctdh: { functions: 3 }, relax: { until: 4, every: 0.5 } }),
  "block Lanczos": anharmonic(3, 9, { method: "lanczos", levels: 4 }),
  "the Lanczos recurrence": chain(2, 9, { levels: 1, eigen: { steps: 30 }, start: moving }),
  "improved relaxation": anharmonic(3, 9, { method: "relaxation", levels: 2, mctdh: { functions: 3 } }),
  "improved relaxation to a tolerance": anharmonic(3, 12, { method: "relaxation", levels: 2, tolerance: 1e-6 }),
  "levels on a tree": anharmonic(4, 8, { method: "tree", levels: 3, tolerance: 1e-5 }),
  "selected VCI": anharmonic(4, 9, { method: "vci", levels: 4, tolerance: 1e-7 }),
  "truncated VCI": anharmonic(5, 9, { method: "vci", levels: 4, vci: { quanta: 8 } }),
  VSCF: anharmonic(3, 12, { method: "vscf", levels: 5 }),
  "mean-field CI": anharmonic(3, 12, { method: "mfci", levels: 3, tolerance: 1e-5 }),
  "a contracted basis": anharmonic(4, 7, { method: "contracted", levels: 3, tolerance: 1e-6 }),
};

test.each(Object.keys(JOBS))("%s goes on from where it was", async (name) => {
  const { pauses, last } = await expectSameBitsAfterResume(JOBS[name], {}, 5);
  expect(last).toBeLessThan(0.6 * pauses);
});

test.each([
  ["grid", { propagate: { until: 2, every: 0.0625 } }, true],
  ["tree", { tree: { rank: 4, step: 0.25 } }, true],
  ["mctdh", { mctdh: { functions: 3 } }, true],
  ["tdh", {}, true],
  ["x-tdh", {}, true],
  ["cc-tdscf", { clusters: { system: ["x2"] } }, true],
  ["tree", { tolerance: 1e-2 }, false],
  ["ehrenfest", { trajectories: 50 }, false],
])("%s with %j is extended to the bits of a longer run", async (method, settings, goesOn) => {
  const job = chain(2, 8, { method, propagate, ...settings });
  let checkpoint: Uint8Array;
  await run(job, {
    onCheckpoint(bytes) {
      checkpoint = bytes;
    },
  });
  const times = [];
  const longer = await resume(checkpoint, { until: 3, onFrame: ({ time }) => times.push(time) });
  expect(longer).toEqual(await run(job, { until: 3 }));
  expect(times[0] > 1.5).toBe(goesOn);
});
