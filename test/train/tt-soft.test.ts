// tt-soft against the full grid, which shares neither its integrator nor its storage, and against closed forms.

import { describe, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { distance } from "../../src/model/distance.ts";
import { expectSameBitsAfterResume } from "../survive/same-bits.ts";

const oscillator = (points) => ({ basis: "oscillator", points });
const gaussian = (centre, width, momentum = 0) => ({ gaussian: { centre, width, momentum } });
const flip = (a, b) => `(|${a}><${b}| + |${b}><${a}|)`;
const WELLS = "0.9 * (p(x)^2 + x^2) / 2 + 1.3 * (p(y)^2 + y^2) / 2";
const propagate = { until: 4, every: 0.25 };

const CROSSING = {
  states: 2,
  modes: { x: oscillator(16), y: oscillator(12), z: oscillator(12) },
  hamiltonian: [
    WELLS,
    "0.7 * (p(z)^2 + z^2) / 2 + 0.11 * x * y",
    "(0.8 + 0.7 * x - 0.4 * y) * |2><2|",
    `0.53 * z * ${flip(1, 2)}`,
  ],
  start: { state: 2 },
  propagate,
};
const PLANE = { modes: { x: oscillator(14), y: oscillator(12) }, propagate };

const MODELS = {
  "a conical intersection": CROSSING,
  "three states with complex couplings": {
    ...PLANE,
    states: 3,
    hamiltonian: [
      WELLS,
      "0.6 * x * |1><1| + (0.4 - 0.3 * x * y) * |3><3|",
      `0.31 * y * ${flip(1, 2)}`,
      "0.43 * i * (1 + x) * (|2><3| - |3><2|)",
    ],
    start: { state: 2, modes: { x: gaussian(0.4, 0.7, 0.5) } },
  },
  "Fourier, sine and Legendre grids": {
    modes: {
      x: { basis: "fourier", points: 32, from: -7, to: 7 },
      r: { basis: "sine", points: 20, from: -5, to: 5 },
      a: { basis: "legendre", points: 10 },
    },
    hamiltonian: "p(x)^2 / 2.6 + x^2 / 2 + p(r)^2 / 1.8 + r^2 / 2 + 0.3 * j2(a) + (0.4 * x + 0.3 * r) * cos(a)",
    start: { modes: { x: gaussian(1, 0.7), r: gaussian(-0.5, 0.7), a: "1 + cos(a)" } },
    propagate,
  },
  "a long Fourier grid with an absorber": {
    states: 2,
    modes: { x: { basis: "fourier", points: 288, from: -16, to: 16 } },
    hamiltonian: [
      "p(x)^2 / 3 + 0.4 * tanh(x) * (|1><1| - |2><2|)",
      `0.3 * exp(-x^2) * ${flip(1, 2)}`,
      "-0.1 * i * ramp(abs(x) - 5)^2",
    ],
    start: { state: 1, modes: { x: gaussian(-3, 0.8, 4) } },
    propagate,
  },
  "a state that decays": { ...CROSSING, hamiltonian: [...CROSSING.hamiltonian, "-0.2 * i * x^2 * |1><1|"] },
  "a pulse": {
    ...PLANE,
    states: 2,
    hamiltonian: [
      WELLS,
      "(3 + 0.6 * x + 0.3 * y) * |2><2| + 0.2 * sin(1.7 * t) * y",
      `exp(-2 * (t - 2)^2) * cos(3 * t) * (1 + 0.2 * x) * ${flip(1, 2)}`,
    ],
    start: { state: 1 },
  },
  "a potential that is no product": {
    ...PLANE,
    states: 2,
    hamiltonian: [WELLS, "0.8 * exp(-(x - 0.6 * y)^2) * |1><1|", `0.4 / sqrt(1 + x^2 + y^2) * ${flip(1, 2)}`],
    start: { state: 1, modes: { x: gaussian(1, 0.7) } },
  },
  "an entangled start": {
    ...PLANE,
    hamiltonian: `${WELLS} + 0.1 * x^2 * y`,
    start: { sum: [{ modes: { x: gaussian(1, 0.7) } }, { weight: "0.6 * i", modes: { y: gaussian(-1, 0.7) } }] },
  },
  "states alone": {
    states: 3,
    modes: {},
    hamiltonian: `0.7 * ${flip(1, 2)} + 0.4 * cos(t) * ${flip(2, 3)}`,
    start: { state: 1 },
    propagate,
  },
};

const exactOf = (job) => run({ ...job, ttSoft: undefined }, { method: "grid", threads: 1 });
const soft = (job, options = {}) => run(job, { method: "tt-soft", threads: 1, ...options });

describe("tt-soft", { timeout: 120_000 }, () => {
  test.each(Object.keys(MODELS))("meets its tolerance on %s", async (name) => {
    const [exact, result] = [await exactOf(MODELS[name]), await soft(MODELS[name], { tolerance: 2e-3 })];
    expect(result.time).toEqual(exact.time);
    expect(result.autocorrelation.time).toEqual(exact.autocorrelation.time);
    expect(result.error.estimate).toBeLessThanOrEqual(2e-3);
    expect(distance(result, exact)).toBeLessThan(2e-3);
    expect(result.energy[0]).toBeCloseTo(exact.energy[0], 4);
    expect(result.energy.at(-1)).toBeCloseTo(exact.energy.at(-1), 1);
  });

  test("reaches 1e-6, by steps of fourth order", async () => {
    const job = MODELS["three states with complex couplings"];
    const result = await soft(job, { tolerance: 1e-6 });
    expect(result.ttSoft.splitting).toBe(4);
    expect(distance(result, await exactOf(job))).toBeLessThan(1e-6);
  });

  test.each([2, 4])("has a splitting of order %i", async (splitting) => {
    const job = { ...MODELS["an entangled start"], propagate: { until: 1, every: 1 } };
    const exact = await exactOf(job);
    const [long, short] = await Promise.all(
      [1 / 4, 1 / 8].map(async (step) =>
        distance(await soft({ ...job, ttSoft: { step, splitting, threshold: 1e-10 } }), exact),
      ),
    );
    expect(Math.log2(long / short)).toBeCloseTo(splitting, 0);
  });

  test("follows the closed form of a spin that 16 oscillators dephase", async () => {
    const modes = Array.from({ length: 16 }, (_, k) => ({ q: `q${k}`, w: 0.5 + 0.09 * k, c: 0.1 + 0.01 * k }));
    const job = {
      states: 2,
      modes: Object.fromEntries(modes.map(({ q }) => [q, oscillator(8)])),
      hamiltonian: modes.map(({ q, w, c }) => `${w} * (p(${q})^2 + ${q}^2) / 2 + ${c} * ${q} * ${flip(1, 2)}`),
      start: { state: 1 },
      propagate: { until: 2, every: 0.25 },
    };
    const { time, populations } = await soft(job, { tolerance: 2e-3 });
    time.forEach((t, at) => {
      const exponent = modes.reduce((sum, { w, c }) => sum + 2 * (c / w) ** 2 * (1 - Math.cos(w * t)), 0);
      expect(Math.abs(populations[0][at] - (1 + Math.exp(-exponent)) / 2)).toBeLessThan(2e-3);
    });
  });

  test("gives expectations of any operator, and densities", async () => {
    const job = {
      ...CROSSING,
      expectations: {
        x: "x",
        mixed: `p(x) * y * ${flip(1, 2)} + p(x) * p(y)`,
        distance: "sqrt(1 + x^2 + z^2) * |2><2|",
      },
      record: { densities: ["x", ["y", "z"]] },
      propagate: { until: 2, every: 0.5 },
    };
    const [exact, result] = [await exactOf(job), await soft(job, { tolerance: 1e-3 })];
    const numbers = ({ expectations, densities }) =>
      [Object.values(expectations).map(({ re, im }) => [re, im]), densities.map(({ values }) => values)].flat(5);
    const found = numbers(result);
    expect(Math.max(...numbers(exact).map((value, at) => Math.abs(value - found[at])))).toBeLessThan(3e-3);
  });

  test("goes on from a wave function that another method stored, and stores its own", async () => {
    const half = { ...CROSSING, propagate: { until: 1, every: 0.25 }, record: { wavefunction: true } };
    const [{ wavefunction }, exact] = [
      await exactOf(half),
      await exactOf({ ...half, propagate: { until: 3, every: 1 } }),
    ];
    const second = await soft({ ...half, start: undefined, restart: { wavefunction } }, { tolerance: 1e-3 });
    const third = await exactOf({ ...half, start: undefined, restart: { wavefunction: second.wavefunction } });
    expect(Math.abs(third.populations[0].at(-1) - exact.populations[0].at(-1))).toBeLessThan(1e-3);
  });

  test("follows the job's settings, which its result repeats", async () => {
    const ttSoft = { order: ["z", "el", "x", "y"], rank: 6, threshold: 1e-3, step: 0.125, splitting: 2 };
    const result = await run({ ...CROSSING, ttSoft }, { threads: 1 });
    expect([result.method, result.ttSoft]).toEqual(["tt-soft", ttSoft]);
    expect(distance(result, await exactOf(CROSSING))).toBeLessThan(result.error.estimate);
  });

  test("has the same bits on two threads, and after a checkpoint", async () => {
    const job = { ...CROSSING, ttSoft: { rank: 5, step: 0.25 }, propagate: { until: 3, every: 0.25 } };
    await expectSameBitsAfterResume(job);
    const large = { ...job, ttSoft: { rank: 20, threshold: 1e-5, step: 0.25 } };
    expect((await soft(large, { threads: 2 })).fingerprint).toBe((await soft(large)).fingerprint);
  });

  test.each([
    [{ hamiltonian: `${WELLS} + 0.1 * p(x) * p(y)` }, /cannot treat the kinetic coupling d\(x\) \* d\(y\).*grid, tree/],
    [{ hamiltonian: `${WELLS} + 0.1 * x^2 * p(y)^2` }, /kinetic coupling x\^2 \* d2\(y\)/],
    [{ hamiltonian: `${WELLS} + 0.1 * p(x)^2 * |1><1|` }, /depends on the electronic state/],
    [{ hamiltonian: `${WELLS} - 0.1 * i * (p(x)^2 + y^2)` }, /absorber on x that is no function of the coordinate/],
    [{ propagate: undefined, relax: {} }, /cannot relax or find levels/],
    [{ ttSoft: { order: ["x", "y"] } }, /ttSoft.order: The train leaves out z/],
    [{ ttSoft: { order: ["x", "y", "x"] } }, /ttSoft.order.2: Mode x stands twice/],
    [{ ttSoft: { order: ["x", "y", "w"] } }, /ttSoft.order.2/],
    [{ ttSoft: { threshold: 2 } }, /ttSoft.threshold/],
    [{ ttSoft: { step: 1e-9 } }, /ttSoft.step/],
    [{ hamiltonian: `${WELLS} - i * x^2`, ttSoft: { splitting: 4 } }, /an absorber would amplify/],
  ])("refuses %j", (keys, message) => expect(soft({ ...CROSSING, ...keys })).rejects.toThrow(message));
});
