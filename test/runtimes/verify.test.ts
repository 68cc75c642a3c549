// The cases of `psitree verify` are right, not merely repeatable.

import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import * as instance from "../../bindings/instance.ts";
import { withMemory } from "../../bindings/memory.ts";
import { run } from "../../src/index.ts";
import { METHODS } from "../../src/methods/registry.ts";
import SHIPPED from "../../src/run/verify/fingerprints.json" with { type: "json" };
import { JOB_CASES } from "../../src/run/verify/jobs.ts";
import { KERNEL_CASES } from "../../src/run/verify/kernels.ts";
import { verify } from "../../src/run/verify.ts";
import { exactPopulation, exactResponse, meanFieldPopulation } from "./spin-boson.ts";

const { PI, sin, cos, exp, sqrt } = Math;
const series = (length, entry) => Array.from({ length }, (_, index) => entry(index));
const sum = (values) => values.reduce((a, b) => a + b, 0);

function near(found, expected, tolerance) {
  expect(found).toHaveLength(expected.length);
  expect(expected.length).toBeGreaterThan(0);
  expect(Math.max(...expected.map((value, index) => Math.abs(found[index] - value)))).toBeLessThan(tolerance);
}

const KERNEL_ANSWERS = {
  product({ re, im }) {
    const band = series(95 * 95, (at) => (at % 96 === 0 ? 2 * cos((PI * (at / 96 + 1)) / 96) : 0));
    near([...re, ...im], [...band.map((e) => e * cos(0.3)), ...band.map((e) => e * sin(0.3))], 1e-13);
  },
  qr({ norms }) {
    near(
      series(11, (k) => norms[k + 1] / norms[k]),
      series(11, (k) => sqrt((k + 1) / 2)),
      1e-11,
    );
  },
  svd({ values }) {
    near(
      series(16, (k) => values[k] / values[0]),
      series(16, (k) => 2 ** -k),
      1e-12,
    );
  },
  hermitian({ values }) {
    near(
      values,
      series(96, (k) => 2 * cos((2 * PI * k) / 96 + 0.01)).sort((a, b) => a - b),
      1e-13,
    );
  },
  tridiagonal({ values }) {
    near(
      values,
      series(41, (k) => k - 20),
      1e-12,
    );
  },
  fourier({ re, im }) {
    const gaussian = (i, n) => sqrt(n) * exp((-PI * Math.min(i, n - i) ** 2) / n);
    near(
      re,
      series(840 * 97, (at) => gaussian(Math.floor(at / 97), 840) * gaussian(at % 97, 97)),
      1e-11,
    );
    near(
      im,
      series(840 * 97, () => 0),
      1e-11,
    );
  },
  quadrature({ points, rootWeights, slope, curvature }) {
    const moment = (k) => sum(points.map((angle, i) => rootWeights[i] ** 2 * cos(angle) ** (2 * k)));
    near(
      series(17, moment),
      series(17, (k) => 2 / (2 * k + 1)),
      1e-13,
    );
    near(
      slope,
      series(21, (i) => 3 * cos((6 * PI * i) / 21)),
      1e-12,
    );
    near(
      curvature,
      series(21, (i) => -9 * sin((6 * PI * i) / 21)),
      1e-12,
    );
  },
  elementary(found) {
    const x = [...series(99, (i) => (i + 1) / 100), 0.5];
    const y = [...series(99, (i) => 7.3 - i / 7), 3.7];
    const others = {
      step: () => 1,
      ramp: (a) => a,
      "+": (a, b) => a + b,
      "-": (a, b) => a - b,
      "*": (a, b) => a * b,
      "/": (a, b) => a / b,
      "^": Math.pow,
    };
    for (const [name, values] of Object.entries(found)) {
      near(
        values,
        x.map((a, i) => (others[name] ?? Math[name])(a, y[i])),
        1e-13,
      );
    }
  },
  "fourier-sum"({ re, im }) {
    const angles = series(100, (k) => (0.205 + 0.01 * k - 0.7) / 20);
    const geometric = (part) => angles.map((angle) => (part(399 * angle) * sin(400 * angle)) / sin(angle));
    near([...re, ...im], [...geometric(cos), ...geometric(sin)], 1e-9);
  },
  interpolation({ values }) {
    const potential = (x, y) => (1 - exp(-x)) ** 2 + x * y * y;
    // The error of a cubic is below h^4 / 24 times the fourth derivative, which is at most 14.
    near(
      values,
      series(50, (i) => potential(0.03 + i / 27, 1.9 - i / 31)),
      14 / 24 / 40 ** 4,
    );
  },
  random({ values }) {
    const moments = [1, 2, 3, 4].map((k) => sum(values.map((value) => value ** k)) / values.length);
    // Four standard deviations of the mean.
    near(moments, [0, 1 / 3, 0, 1 / 5], 4 / sqrt(3 * values.length));
  },
};

