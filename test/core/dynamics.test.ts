import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import * as dense from "./dense.ts";
import { forAllAsync, planes, range, times } from "./dense.ts";
import { deviation, driven, observed, randomModel, randomShape } from "./random-model.ts";

const sizes = fc.array(fc.integer({ min: 2, max: 5 }), { minLength: 1, maxLength: 5 });
const space = fc
  .record({ sizes, states: fc.integer({ min: 1, max: 3 }) })
  .filter(({ sizes, states }) => dense.sizeOf(sizes) * states <= 64);
const models = { space, planes, startPlanes: planes, members: fc.constantFrom(1, 1, 2, 4) };

function randomTree({ states, modes }, random) {
  const names = [...Object.keys(modes), ...(states > 1 && random.chance(0.7) ? ["el"] : [])];
  return {
    shape: random.pick([undefined, "train", "star", ...range(5).map(() => randomShape(names, random))]),
    rank: 1000,
  };
}

const METHODS = [
  ["the grid", () => ({ method: "grid" })],
  [
    "any tree at full rank",
    (job, random) => ({
      method: "tree",
      tree: { ...randomTree(job, random), step: random.pick([undefined, 0.1, 0.37]) },
    }),
  ],
];

const orbit = (step, start, count) => range(count).reduce((path) => [...path, step(path.at(-1))], [start]);

async function expectExact(model, settings, from) {
  const result = await run({ ...model.job, ...settings, propagate: { from, until: from + 3 * 0.37, every: 0.37 } });
  const step = dense.exponential(model.hamiltonian, 0, -0.37);
  const path = orbit((x) => times(step, x), model.start, 6);
  expect(
    deviation(result, { time: range(4).map((k) => from + 0.37 * k), ...observed(model, path.slice(0, 4)) }),
  ).toBeLessThan(1e-9);
  const symmetric = dense.distance(model.hamiltonian, dense.transposed(model.hamiltonian)) < 1e-11;
  const reached = path.slice(0, symmetric && model.start.im.every((x) => x === 0) ? 7 : 4);
  const [re, im] = [0, 1].map((part) => reached.map((x) => dense.overlap(model.start, x)[part]));
  expect(deviation(result.autocorrelation, { time: reached.map((_, k) => 0.37 * k), re, im })).toBeLessThan(1e-9);
}

describe.each(METHODS)("%s", (_, settings) => {
  test("equals a dense exponential, in every basis and with complex couplings, absorbers and superpositions", () =>
    forAllAsync(
      100,
      { ...models, absorber: fc.boolean(), from: fc.constantFrom(0, -2.3, 17) },
      async (given, random) => {
        const model = randomModel({ ...given, ...given.space }, random);
        await expectExact(model, settings(model.job, random), given.from);
      },
    ));

  test("equals a dense exponential on a grid long enough for the FFT", () =>
    forAllAsync(
      3,
      { ...models, space: fc.constantFrom({ sizes: [97], states: 1 }, { sizes: [2, 100], states: 1 }) },
      async (given, random) => {
        const model = randomModel({ ...given, ...given.space }, random);
        await expectExact(model, settings(model.job, random), 0);
      },
    ));

  test("equals a dense exponential in imaginary time", () =>
    forAllAsync(40, models, async (given, random) => {
      const model = randomModel({ ...given, ...given.space }, random);
      const result = await run({ ...model.job, ...settings(model.job, random), relax: { until: 0.9, every: 0.3 } });
      const step = dense.exponential(model.hamiltonian, -0.3, 0);
      const path = orbit((x) => dense.normalised(times(step, x)), model.start, 3);
      expect(deviation(result, observed(model, path))).toBeLessThan(2e-8);
    }));

  test("relaxes to the lowest eigenvalue", () =>
    forAllAsync(
      25,
      { ...models, space: space.filter(({ sizes, states }) => dense.sizeOf(sizes) * states <= 30) },
      async (given, random) => {
        const model = randomModel({ ...given, ...given.space }, random);
        // A coupling between all the states, lest the start have no share of the ground state.
        const all = range(model.job.states).flatMap((i) =>
          range(model.job.states).map((j) => `0.31 * |${i + 1}><${j + 1}|`),
        );
        const mixing = dense.kronecker(
          dense.matrixOf(model.job.states, model.job.states, () => 0.31),
          dense.identity(dense.sizeOf(given.space.sizes)),
        );
        const job = { ...model.job, hamiltonian: [...model.job.hamiltonian, ...all] };
        const result = await run({ ...job, ...settings(job, random), relax: {} });
        expect(
          Math.abs(result.levels[0].energy - dense.jacobi(dense.sum(model.hamiltonian, mixing)).values[0]),
        ).toBeLessThan(1e-8);
      },
    ));
});

