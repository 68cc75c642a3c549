import { describe, expect, test } from "vitest";
import { frames, run } from "../../src/index.ts";
import { chainError, largestDifference, oscillatorChain, ROTORS, randomVibronic } from "./models.ts";

const exactly = (job) => run(job, { method: "grid", tolerance: 1e-7 });
const modesOf = (shape) => (typeof shape === "string" ? [shape] : shape.of.flatMap(modesOf));

describe("a tolerance", () => {
  test("is met on random vibronic models, with an estimate near the true error", async () => {
    const ratios = [];
    for (let seed = 101; seed <= 105; seed++) {
      const job = randomVibronic(seed, 4, 10);
      const exact = await exactly(job);
      for (const tolerance of [1e-2, 1e-3, 1e-4]) {
        const result = await run(job, { method: "tree", tolerance });
        const error = largestDifference(result, exact);
        expect(error).toBeLessThanOrEqual(tolerance);
        expect(result.error).toMatchObject({ tolerance, kind: "comparison" });
        expect(result.error.estimate).toBeLessThanOrEqual(tolerance);
        ratios.push(result.error.estimate / error);
      }
    }
    expect(ratios.filter((ratio) => ratio > 0.1 && ratio < 10).length).toBeGreaterThanOrEqual(0.9 * ratios.length);
  });

  test("is met on a shuffled chain whose correlations all pass through zero, on a tree of neighbours", async () => {
    const result = await run(oscillatorChain(24, 4, 7), { tolerance: 3e-4 });
    expect(result.method).toBe("tree");
    expect(chainError(24, result)).toBeLessThan(3e-4);
    // A subtree of neighbours is cut from the chain in two places at most.
    const cuts = (shape) => {
      const inside = new Set(modesOf(shape).map((name) => Number(name.slice(1))));
      const own = [...Array(23).keys()].filter((j) => inside.has(j) !== inside.has(j + 1)).length;
      return typeof shape === "string" ? own : Math.max(own, ...shape.of.map(cuts));
    };
    expect(Math.max(...result.tree.shape.map(cuts))).toBeLessThanOrEqual(2);
  });

  test("is what a job without a method gets: the grid where that is cheap, else a tree", async () => {
    const small = await run(randomVibronic(1, 2, 12));
    expect([small.method, small.error.tolerance]).toEqual(["grid", 1e-3]);
    const large = await run(oscillatorChain(14, 1));
    expect([large.method, large.error.tolerance]).toEqual(["tree", 2e-2]);
  });

  test("takes the same steps however dense the output is", async () => {
    const job = randomVibronic(2, 3, 10);
    const [sparse, dense] = await Promise.all(
      [1, 0.05].map((every) => run({ ...job, propagate: { until: 5, every } }, { method: "tree", tolerance: 1e-3 })),
    );
    expect(dense.time).toHaveLength(101);
    expect(dense.tree).toEqual(sparse.tree);
    expect(dense.populations[0][60]).toBeCloseTo(sparse.populations[0][3], 12);
  });

  test("gives a tree that repeats the run without the search", async () => {
    const job = randomVibronic(4, 4, 10);
    const searched = await run(job, { method: "tree", tolerance: 1e-3 });
    const passes = new Set();
    const repeated = await run(job, {
      tree: JSON.parse(JSON.stringify(searched.tree)),
      onFrame: ({ pass }) => passes.add(pass),
    });
    expect([...passes]).toEqual([0]);
    expect(largestDifference(repeated, await exactly(job))).toBeLessThan(1e-3);
  });

  test("that a budget cuts short gives the best result, with its estimate and a warning", async () => {
    const job = randomVibronic(4, 4, 10);
    const exact = await exactly(job);
    for (const [budget, cause] of [
      [{ timeLimit: 1e-3 }, /time limit/],
      [{ memory: 1.5e6 }, /memory/],
    ]) {
      const result = await run(job, { method: "tree", tolerance: 1e-6, ...budget });
      expect(result.error.estimate).toBeGreaterThan(1e-6);
      expect(result.error.estimate).toBeGreaterThan(largestDifference(result, exact) / 3);
      expect(result.warnings.join()).toMatch(cause);
    }
  });

  test("streams each pass from the first time again", async () => {
    const seen = [];
    for await (const { pass, time } of frames(randomVibronic(1, 3, 8), { method: "tree", tolerance: 1e-2 })) {
      if (time === 0) seen.push(pass);
    }
    expect(seen.slice(0, 3)).toEqual([0, 1, 2]);
  });
});

test("given ranks that are too small come with an error that says so", async () => {
  const job = randomVibronic(4, 4, 10);
  const result = await run({ ...job, tree: { rank: 4 } });
  const error = largestDifference(result, await exactly(job));
  expect(error).toBeGreaterThan(1e-2);
  expect(result.error.estimate).toBeGreaterThan(error / 2);
});

describe("the grids", () => {
  const displaced = (basis, until = 4) => ({
    modes: { x: basis, y: { basis: "oscillator", points: 8 } },
    hamiltonian: "(p(x)^2 + (x - 3)^2 + p(y)^2 + y^2) / 2",
    start: { modes: { x: "exp(-x^2 / 2)" } },
    propagate: { until, every: 0.5 },
  });

  test.each([
    [{ basis: "oscillator", points: 20 }, /mode x is too small: the highest/],
    [{ basis: "sine", points: 60, from: -5, to: 7 }, /mode x is too small in position/],
    [{ basis: "fourier", points: 24, from: -7, to: 13 }, /mode x is too small in momentum/],
  ])("are named when too small: %o", async (basis, warning) => {
    for (const method of ["grid", "tree"]) {
      const { warnings } = await run(displaced(basis), { method });
      expect(warnings).toHaveLength(1);
      expect(warnings[0]).toMatch(warning);
    }
  });

  test.each(["grid", "tree"])("are sized for the tolerance where the job leaves that open: %s", async (method) => {
    const { autocorrelation, points, warnings } = await run(displaced({ basis: "oscillator" }), {
      method,
      tolerance: 1e-5,
    });
    expect(points.x).toBeGreaterThan(30);
    expect(warnings).toEqual([]);
    // A coherent state of 4.5 quanta.
    autocorrelation.time.forEach((t, i) => {
      const [size, angle] = [Math.exp(4.5 * (Math.cos(t) - 1)), -4.5 * Math.sin(t) - t];
      expect(
        Math.hypot(autocorrelation.re[i] - size * Math.cos(angle), autocorrelation.im[i] - size * Math.sin(angle)),
      ).toBeLessThan(1e-5);
    });
  });
});

test("a sudden agreement of two passes does not end the search too soon", async () => {
  const { re, im } = (await run(ROTORS, { method: "grid" })).autocorrelation;
  const { autocorrelation: own } = await run(ROTORS, { method: "tree", tolerance: 5e-5 });
  expect(Math.max(...re.map((_, at) => Math.hypot(re[at] - own.re[at], im[at] - own.im[at])))).toBeLessThan(5e-5);
});
