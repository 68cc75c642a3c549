import { expect, test } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import { run } from "../../src/index.ts";
import { example, expectNear, expectWithinErrors, largestGap, oscillator, spinBoson } from "./models.ts";

const given = await example("solvent");
const standIn = (solvent, keys = {}) => ({
  ...given,
  modes: { x1: oscillator(18), x2: oscillator(16) },
  solvent: { ...given.solvent, ...solvent },
  propagate: { until: "200 fs", every: "50 fs" },
  ...keys,
});
const bright = ({ populations }) => populations[0].slice(1);

test("the average gap gives the known populations, and so does a solvent that is not coupled", async () => {
  const known = [0.89214, 0.73982, 0.75752, 0.41642];
  expectNear(bright(await run(standIn({ level: "average" }))), known, 1e-4);
  expectNear(bright(await run(standIn({ spread: 0 }))), known, 1e-4);
});

test("a solvent at rest gives the known populations, and the whole keeps its energy", async () => {
  const result = await run(standIn({ atRest: true }));
  expectNear(bright(result), [0.166, 0.083, 0.105, 0.039], 0.002);
  expectNear(
    result.energy,
    result.energy.map(() => result.energy[0]),
    1e-9,
  );
});

test("the lagged exchange at 5 fs gives its known wrong populations, with a warning", async () => {
  const result = await run(standIn({ atRest: true, exchange: "lagged", interval: "5 fs" }));
  expectNear(bright(result), [0.1, 0.15, 0.128, 0.228], 0.005);
  expect(result.warnings.join()).toContain("interval between exchanges is not converged");
});

const small = (solvent, keys = {}) =>
  spinBoson({ modes: { x: oscillator(20), y: oscillator(4) }, solvent: { states: 2, ...solvent }, ...keys });
const withGap = (gap) =>
  run(spinBoson({ hamiltonian: [spinBoson().hamiltonian, `(${gap}) * |2><2|`] }), { method: "grid" });
const water = {
  gap: 0.3,
  spread: 0.8,
  temperature: "0.5 au",
  oscillators: [{ frequency: 1.3, share: 1 }],
  interval: 0.1,
};

test("a list of gaps gives the mean and the spread of their runs", async () => {
  const result = await run(small({ gaps: [3, -7], unit: 0.1 }));
  const [a, b] = [(await withGap(0.3)).populations[0], (await withGap(-0.7)).populations[0]];
  expectNear(
    result.populations[0],
    a.map((value, at) => (value + b[at]) / 2),
    1e-7,
  );
  expectNear(
    result.populationSpread[0],
    a.map((value, at) => Math.abs(value - b[at]) / Math.SQRT2),
    1e-7,
  );
});

test("a normal distribution of gaps dephases as a Gaussian, and a tolerance adds snapshots", async () => {
  const job = {
    states: 2,
    modes: {},
    hamiltonian: 0,
    start: { state: 2 },
    solvent: { states: 2, gap: 0, spread: 0.7 },
    propagate: { until: 3, every: 1.5 },
  };
  const { time, autocorrelation, standardErrors, ensemble, error } = await run(job, { tolerance: 0.25 });
  expectWithinErrors(
    autocorrelation.re,
    standardErrors.autocorrelation.re,
    time.map((t) => Math.exp(-0.245 * t * t)),
  );
  expect(ensemble.trajectories).toBeGreaterThan(150);
  expect(error.estimate).toBeLessThan(0.25);
});

test("a series of gaps acts as that field", async () => {
  const result = await run(small({ series: { every: 0.5, gaps: [[0, 0.6, 1.2, 1.8, 2.4]] } }));
  expectNear(result.populations[0], (await withGap("1.2 * t")).populations[0], result.error.estimate + 1e-4);
  expect(result.error.estimate).toBeLessThan(1e-3);
  expectNear(result.gaps[0], [0, 0.6, 1.2, 1.8, 2.4], 1e-12);
});