test("in two fields the grid follows Runge-Kutta, and any tree at full rank converges to it at second order", () =>
  forAllAsync(
    15,
    {
      ...models,
      space: space.filter(({ sizes, states }) => dense.sizeOf(sizes) * states <= 24),
      absorber: fc.boolean(),
    },
    async (given, random) => {
      const model = randomModel({ ...given, ...given.space }, random);
      const dipoles = [model.coupling(2), model.coupling(1)];
      const field = (t) => [Math.sin(2.1 * t), 0.4 * t];
      const job = {
        ...model.job,
        hamiltonian: [...model.job.hamiltonian, `sin(2.1 * t) * ${dipoles[0].text}`, `0.4 * t * ${dipoles[1].text}`],
        propagate: { from: 0.7, until: 1.5, every: 0.8 },
      };
      const matrices = dipoles.map(({ matrix }) => matrix);
      const end = driven(model, matrices, field, 0.7, 0.8, model.start);
      const hamiltonian = matrices.reduce((h, dipole, k) => dense.sum(h, dipole, field(1.5)[k]), model.hamiltonian);
      const { energy, ...expected } = observed({ ...model, hamiltonian }, [model.start, end]);
      const grid = await run({ ...job, method: "grid" });
      expect(deviation(grid, expected) + Math.abs(grid.energy[1] - energy[1])).toBeLessThan(1e-7);
      const tree = randomTree(job, random);
      const errors = [];
      for (const step of [0.04, 0.01]) errors.push(deviation(await run({ ...job, tree: { ...tree, step } }), expected));
      expect(errors[1]).toBeLessThan(Math.min(3e-4, errors[0] / 10) + 1e-8);
    },
  ));

test("ranks that grow from a product reach the exact result on any tree", () =>
  forAllAsync(
    40,
    {
      ...models,
      members: fc.constant(1),
      space: fc.constantFrom(
        { sizes: [3, 3, 3, 2], states: 2 },
        { sizes: [2, 2, 2, 2, 2, 2], states: 1 },
        { sizes: [5, 4, 5], states: 1 },
      ),
    },
    async (given, random) => {
      const model = randomModel({ ...given, ...given.space }, random);
      const job = { ...model.job, propagate: { until: 1.5, every: 0.5 } };
      const { norm, populations, expectations } = await run({ ...job, method: "grid" });
      const result = await run({ ...job, tree: { ...randomTree(job, random), threshold: 1e-7, step: 0.05 } });
      expect(deviation(result, { norm, populations, expectations })).toBeLessThan(1e-5);
    },
  ));

test("ranks that are too small still keep norm and energy", () =>
  forAllAsync(
    30,
    { ...models, members: fc.constant(1), rank: fc.integer({ min: 1, max: 3 }) },
    async (given, random) => {
      const model = randomModel({ ...given, ...given.space }, random);
      const tree = { ...randomTree(model.job, random), rank: given.rank };
      const result = await run({ ...model.job, tree, propagate: { until: 2, every: 0.5 } });
      const { norm, energy } = observed(
        model,
        range(5).map(() => model.start),
      );
      expect(deviation(result, { norm, energy })).toBeLessThan(1e-7);
    },
  ));
