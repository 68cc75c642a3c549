// Faults that have bitten the users of other packages. Pulses are in fields.test.ts, the SVD in decompositions.test.ts,
// unconverged exponentials in krylov.test.ts and lost factors in symmetry.test.ts. A finished run is extended, and an
// ensemble restarted, in ../survive; plain Wasm files run at the edge in ../runtimes; tolerances are in ../tolerance.

import { describe, expect, test, vi } from "vitest";
import { withMemory } from "../../bindings/memory.ts";
import { InputError, run } from "../../src/index.ts";
import { buildModel } from "../../src/model/model.ts";
import { cover } from "../../src/tensor/cover.ts";
import { NumberedOperator } from "../../src/tensor/numbered.ts";
import { Tree } from "../../src/tensor/tree.ts";
import { TreeOperator } from "../../src/tensor/tree-operator.ts";
import { range, seriesDistance } from "./dense.ts";

vi.mock("../../src/tensor/cover.ts", { spy: true });

const names = (count) => range(count).map((k) => `q${k}`);
const oscillators = (count, points) =>
  Object.fromEntries(names(count).map((name) => [name, { basis: "oscillator", points }]));
const halves = (list) =>
  list.length === 1 ? list : [list.slice(0, list.length >> 1), list.slice(list.length >> 1)].map(halves);
const METHODS = [
  ["the grid", { method: "grid" }],
  ["a tree", { tree: { rank: 8 } }],
];

describe.each([
  ["a train", "train"],
  ["a star", "star"],
  ["a binary tree", halves(names(6))],
])("a product start gains rank on %s", (_, shape) => {
  // A mean field sees neither coupling, since the mean of each factor stays zero.
  test.each([
    ["the two farthest modes", "lower(q0) * raise(q5) + raise(q0) * lower(q5)"],
    ["three modes", "lower(q0) * raise(q2) * raise(q5) + raise(q0) * lower(q2) * lower(q5)"],
  ])("when %s are coupled", async (_, coupling) => {
    for (const ranks of [{ threshold: 1e-5 }, { rank: 2 }]) {
      const result = await run({
        modes: oscillators(6, 3),
        hamiltonian: `0.37 * (${coupling}) + number(q1) + number(q3) + number(q4)`,
        start: { modes: { q0: { eigenstate: 1 } } },
        expectations: { arrived: "number(q5)" },
        propagate: { until: 4, every: 1 },
        tree: { shape, ...ranks },
      });
      expect(
        seriesDistance(
          result.expectations.arrived.re,
          result.time.map((t) => Math.sin(0.37 * t) ** 2),
        ),
      ).toBeLessThan(1e-4);
    }
  });
});

test("an excitation walks down a chain whose far bonds start with nothing to hold", async () => {
  const n = 9;
  const result = await run({
    modes: oscillators(n, 2),
    // These couplings carry the first site to the last: Christandl et al., Phys. Rev. Lett. 92, 187902 (2004).
    hamiltonian: range(n - 1).map(
      (k) => `sqrt(${(k + 1) * (n - k - 1)}) * (lower(q${k}) * raise(q${k + 1}) + raise(q${k}) * lower(q${k + 1}))`,
    ),
    start: { modes: { q0: { eigenstate: 1 } } },
    expectations: { arrived: `number(q${n - 1})` },
    propagate: { until: 1.6, every: 0.4 },
    tree: { shape: "train", threshold: 1e-6 },
  });
  expect(
    seriesDistance(
      result.expectations.arrived.re,
      result.time.map((t) => Math.sin(t) ** (2 * n - 2)),
    ),
  ).toBeLessThan(1e-4);
});