test("the interval is also refined for the autocorrelation, where no population moves", async () => {
  const { autocorrelation, error } = await run({
    states: 2,
    modes: {},
    hamiltonian: 0,
    start: { state: 2 },
    solvent: { ...water, states: 2, spread: 2, atRest: true, interval: undefined },
    propagate: { until: 6, every: 1 },
  });
  const exact = autocorrelation.time.map((t) => Math.sin(8 * (t - Math.sin(1.3 * t) / 1.3) - 0.3 * t));
  expectNear(autocorrelation.im, exact, 1.1 * error.estimate);
  expect(error.estimate).toBeLessThan(3e-4);
});

test("a callback that is an oscillator gives what the oscillator solvent gives", async () => {
  const g = 0.8 * Math.sqrt(1.3 / 0.5);
  let [q, y] = [0, 0];
  const solvent = ({ step, populations }) => {
    if (step === 0) [q, y] = [0, 0];
    for (let piece = 0; piece < 100 && step > 0; piece++) {
      q += (1.3 * y * step) / 200;
      y -= ((1.3 * q + g * populations[1]) * step) / 100;
      q += (1.3 * y * step) / 200;
    }
    return 0.3 + g * q;
  };
  const own = await run(small({ interval: 0.1 }), { solvent, trajectories: 2 });
  const builtIn = await run(small({ ...water, atRest: true }));
  expectNear([...own.populations[0], ...own.gaps[0]], [...builtIn.populations[0], ...builtIn.gaps[0]], 1e-6);
  expect(largestGap(own.populations[0], (await withGap(0.3)).populations[0])).toBeGreaterThan(0.01);
});

test.each(["tree", "mctdh", "tt-soft"])("%s moves the solute as the grid does", async (method) => {
  const job = small({ ...water, atRest: true });
  expectNear((await run(job, { method })).populations[0], (await run(job, { method: "grid" })).populations[0], 2e-3);
});

test("tdh does too, where the solute is a product", async () => {
  const job = small({ ...water, atRest: true }, { hamiltonian: "(p(x)^2 + x^2) / 2 + |1><2| + |2><1|" });
  expectNear(
    (await run(job, { method: "tdh" })).populations[0],
    (await run(job, { method: "grid" })).populations[0],
    1e-6,
  );
});

test("static disorder broadens a kicked line", async () => {
  const job = {
    states: 2,
    modes: {},
    hamiltonian: "3 * |2><2|",
    kick: { dipole: "|1><2| + |2><1|" },
    solvent: { states: 2, gaps: [-0.4, 0.4] },
    propagate: { until: 4, every: 0.25 },
  };
  const { time, response, absorption } = await run(job);
  expectNear(
    response,
    time.map((t) => -2 * Math.sin(3 * t) * Math.cos(0.4 * t)),
    1e-8,
  );
  expect(absorption.energy.length).toBeGreaterThan(100);
});

test("a run that is cancelled within a snapshot frees its memory", async () => {
  const [used, stop] = [memoryUse().used, new AbortController()];
  let pauses = 0;
  await expect(
    run(small(water), { signal: stop.signal, onProgress: () => ++pauses === 9 && stop.abort() }),
  ).rejects.toThrow();
  expect(memoryUse().used).toBe(used);
});

test.each([
  [{}, {}, /needs one of "gaps".*has none/],
  [{ gap: 1, gaps: [1] }, {}, /has "gaps" and "gap"/],
  [{ gap: [1, 2] }, {}, /each of the 1 shifted states, not 2/],
  [{ gap: "1 fs" }, {}, /unit of time/],
  [{ gaps: [1], level: "coupled" }, {}, /coupled needs/],
  [{ gaps: [1, 2] }, { trajectories: 3 }, /only 2 snapshots/],
  [{ series: { every: 1, gaps: [[0, 1]] } }, {}, /needs 3 gaps/],
  [{ ...water, oscillators: [{ frequency: 1, share: 0.5 }] }, {}, /add up to 1/],
  [water, { method: "ehrenfest" }, /cannot exchange gaps.*can treat this job: grid/],
  [{ interval: 1 }, { solvent: async () => 1 }, /must return, at once, a finite gap/],
])("a bad solvent is refused: %o", async (solvent, options, reason) => {
  await expect(run(small(solvent), options)).rejects.toThrow(reason);
});
