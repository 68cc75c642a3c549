import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { expectSameBitsAfterResume } from "../survive/same-bits.ts";
import { expectNear, largestGap, oscillator } from "./models.ts";

const [S, GAP] = [0.72, 5];
const displaced = (keys = {}, kick = {}) => ({
  states: 2,
  modes: { x: oscillator(), y: oscillator(4) },
  hamiltonian: `(p(x)^2 + x^2 + p(y)^2 + y^2) / 2 + (${GAP} + sqrt(${2 * S}) * x) * |2><2|`,
  kick: { dipole: "|1><2| + |2><1| + 0.3 * |1><1| + 0.3 * |2><2|", ...kick },
  propagate: { until: 4.1, every: 0.2 },
  ...keys,
});

/** ln |C| and the phase of C: with Poisson's weights, and with the lines of nuclei that stay on the lower surface. */
const poisson = (t) => [S * (Math.cos(t) - 1), -(GAP - S) * t - S * Math.sin(t)];
const vertical = (t) => [S * (Math.cos(t) - 1), -GAP * t];
const responseOf = (form) => (t) => 2 * Math.exp(form(t)[0]) * Math.sin(form(t)[1]);

test.each([
  ["grid", {}, 1e-9],
  ["grid", { eigenstate: 0 }, 1e-6],
  ["tree", {}, 2e-3],
  ["tree", { eigenstate: 0 }, 2e-3],
  ["mctdh", {}, 2e-3],
  ["tt-soft", { eigenstate: 0 }, 2e-3],
  ["guided-basis", {}, 1e-6],
  ["guided-basis", { eigenstate: 0 }, 1e-6],
])("%s gives a displaced oscillator's response, with %o", async (method, kick, tolerance) => {
  const { time, response } = await run(displaced({ guided: { functions: 200 } }, kick), { method });
  expectNear(response, time.map(responseOf(poisson)), tolerance);
});

test.each([
  ["mean", poisson],
  ["initial", vertical],
])("ehrenfest on the %s surface has its closed form", async (surface, form) => {
  const { time, dipoleCorrelation } = await run(displaced({}, { surface }), { method: "ehrenfest" });
  const { re, im } = dipoleCorrelation;
  expectNear(
    re,
    time.map((t) => Math.exp(form(t)[0]) * Math.cos(form(t)[1])),
    0.04,
  );
  expectNear(
    im,
    time.map((t) => Math.exp(form(t)[0]) * Math.sin(form(t)[1])),
    0.04,
  );
});

test("without surfaces, kicked trajectories stay on the initial one, also on an electronic grid", async () => {
  const { time, response } = await run(displaced(), { method: "ehrenfest" });
  expectNear(response, time.map(responseOf(vertical)), 0.08);
  // An oscillator r that follows R: its one line lies at 3 wherever R is, with the strength 1/6.
  const grid = await run({
    modes: { r: { ...oscillator(12), frequency: 3 }, R: { ...oscillator(8), mass: 4000, frequency: 0.01 } },
    hamiltonian: "p(r)^2 / 2 + 4.5 * (r - 0.5 * R)^2 + p(R)^2 / 8000 + 0.2 * R^2",
    ensemble: { quantum: ["r"] },
    kick: { dipole: "r", eigenstate: 0 },
    propagate: { until: 3, every: 0.25 },
    method: "ehrenfest",
    trajectories: 16,
  });
  expectNear(
    grid.response,
    grid.time.map((t) => -Math.sin(3 * t) / 3),
    2e-3,
  );
});

test.each(["tdh", "x-tdh"])("%s, kicked as a product, is exact for coupled oscillators", async (method) => {
  const job = {
    modes: { x: oscillator(12), y: oscillator(12) },
    hamiltonian: "(p(x)^2 + x^2 + p(y)^2 + y^2) / 2 + 0.3 * x * y",
    kick: { dipole: "x + y", strength: 0.01 },
    propagate: { until: 5, every: 0.5 },
  };
  const { time, response, warnings } = await run(job, { method });
  expectNear(
    response,
    time.map((t) => (-2 * Math.sin(Math.sqrt(1.3) * t)) / Math.sqrt(1.3)),
    1e-5,
  );
  expect(warnings.join()).toContain("mean fields");
});

test("a line has the height of its Lorentzian, and emission is negative", async () => {
  const job = {
    states: 2,
    modes: {},
    hamiltonian: "0.4 * |2><2|",
    kick: { dipole: "1.5 * (|1><2| + |2><1|)", from: 0.39, to: 0.41, points: 3 },
    propagate: { until: 2000, every: 1 },
  };
  // A Lorentzian of the area 4 pi^2 w mu^2 / 3c.
  const height = (4 * Math.PI * 0.4 * 2.25 * 0.999) / (3 * 137.036 * (Math.log(1000) / 2000));
  const [up, down] = [await run(job), await run({ ...job, kick: { ...job.kick, eigenstate: 1 } })];
  expectNear(
    [up, down].map(({ absorption }) => absorption.crossSection[1] / height),
    [1, -1],
    1e-3,
  );
});

test("the error of a run with too few functions shows", async () => {
  const coupled = displaced({ modes: { x: oscillator(), y: oscillator(12) }, mctdh: { functions: 2 } });
  const job = { ...coupled, hamiltonian: [coupled.hamiltonian, "0.4 * x * y * |2><2|"] };
  const [own, exact] = [await run(job), await run(job, { method: "grid" })];
  expect(own.error.estimate).toBeGreaterThan(largestGap(own.response, exact.response) / 2);
});

test("a kicked tree resumes with the same bits", async () => {
  await expectSameBitsAfterResume(displaced({ method: "tree", tolerance: 0.01, propagate: { until: 1, every: 0.25 } }));
});

test.each([
  [{ dipole: "|1><2|" }, /must be Hermitian/],
  [{ dipole: "x * t" }, /cannot depend on time/],
  [{ dipole: "|1><1|" }, /eigenstate of the dipole/],
  [{ to: 99 }, /stay below/],
  [{ eigenstate: 500 }, /eigenstates 0 to 191/],
])("a bad kick is refused: %o", async (kick, reason) => {
  await expect(run(displaced({}, kick))).rejects.toThrow(reason);
});