describe.each(METHODS)("on %s", (_, settings) => {
  const flight = (basis, gaussian, propagate, force = 0) =>
    run({
      modes: { x: { from: -10, to: 10, ...basis } },
      hamiltonian: `p(x)^2 / 2000 - ${force} * x`,
      start: { modes: { x: { gaussian } } },
      propagate,
      ...settings,
    });

  test.each([
    [
      "nothing, where the grid is ample",
      { basis: "fourier", points: 64 },
      { width: 1, momentum: 1 },
      { until: 500 },
      0,
      [],
    ],
    [
      "a packet at the end of the grid",
      { basis: "fourier", points: 64 },
      { width: 1, momentum: 3 },
      { until: 3000 },
      0,
      ["position"],
    ],
    [
      "a packet that went round between two results",
      { basis: "fourier", points: 128 },
      { width: 1, momentum: 10 },
      { until: 2000, every: 2000 },
      0,
      ["position"],
    ],
    [
      "a packet too fast for the spacing",
      { basis: "fourier", points: 32 },
      { width: 1 },
      { until: 500 },
      0.01,
      ["momentum"],
    ],
    [
      "a slow packet at the wall of a fine grid",
      { basis: "sine", points: 160 },
      { centre: 4, width: 1, momentum: 0.4 },
      { until: 3500, every: 500 },
      0,
      ["position"],
    ],
  ])("the edges report %s", async (_, basis, gaussian, propagate, force, kinds) => {
    const { warnings } = await flight(basis, gaussian, propagate, force);
    expect(warnings.map((warning) => warning.match(/mode x is too small in (\w+)/)?.[1])).toEqual(kinds);
  });

  test("of two oscillator bases, the one that is too small is named", async () => {
    const { warnings } = await run({
      modes: oscillators(2, 10),
      hamiltonian: "number(q0) + number(q1) + 0.1 * q0 + 2 * q1 + 0.01 * q0 * q1",
      propagate: { until: 3 },
      ...settings,
    });
    expect(warnings).toEqual([expect.stringMatching(/mode q1 is too small/)]);
  });

  test.each([
    ["a singular point", "1 / x", /is Infinity at the grid point x = 0/],
    ["a NaN in the potential", "sqrt(x)", /is NaN at the grid point x = -2/],
    ["a huge range of energies", "exp(-20 * x)", /range of energies is too wide/],
  ])("%s is named as the cause", async (_, potential, message) => {
    const job = {
      modes: { x: { basis: "sine", points: 129, from: -2, to: 2 } },
      hamiltonian: `p(x)^2 / 2 + ${potential}`,
      start: { modes: { x: { gaussian: { centre: 1, width: 0.3 } } } },
      propagate: { until: 10, every: 10 },
    };
    await expect(run({ ...job, ...settings }, { signal: AbortSignal.timeout(20_000) })).rejects.toThrow(message);
  });

  test("time that runs backward is refused", async () => {
    const job = { modes: oscillators(1, 4), hamiltonian: "number(q0)", ...settings };
    for (const task of [
      { propagate: { until: -1 } },
      { propagate: { from: 2, until: 1 } },
      { propagate: { until: 1, every: -0.1 } },
      { relax: { until: -1 } },
    ])
      await expect(run({ ...job, ...task })).rejects.toThrow(InputError);
  });
});

test.each([...METHODS, ["a growing tree", { tree: { threshold: 1e-3, step: 0.3 } }]])(
  "observing never changes a run on %s",
  async (_, settings) => {
    const job = {
      states: 2,
      modes: oscillators(3, 6),
      hamiltonian:
        "number(q0) + number(q1) + number(q2) + 0.3 * (q0 + q1 * q2) * |2><2| + 0.2 * q2 * (|1><2| + |2><1|) + 0.1 * sin(t) * q1",
      propagate: { until: 2, every: 0.25 },
      ...settings,
    };
    const plain = await run(job);
    const watched = await run({ ...job, expectations: { a: "q0 * p(q1) * cos(t)", b: "|1><2| * q2^2" } });
    expect([watched.populations, watched.energy, watched.autocorrelation]).toEqual([
      plain.populations,
      plain.energy,
      plain.autocorrelation,
    ]);
  },
);

function channelsOnTrain(job) {
  return withMemory(() => {
    const { space, hamiltonian } = buildModel({ ...job, propagate: { until: 1 } });
    let train = { children: [space.modes.length - 1], rank: 4 };
    for (let mode = space.modes.length - 2; mode >= 0; mode--)
      train = { children: [mode, train], rank: mode > 0 ? 4 : 1 };
    const operator = new TreeOperator(new Tree(train, space.sizes), new NumberedOperator(space, hamiltonian));
    return operator.channels.slice(1);
  });
}

test("a bath of 1000 modes compiles to one coupling on every bond", () => {
  const hamiltonian = names(1000).map(
    (q, k) => `${1 + k / 999} * number(${q}) + ${1 / (k + 7)} * ${q} * (|1><1| - |2><2|)`,
  );
  expect(Math.max(...channelsOnTrain({ states: 2, modes: oscillators(1000, 3), hamiltonian }))).toBeLessThanOrEqual(3);
});

test("couplings of all pairs compile to as many channels as the smaller side has modes", () => {
  const n = 60;
  const hamiltonian = range(n).flatMap((j) =>
    range(j).map((k) => `${Math.sin(j * j + 3 * k * j + k)} * q${j} * q${k}`),
  );
  const channels = channelsOnTrain({ modes: oscillators(n, 3), hamiltonian });
  expect(channels).toEqual(range(n - 1).map((bond) => 1 + Math.min(bond + 1, n - bond - 1)));
});

test("structure is apart from coefficients: a field compiles nothing anew, and other values give the same channels", async () => {
  const job = (g) => ({
    modes: oscillators(4, 4),
    hamiltonian: `number(q0) + number(q3) + ${g} * q0 * q2 + (1 + ${g}) * sin(3 * t) * q1 * q3`,
  });
  expect(channelsOnTrain(job(0.3))).toEqual(channelsOnTrain(job(-70)));
  for (const [, settings] of METHODS) {
    const compilations = [];
    for (const until of [1, 4]) {
      vi.mocked(cover).mockClear();
      await run({ ...job(0.3), ...settings, propagate: { until, every: until / 4 } });
      compilations.push(vi.mocked(cover).mock.calls.length);
    }
    expect(compilations[0]).toBeGreaterThan(0);
    expect(compilations[1]).toBe(compilations[0]);
  }
});
