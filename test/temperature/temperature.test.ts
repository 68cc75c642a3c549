// Thermofield doubling against a Boltzmann average of pure states, and baths against closed forms.

import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";

const solve = (job, options = {}) => run(job, { threads: 1, ...options });
const furthest = (values, others) => Math.max(...values.map((value, at) => Math.abs(value - others[at])));
const FLIP = "(|1><2| + |2><1|)";
const [W, THERMAL] = [1.3, 0.9];
const ONE_MODE = {
  states: 2,
  modes: { q: { basis: "oscillator", points: 22 } },
  hamiltonian: [`${W} * (p(q)^2 + q^2) / 2`, `(0.4 + 0.5 * q + 0.06 * q^2) * |2><2| + (0.6 + 0.1 * p(q)) * ${FLIP}`],
  start: { state: 2 },
  expectations: { square: "q^2", quanta: "number(q)", mixed: "p(q) * |1><1|" },
  propagate: { until: 3, every: 0.5 },
};
const SMALL = { basis: "oscillator", points: 4 };
const thermal = { temperature: `${THERMAL} au` };

describe("thermofield doubling", { timeout: 120_000 }, () => {
  test.each([
    ["grid", 1e-5],
    ["tree", 1e-3],
  ])("equals the Boltzmann average over an oscillator's levels, by %s", async (method, allowed) => {
    const numbers = ({ populations, expectations }) => [
      ...populations[0],
      ...Object.values(expectations).flatMap(({ re }) => re),
    ];
    const ratio = Math.exp(-W / THERMAL);
    const found = numbers(await solve({ ...ONE_MODE, thermal }, { method, tolerance: allowed / 10 }));
    const mean = found.map(() => 0);
    for (let level = 0; level < 12; level++) {
      const start = { state: 2, apply: new Array(level).fill("raise(q)") };
      for (const [at, value] of numbers(await solve({ ...ONE_MODE, start }, { method: "grid" })).entries())
        mean[at] += (1 - ratio) * ratio ** level * value;
    }
    expect(furthest(found, mean)).toBeLessThan(allowed);
  });

  test("gives a displaced oscillator's thermal dipole correlation", async () => {
    const job = { ...ONE_MODE, hamiltonian: `${W} * (p(q)^2 + q^2) / 2 + 0.7 * q * |2><2|`, thermal };
    const { time, re, im } = (await solve(job, { method: "grid" })).autocorrelation;
    const [strength, quanta] = [0.245 / W ** 2, 1 / Math.expm1(W / THERMAL)];
    for (const [at, t] of time.entries()) {
      const size = Math.exp(-strength * (2 * quanta + 1) * (1 - Math.cos(W * t)));
      const angle = strength * (W * t - Math.sin(W * t)) - (W * t) / 2;
      expect(Math.hypot(re[at] - size * Math.cos(angle), im[at] - size * Math.sin(angle))).toBeLessThan(1e-7);
    }
  });

  test("gives the thermal response to a kick", async () => {
    const job = { ...ONE_MODE, hamiltonian: `${W} * (p(q)^2 + q^2) / 2`, thermal, kick: { dipole: "q^2" } };
    const { time, response } = await solve(job, { method: "grid" });
    const exact = time.map((t) => -Math.sin(2 * W * t) / Math.tanh(W / (2 * THERMAL)));
    expect(furthest(response, exact)).toBeLessThan(1e-7);
  });

  test("leaves a run at 0 K as it is", async () => {
    const [cold, plain] = [await solve({ ...ONE_MODE, thermal: { temperature: 0 } }), await solve(ONE_MODE)];
    expect(furthest(cold.populations[0], plain.populations[0])).toBeLessThan(1e-9);
  });

  test.each([
    [{ hamiltonian: "p(q)^2 / 2 + q^4" }, /Mode q cannot be thermal/],
    [{ start: { state: 1, modes: { q: "exp(-q^2)" } } }, /no oscillator without a start/],
    [{ kick: { dipole: FLIP, eigenstate: 0 } }, /no one eigenstate/],
    [{ record: { cross: { cold: { modes: { q: { eigenstate: 0 } } } } } }, /no one function/],
    [{ method: "ehrenfest", start: { modes: { q: "exp(-q^2 / 2)" } } }, /no oscillator without a start/],
    [{ method: "ehrenfest", ensemble: { quantum: ["q"] }, modes: { q: SMALL, r: SMALL } }, /give a temperature to q/],
    [{ thermal: { temperature: -1 } }, /thermal.temperature/],
    [{ thermal: { ...thermal, modes: ["r"] } }, /thermal.modes/],
  ])("refuses %j", (keys, message) => expect(solve({ ...ONE_MODE, thermal, ...keys })).rejects.toThrow(message));

  test("says when trajectories are not drawn around the minimum", async () => {
    const drawn = (hamiltonian) => solve({ ...ONE_MODE, hamiltonian, thermal, method: "ehrenfest", trajectories: 8 });
    expect((await drawn("(p(q)^2 + (q - 1)^2) / 2")).warnings.join()).toContain("not its minimum");
    expect((await drawn(ONE_MODE.hamiltonian)).warnings).toEqual([]);
  });
});

