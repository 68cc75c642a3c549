// Thermal rates against closed forms, and against diagonalisation in a large basis.

import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import {
  ECKART,
  EV,
  eckartRate,
  example,
  KELVIN,
  transmission,
  withVibrations,
} from "../../validation/rates/eckart.ts";

const solve = (job, options = {}) => run(job, { threads: 1, ...options });
const rateOf = async (job, options = {}) => (await solve(job, options)).rates[0];
const off = (value, exact) => Math.abs(value / exact - 1);
const BARRIER = withVibrations(0, { points: 240, edge: 12 });

describe("a thermal rate", { timeout: 120_000 }, () => {
  test.each(["sine", "cosine", "fourier"])("has the free particle's correlation on a %s grid", async (basis) => {
    const beta = 0.83;
    const { kQr, error, correlation } = await rateOf({
      modes: { x: { basis, points: 256, from: -40, to: 40 } },
      hamiltonian: "p(x)^2 / 2.6 - 3 * i * ramp((abs(x) - 25) / 15)^3",
      rate: { mode: "x", at: 0.1, temperatures: [`${1 / beta} au`], until: 6 },
    });
    for (const [at, t] of correlation.time.slice(0, 48).entries()) {
      const exact = (beta / 2) ** 2 / (t * t + (beta * beta) / 4) ** 1.5 / (2 * Math.PI * beta);
      expect(off(correlation.fluxFlux[at], exact)).toBeLessThan(1e-4);
    }
    // The tail falls only as 1 / t^2, and the estimate must cover it.
    expect(off(kQr, 1 / (2 * Math.PI * beta))).toBeLessThan(error);
    expect(error).toBeLessThan(5e-3);
  });

  test("meets Eckart's closed form, wherever the dividing surface is", async () => {
    const rate = { mode: "x", temperatures: [300, 500, 1000], until: 1500 };
    const { rates } = await solve({ ...BARRIER, rate });
    expect(rates.map(({ temperature }) => temperature)).toEqual(rate.temperatures);
    for (const [at, exact] of [2.228157e-10, 3.54915e-8, 4.732331e-6].entries()) {
      expect(off(eckartRate({ ...ECKART, T: rate.temperatures[at] }), exact)).toBeLessThan(1e-6);
      expect(off(rates[at].kQr, exact)).toBeLessThan(1e-4);
    }
    const moved = await rateOf({ ...BARRIER, rate: { ...rate, temperatures: [500], at: 0.2 } });
    expect(off(moved.correlation.fluxFlux[0], rates[1].correlation.fluxFlux[0])).toBeGreaterThan(0.1);
    expect(off(moved.kQr, rates[1].kQr)).toBeLessThan(1e-3);
  });

  test("owns up to what an absorber reflects of a light particle's long waves", async () => {
    const { rates, warnings } = await solve({
      modes: { x: { basis: "sine", points: 64, from: -12, to: 12 } },
      hamiltonian: "p(x)^2 / 400 + 0.425 eV / cosh(x / 0.734)^2 - 0.03 * i * ramp((abs(x) - 4) / 8)^2",
      rate: { mode: "x", temperatures: [300] },
    });
    const missed = off(rates[0].kQr, eckartRate({ ...ECKART, m: 200, T: 300 }));
    expect(missed).toBeGreaterThan(0.03);
    expect(Math.abs(Math.log(rates[0].error / missed))).toBeLessThan(Math.log(1.5));
    expect(warnings.join()).toContain("depends on the absorber's strength");
  });

  test.each([
    [1, 1, 1, 1],
    [4 / 3, 4 / 3, 4 / 3, 2 / 3],
    [2 / 3, 2 / 3, 2 / 3, 2 / 3],
    [4 / 3, 2 / 3, 4 / 3, 4 / 3],
  ])("holds in the example with V0, a, m and T times %f, %f, %f and %f", async (...factors) => {
    const set = Object.fromEntries(Object.entries(ECKART).map(([name, value], at) => [name, value * factors[at]]));
    const { rates, warnings } = await solve(await example("eckart-rate"), { set });
    const exact = eckartRate(set);
    expect(off(rates[0].kQr, exact)).toBeLessThan(1e-3);
    expect(off(rates[0].k, exact / Math.sqrt((set.m * set.T * KELVIN) / (2 * Math.PI)))).toBeLessThan(1e-3);
    expect(warnings).toEqual([]);
  });

  test.each([
    ["grid", 1e-3],
    ["tree", 1e-2],
    ["mctdh", 1e-2],
    ["tt-soft", 1e-2],
    ["cc-tdscf", 1e-2],
  ])("sums over the states of a vibration, by %s", async (method, allowed) => {
    const job = { ...withVibrations(1, { functions: 10 }), rate: { mode: "x", temperatures: [500], until: 1000 } };
    const { kQr, channels } = await rateOf(job, { method });
    expect(off(kQr, 5.2865e-9)).toBeLessThan(allowed);
    expect(channels).toBeGreaterThan(1);
  });

  test.each(["grid", "tdh", "x-tdh"])("is not changed by a vibration that only looks on, by %s", async (method) => {
    const job = withVibrations(0, { points: 48, edge: 5 });
    const { k } = await rateOf(
      {
        ...job,
        modes: { ...job.modes, q: { basis: "oscillator", points: 6 } },
        hamiltonian: [...job.hamiltonian, "0.003 * (p(q)^2 + q^2)"],
        rate: { mode: "x", temperatures: [500], until: 800, reactants: { mass: ECKART.m, frequencies: [0.006] } },
      },
      { method, tolerance: 1e-3 },
    );
    expect(off(k, 6.86373479e-8)).toBeLessThan(1e-3);
  });

  test("counts both of two electronic states", async () => {
    const job = {
      ...withVibrations(0, { points: 100, edge: 8 }),
      states: 2,
      rate: { mode: "x", temperatures: [600], until: 1200 },
    };
    // The eigenstates of the coupling have barriers of their own.
    job.hamiltonian.push("0.001 * s * (|1><2| + |2><1|)");
    const exact = [-1, 1].map((sign) => eckartRate({ ...ECKART, V0: ECKART.V0 + sign * 0.001, T: 600 }));
    expect(off((await rateOf(job)).kQr, exact[0] + exact[1])).toBeLessThan(1e-3);
  });

  test.each([
    ["too short a time", { ...BARRIER, rate: { mode: "x", temperatures: [500], until: 200 } }],
    [
      "a bound motion",
      {
        ...withVibrations(0, { points: 40, edge: 3 }),
        hamiltonian: "p(x)^2 / 2000 + 0.02 * x^2",
        rate: { mode: "x", temperatures: [900] },
      },
    ],
  ])("says that there is no plateau, for %s", async (_, job) => {
    const { rates, warnings } = await solve(job);
    expect(warnings.join()).toContain("has no plateau");
    expect([rates[0].plateau, rates[0].error]).toEqual([undefined, 1]);
  });

  test("gives N(E), which is Eckart's transmission", async () => {
    const job = withVibrations(0, { points: 128, edge: 12 });
    job.hamiltonian.push("-0.03 * i * ramp((abs(x) - 4) / 8)^2");
    const energies = { from: "0.25 eV", to: "0.65 eV", points: 9, until: 4000 };
    const { energy, values } = (await solve({ ...job, rate: { mode: "x", at: 0.1, energies } })).cumulativeProbability;
    expect(energy[0]).toBeCloseTo(0.25 * EV, 8);
    for (const [at, value] of values.entries()) expect(Math.abs(value - transmission(energy[at]))).toBeLessThan(1e-3);
  });

  test.each([
    [{ rate: { mode: "x" } }, /needs "temperatures" or "energies"/],
    [{ rate: { mode: "x", temperatures: [0] } }, /rate.temperatures.0: .*above 0/],
    [{ rate: { mode: "y", temperatures: [300] } }, /rate.mode/],
    [{ rate: { mode: "q1", temperatures: [300] } }, /needs a sine, cosine or fourier basis/],
    [{ rate: { mode: "x", at: 9, temperatures: [300] } }, /rate.at: .*off the grid/],
    [{ rate: { mode: "x", energies: { from: 0, to: 0.1 } } }, /needs "until"/],
    [{ hamiltonian: "p(x)^2 + p(x) * p(q1) + p(q1)^2" }, /constant mass and no coupling/],
    [{ hamiltonian: "p(x)^2 + x * sin(t)" }, /time-dependent term has no thermal rate/],
    [{ method: "vci" }, /vci cannot find a rate/],
  ])("refuses %j", (keys, message) =>
    expect(solve({ ...withVibrations(1), rate: { mode: "x", temperatures: [300] }, ...keys })).rejects.toThrow(message),
  );
});
