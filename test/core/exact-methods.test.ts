// Random small jobs, on which every method that converges to the exact answer is held against a dense solution and
// against the others. A method may refuse a job, or say that it missed the tolerance. It may not be wrong in silence.

import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError, run } from "../../src/index.ts";
import * as dense from "./dense.ts";
import { forAllAsync, planes, range, times } from "./dense.ts";
import { deviation, driven, observed, randomModel } from "./random-model.ts";

const space = fc
  .record({
    sizes: fc.array(fc.integer({ min: 2, max: 5 }), { minLength: 1, maxLength: 4 }),
    states: fc.integer({ min: 1, max: 3 }),
  })
  .filter(({ sizes, states }) => dense.sizeOf(sizes) * states >= 4 && dense.sizeOf(sizes) * states <= 40);
const models = { space, planes, startPlanes: planes, members: fc.constantFrom(1, 1, 3), separable: fc.boolean() };

/** Runs the job in each way, and counts the answers that claim the tolerance. */
async function holdAll(job, ways, tolerance, expected, answerOf, served) {
  const answers = [];
  for (const [name, keys] of Object.entries(ways)) {
    served[name] ??= 0;
    const result = await run({ ...job, ...keys, tolerance }).catch((error) => {
      if (!(error instanceof InputError && /cannot/.test(error.message))) throw new Error(name, { cause: error });
    });
    if (!result) continue;
    if (result.error.estimate > tolerance) {
      expect(result.warnings.join(), name).toMatch(/tolerance/);
      continue;
    }
    served[name]++;
    const answer = answerOf(result);
    expect(deviation(answer, expected), name).toBeLessThan(tolerance);
    for (const other of answers) expect(deviation(answer, other), name).toBeLessThan(2 * tolerance);
    answers.push(answer);
  }
}

const expectAllServed = (served, least) =>
  expect(Object.entries(served).filter(([, count]) => count < least)).toEqual([]);

const PROPAGATORS = {
  chosen: {},
  grid: { method: "grid" },
  tree: { method: "tree" },
  mctdh: { method: "mctdh" },
  "multi-set mctdh": { method: "mctdh", mctdh: { sets: "multi" } },
  "tt-soft": { method: "tt-soft" },
};

test("every exact propagator meets its tolerance, with complex couplings, fields, absorbers and any start", async () => {
  const served = {};
  await forAllAsync(24, { ...models, absorber: fc.boolean(), field: fc.boolean() }, async (given, random) => {
    const model = randomModel({ ...given, ...given.space }, random);
    const dipole = model.coupling(given.planes);
    const field = (t) => [given.field ? Math.sin(2.1 * t) : 0];
    const job = {
      ...model.job,
      hamiltonian: [...model.job.hamiltonian, ...(given.field ? [`sin(2.1 * t) * ${dipole.text}`] : [])],
      propagate: { until: 1.2, every: 0.4 },
    };
    const step = dense.exponential(model.hamiltonian, 0, -0.4);
    const path = [model.start];
    for (const k of range(3))
      path.push(given.field ? driven(model, [dipole.matrix], field, 0.4 * k, 0.4, path[k]) : times(step, path[k]));
    const [re, im] = [0, 1].map((part) => path.map((x) => dense.overlap(model.start, x)[part]));
    const expected = { populations: observed(model, path).populations, re, im };
    const answerOf = ({ populations, autocorrelation: { re, im } }) => ({
      populations,
      re: re.slice(0, 4),
      im: im.slice(0, 4),
    });
    await holdAll(job, PROPAGATORS, random.pick([1e-3, 1e-4]), expected, answerOf, served);
  });
  expectAllServed(served, 5);
});

const SOLVERS = Object.fromEntries(
  [undefined, "lanczos", "relaxation", "tree", "vci", "mfci", "contracted"].map((method) => [
    method ?? "chosen",
    { method },
  ]),
);

test("every exact solver for levels meets its tolerance, and leaves no level out", async () => {
  const served = {};
  await forAllAsync(24, { ...models, planes: fc.constantFrom(1, 1, 2) }, async (given, random) => {
    const model = randomModel({ ...given, ...given.space }, random);
    const { start, expectations, ...job } = model.job;
    const levels = random.whole(1, 4);
    const expected = dense.jacobi(model.hamiltonian).values.slice(0, levels);
    const answerOf = (result) => result.levels.map(({ energy }) => energy);
    await holdAll({ ...job, levels }, SOLVERS, 1e-6, [...expected], answerOf, served);
  });
  expectAllServed(served, 5);
});