/** The normal modes of a chain: their frequencies, and their weights at its first oscillator. */
function normalModes(job) {
  const n = Object.keys(job.modes).length;
  return series(n, (k) => ((k + 1) * PI) / (n + 1)).map((angle) => ({
    frequency: sqrt(1 + 2 * 0.23 * cos(angle)),
    weight: (2 / (n + 1)) * sin(angle) ** 2,
  }));
}

const follows = (path, tolerance) => (result, job) =>
  near(
    result.expectations.x.re,
    result.time.map((t) => path(t, job)),
    tolerance,
  );

const chainPath = (t, job) => 0.6 * sum(normalModes(job).map(({ frequency, weight }) => weight * cos(frequency * t)));
const zeroPoint = (job) => sum(normalModes(job).map(({ frequency }) => frequency / 2));

const energies = ({ levels }) => levels.map(({ energy }) => energy);

/** The lowest levels of a chain are its ground state and its fundamentals. */
const chainLevels = (tolerance) => (result, job) => {
  const quanta = [0, ...normalModes(job).map(({ frequency }) => frequency)].sort().slice(0, job.levels);
  near(
    energies(result),
    quanta.map((quantum) => zeroPoint(job) + quantum),
    tolerance,
  );
};

/** J = 1 of the case "bent" lies at B + C, A + C and A + B, but for the zero-point motion. */
function nearlyRigid({ levels }) {
  const moments = [3e4 * 0.9 ** 2, 6e4 * 1.2 ** 2];
  const [a, b, c] = [...moments, sum(moments)].map((moment) => 0.5 / moment);
  near(
    [b + c, a + c, a + b].map((rigid, at) => (levels[at + 1].energy - levels[0].energy) / rigid),
    [1, 1, 1],
    3e-3,
  );
}

/** Forces between the particles do not move their centre of mass. */
const swinging = (tolerance) => follows((t) => 0.6 * cos(t), tolerance);

/** A uniform absorber takes each particle by itself. */
const leaking = (count) => (result, job) => {
  swinging(1e-5)(result, job);
  const kept = exp(-0.2 * job.propagate.until);
  const ways = (lost) => (lost % count ? count : 1);
  near(
    result.populations.map((own) => own.at(-1)),
    series(count + 1, (lost) => ways(lost) * kept ** (count - lost) * (1 - kept) ** lost),
    1e-8,
  );
};

/** Within four standard errors, and the error that the steps are chosen for. */
function sampled({ populations, standardErrors }, expected) {
  const excess = expected.map(
    (value, at) => Math.abs(populations[0][at] - value) - 4 * standardErrors.populations[0][at],
  );
  expect(Math.max(...excess)).toBeLessThan(1e-3);
}