describe("a bath", { timeout: 120_000 }, () => {
  const bath = { coupling: FLIP, density: "0.25 * w * exp(-w / 2)" };
  const dephasing = (keys) => ({
    states: 2,
    baths: { b: { ...bath, ...keys } },
    start: { state: 1 },
    propagate: { until: 2, every: 0.25 },
  });

  test.each([0, 0.8])("keeps its own kT = %f beside the thermal modes of trajectories", async (kT) => {
    const job = { ...dephasing({ temperature: `${kT} au` }), method: "ehrenfest", trajectories: 2000 };
    const beside = { modes: { q: SMALL }, hamiltonian: "(p(q)^2 + q^2) / 2", thermal: { temperature: "5 au" } };
    const [alone, warm] = [
      await solve(job),
      await solve({ ...job, ...beside, baths: { b: { ...job.baths.b, bandwidth: 1 } } }),
    ];
    expect(furthest(alone.populations[0], warm.populations[0])).toBeLessThan(
      alone.error.estimate + warm.error.estimate,
    );
  });

  test.each([
    [{ kick: { dipole: FLIP, eigenstate: 0 } }, /no one eigenstate/],
    [{ solvent: { states: 2, gap: 12 } }, /needs a "bandwidth"/],
  ])("is refused at a temperature with %j", (keys, message) =>
    expect(solve({ ...dephasing({ temperature: "1 au" }), ...keys })).rejects.toThrow(message),
  );

  test.each([0, 0.8])("dephases a spin as the continuum does at kT = %f", async (kT) => {
    const job = dephasing({ temperature: `${kT} au` });
    const { time, populations } = await solve(job, { method: "tree", tolerance: 2e-3 });
    const exact = time.map((t) => {
      let exponent = 0;
      for (let w = 0.005; w < 50; w += 0.01)
        exponent += (0.01 * Math.exp(-w / 2) * (1 - Math.cos(w * t))) / (Math.PI * w * Math.tanh(w / (2 * kT)));
      return (1 + Math.exp(-exponent)) / 2;
    });
    expect(furthest(populations[0], exact)).toBeLessThan(2e-3);
  });

  test("keeps the energy shift of the modes that are too fast to follow", async () => {
    const job = dephasing({ coupling: "|1><1|", density: "0.02 * w * exp(-((w - 300) / 20)^2)" });
    const { autocorrelation, warnings } = await solve(job);
    const [{ time, re, im }, shift] = [autocorrelation, 0.4 / Math.sqrt(Math.PI)];
    for (const [at, t] of time.entries())
      expect(Math.hypot(re[at] - Math.cos(shift * t), im[at] - Math.sin(shift * t))).toBeLessThan(2e-3);
    expect(warnings).toEqual([]);
  });

  test("stands in the tree by the size of its frequencies, also where the job writes its modes", async () => {
    const frequencies = [5, -2, 11, 8, -12, 1, 3, -7, 10, 4, -9, 6];
    const { tree } = await solve({
      ...dephasing({}),
      baths: undefined,
      modes: Object.fromEntries(frequencies.map((w) => [`q${Math.abs(w)}`, { basis: "oscillator", points: 4 }])),
      hamiltonian: frequencies.map((w) =>
        `${w / 20} * (p(q)^2 + q^2) + 0.1 * q * ${FLIP}`.replaceAll("q", `q${Math.abs(w)}`),
      ),
      tree: { rank: 2 },
    });
    const places = JSON.stringify(tree.shape)
      .match(/(?<=q)\d+/g)
      .map(Number);
    expect([places.slice(0, 6), places.slice(6)].map((half) => Math.max(...half) - Math.min(...half))).toEqual([5, 5]);
  });

  test("says when it has too few modes", async () => {
    expect((await solve(dephasing({ modes: 1 }))).warnings.join()).toContain("miss the influence of the continuum");
  });

  test.each([
    [{ density: "w" }, /baths.b.density: .*needs a cutoff/],
    [{ density: "sin(w) * exp(-w)" }, /not negative/],
    [{ density: "v" }, /baths.b.density/],
    [{ coupling: "x" }, /baths.b.coupling/],
  ])("refuses %j", (keys, message) => expect(solve(dephasing(keys))).rejects.toThrow(message));
});
