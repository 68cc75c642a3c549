import { expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { outputTimes } from "../../src/model/task.ts";
import { Series } from "../../src/run/series.ts";
import { forAll, range, seriesDistance } from "./dense.ts";

/** Feeds a series as a run does, and reads each wanted time as soon as it can be had. */
function resampled(times, f, wanted) {
  const series = new Series(1e-12);
  const values = [];
  times.forEach((time, index) => {
    series.add(time, [f(time)]);
    while (values.length < wanted.length) {
      const row = series.at(wanted[values.length], index === times.length - 1);
      if (!row) break;
      values.push(row[0]);
    }
  });
  return { error: seriesDistance(values, wanted.map(f)), doubt: series.doubts[0] };
}

const uneven = (count, random) =>
  range(count).map((k) => (k === 0 || k === count - 1 ? k : k + random.real(-0.2, 0.2)));

test("polynomials are interpolated exactly between uneven times, however few there are", () => {
  forAll(100, {}, (_, random) => {
    const count = random.pick([2, 3, 7, 10, 11, 90]);
    const coefficients = range(Math.min(count, 10)).map(() => random.real());
    const f = (t) => coefficients.reduce((sum, c) => (sum * t) / count + c);
    expect(resampled(uneven(count, random), f, outputTimes(count - 1, random.real(0.05, 7))).error).toBeLessThan(1e-12);
  });
});

test("an interpolated wave is good to tenth order, and the doubt tells the size of its error", () => {
  forAll(100, {}, (_, random) => {
    const [frequency, phase] = [random.real(0.2, 1), random.real(0, 7)];
    const times = uneven(40, random);
    // Both parts of a complex wave: for one alone, the term that the doubt measures may happen to vanish.
    const parts = [Math.cos, Math.sin].map((f) =>
      resampled(times, (t) => f(frequency * t + phase), outputTimes(39, 0.13)),
    );
    const [error, doubt] = ["error", "doubt"].map((key) => Math.hypot(parts[0][key], parts[1][key]));
    expect(error).toBeLessThan(1.5 * doubt);
    expect(error).toBeLessThan(0.05 * frequency ** 10);
  });
});

test("output times end at the end, once", () => {
  expect(outputTimes(0.3 * 3, 0.3)).toEqual([0, 0.3, 0.6, 0.3 * 3]);
  expect(outputTimes(0.1 + 0.2, 0.1)).toHaveLength(4);
  expect(outputTimes(1, 0.75)).toEqual([0, 0.75, 1]);
  expect(outputTimes(0, 1)).toEqual([0]);
});

const ZERO_POINT = 500;
const coherent = (propagate, settings, momentum = 0) =>
  run({
    modes: { x: { basis: "oscillator", points: 24 }, y: { basis: "oscillator", points: 4 } },
    hamiltonian: `number(x) + number(y) + ${ZERO_POINT}`,
    start: { modes: { x: { gaussian: { centre: momentum ? 0 : 1, width: Math.SQRT1_2, momentum } } } },
    expectations: { x: "x" },
    propagate,
    ...settings,
  });

function correlationError({ time, re, im }) {
  const exact = (f) => time.map((t) => Math.exp((Math.cos(t) - 1) / 2) * f(-Math.sin(t) / 2 - ZERO_POINT * t));
  return Math.max(seriesDistance(re, exact(Math.cos)), seriesDistance(im, exact(Math.sin)));
}

test.each([0, 1])(
  "results between long steps are right, under a large constant energy too (momentum %i)",
  async (momentum) => {
    const result = await coherent({ from: 2, until: 8.03, every: 0.05 }, { tree: { rank: 4, step: 0.2 } }, momentum);
    const path = result.time.map((t) => (momentum ? Math.sin : Math.cos)(t - 2));
    expect(result.time).toHaveLength(122);
    expect(seriesDistance(result.expectations.x.re, path)).toBeLessThan(1e-7);
    expect(result.autocorrelation.time.at(-1)).toBeCloseTo(momentum ? 6.03 : 12.06, 12);
    expect(correlationError(result.autocorrelation)).toBeLessThan(Math.min(1e-4, result.error.estimate));
  },
);

test.each([
  [{ until: 2.5, every: 1 }, [0, 1, 2, 3, 4, 5]],
  [{ until: 2, every: 0.5, correlationEvery: 1 }, [0, 1, 2, 3, 4]],
  [{ from: 5, until: 5 }, [0]],
])("the autocorrelation of %j is given on its own times, and exact", async (propagate, times) => {
  const { autocorrelation } = await coherent(propagate, { method: "grid" });
  expect(autocorrelation.time).toEqual(times);
  expect(correlationError(autocorrelation)).toBeLessThan(1e-9);
});