const JOB_ANSWERS = {
  "grid-chain": follows(chainPath, 1e-7),
  "grid-driven": follows((t) => 0.6 * cos(t) + (0.3 * (sin(1.7 * t) - 1.7 * sin(t))) / (1 - 1.7 ** 2), 1e-6),
  "grid-free": follows((t) => -1 + (1.1 * t) / 1.3, 1e-9),
  "grid-decay"({ time, populations }) {
    const rabi = sqrt(0.7 ** 2 - 0.2 ** 2);
    near(
      populations[1],
      time.map((t) => ((0.7 / rabi) * sin(rabi * t) * exp(-0.2 * t)) ** 2),
      1e-9,
    );
  },
  "grid-relax": ({ energy }, job) => near(energy.slice(-1), [zeroPoint(job)], 1e-10),
  "tree-fixed": follows(chainPath, 1e-5),
  "tree-adaptive": follows(chainPath, 1e-4),
  "tree-tolerance": follows(chainPath, 1e-3),
  // The root is that of a perfect square, which only a fit can find out.
  "tree-fitted": follows(chainPath, 1e-5),
  "tree-crossed": follows(chainPath, 1e-5),
  "tt-soft": follows(chainPath, 1e-2),
  // In the eigenstates of the coupling, each oscillator is displaced one way or the other.
  "tt-soft-states": ({ time, populations }) =>
    near(
      populations[0],
      time.map((t) => (1 + exp(-4 * 0.49 * (1 - cos(t)))) / 2),
      1e-2,
    ),
  mctdh: follows(chainPath, 1e-4),
  "mctdh-vmf": follows(chainPath, 1e-4),
  "mctdh-cmf": follows(chainPath, 1e-4),
  // The means of a harmonic chain move classically, in the mean field too.
  tdh: follows(chainPath, 1e-7),
  "x-tdh": follows(chainPath, 1e-7),
  "cc-tdscf": follows(chainPath, 1e-4),
  rate({ rates, cumulativeProbability }) {
    const passing = (e) => 1 / (1 + (Math.cosh((PI / 2) * sqrt(8 * 1.3 - 1)) / Math.sinh(PI * sqrt(2 * e))) ** 2);
    const exact = sum(series(2000, (k) => passing((k + 0.5) / 100) * exp(-(k + 0.5) / 50))) / (200 * PI);
    near([rates[0].kQr / exact], [1], 1e-3);
    near(cumulativeProbability.values, cumulativeProbability.energy.map(passing), 3e-3);
  },
  // A displaced bath dephases by its second cumulant alone.
  bath({ autocorrelation: { time, re, im } }) {
    const decay = (t) => (w) => (0.3 * exp(-w) * (1 - cos(w * t))) / (PI * w * Math.tanh(w / 1.4));
    const modulus = (t) => exp(-sum(series(2000, (k) => (k + 0.5) / 100).map(decay(t))) / 100);
    near(
      series(5, (k) => Math.hypot(re[k], im[k])),
      time.slice(0, 5).map(modulus),
      3e-3,
    );
  },
  ehrenfest: (result) => sampled(result, meanFieldPopulation([[0, 0, 1]])),
  gdtwa: (result) => sampled(result, meanFieldPopulation([-1, 1].flatMap((x) => [-1, 1].map((y) => [x, y, 1])))),
  // It is exact at short times.
  "mv-rpmd": (result) =>
    sampled(
      result,
      result.time.map((t) => 1 - t * t),
    ),
  "guided-basis": ({ populations }) => near(populations[0], exactPopulation(), 1e-5),
  "guided-basis-thermal": (result) => sampled(result, exactPopulation(0.5)),
  icwf: chainLevels(1e-3),
  kick: ({ response }) => near(response, exactResponse(), 1e-7),
  // Five snapshots have no closed form. Until t = 0.5, no gap of theirs moves Rabi's formula by more than this.
  solvent: ({ populations }) => near(populations[1].slice(0, 2), [0, sin(0.5) ** 2], 0.01),
  mctdhb(result, job) {
    swinging(1e-6)(result, job);
    // The centre of mass is a coherent state, which a shift moves by 2 sin(t / 2) times as much.
    near(
      result.metrology.quantumFisher,
      result.time.map((t) => 8 * 5 * sin(t / 2) ** 2),
      0.2,
    );
  },
  mctdhf: (result) => near(energies(result), [0.5 + 4 * sqrt(1 + 6 * 0.07)], 1e-5),
  mctdhbf: ({ time, expectations }) =>
    near(
      time.map((_, at) => expectations["x a"].re[at] + expectations["x b"].re[at]),
      time.map((t) => 1.2 * cos(t)),
      1e-2,
    ),
  "rho-mctdh": leaking(3),
  "two-particle": leaking(2),
  "fixed-modes": (result) => near(energies(result), [0.5 + sqrt(1 + 6 * 0.07), 1.5 + sqrt(1 + 6 * 0.07)], 1e-4),
  lanczos: chainLevels(1e-7),
  relaxation: chainLevels(1e-6),
  // Each mean field only shifts the other mode, down to the classical minimum.
  vscf: (result) => near(energies(result), [1 - 0.3 ** 2 / (2 * (1 - 0.23 ** 2))], 1e-9),
  vci: chainLevels(1e-6),
  mfci: chainLevels(1e-5),
  contracted: chainLevels(1e-5),
  "iterative-mctdh": chainLevels(1e-5),
  ...Object.fromEntries(
    ["watson", "watson-grid", "jacobi-wilson", "radau", "jacobi"].map((name) => [name, nearlyRigid]),
  ),
  vpt2(result) {
    const level = (n) => n + 0.5 + 1.5 * 0.003 * (n * n + n + 0.5) - 3.75 * 0.02 ** 2 * (n * n + n + 11 / 30);
    near(energies(result), series(3, level), 1e-12);
  },
};

describe("each case agrees with its closed form", () => {
  test.each(Object.keys(KERNEL_CASES))("%s", (name) => KERNEL_ANSWERS[name](withMemory(KERNEL_CASES[name])));
  test.each(Object.keys(JOB_CASES))("%s", async (name) => {
    const job = JOB_CASES[name];
    const result = await run(job, { threads: 1 });
    expect(result.method).toBe(job.method);
    JOB_ANSWERS[name](result, job);
  });
});

test("every method has a case in src/run/verify/jobs.ts", () => {
  const covered = Object.values(JOB_CASES).map(({ method }) => method);
  expect([...METHODS.keys()].filter((method) => !covered.includes(method))).toEqual([]);
});

test("every kernel is reached by a case in src/run/verify", async () => {
  const exports = instance.kernels();
  const unreached = new Set(Object.keys(exports).filter((name) => typeof exports[name] === "function"));
  const plumbing = readFileSync(new URL("../../assembly/runtime/exports.ts", import.meta.url), "utf8");
  for (const name of plumbing.match(/\w+/g)) unreached.delete(name);
  for (const name of unreached) if (name.startsWith("__")) unreached.delete(name);
  const watched = new Proxy(
    {},
    {
      get(_, name) {
        unreached.delete(name);
        return exports[name];
      },
    },
  );
  const spy = vi.spyOn(instance, "kernels").mockReturnValue(watched);
  try {
    for await (const { failure } of verify(1)) expect(failure).toBeUndefined();
  } finally {
    spy.mockRestore();
  }
  expect([...unreached]).toEqual([]);
});

test("the shipped fingerprints are current (if the bits were meant to change: npm run fingerprints)", async () => {
  const found = {};
  for await (const { name, fingerprint } of verify(1)) found[name] = fingerprint;
  expect(found).toEqual(SHIPPED);
});

test("an unknown case and a senseless thread count are refused", async () => {
  await expect(verify(1, ["grid-chian"]).next()).rejects.toThrow('Did you mean "grid-chain"?');
  for (const threads of [0, 1.5, Number.NaN, 1e6]) await expect(verify(threads).next()).rejects.toThrow("--threads");
});
