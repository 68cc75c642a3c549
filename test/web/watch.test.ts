import { describe, expect, it } from "vitest";
import { run } from "../../src/index.ts";

async function watch(job, options) {
  let frames = [];
  const onFrame = (frame) => {
    if (frame.pass !== frames[0]?.pass) frames = [];
    frames.push(frame);
  };
  return { result: await run(job, { threads: 1, ...options, onFrame }), frames };
}

const largest = (values, exact) => Math.max(...values.map((value, index) => Math.abs(value - exact(index))));

describe("densities in frames", () => {
  const coherent = {
    modes: { x: { basis: "fourier", points: 96, from: -8, to: 8 } },
    hamiltonian: "(p(x)^2 + x^2) / 2 + 0.3",
    start: { modes: { x: "exp(-(x - 1.7)^2 / 2)" } },
    propagate: { until: 2, every: 0.5 },
  };

  it("show a coherent state with its momentum as the slope of the phase, and change no bit", async () => {
    const { result, frames } = await watch(coherent, { watch: true });
    expect(result).toEqual(await run(coherent, { threads: 1 }));
    const x = frames[0].densities[0].points[0];
    expect(largest(frames[0].densities[0].potential[0], (j) => x[j] ** 2 / 2 + 0.3)).toBeLessThan(1e-12);
    expect(frames[1].densities[0].potential).toBeUndefined();
    for (const { time, densities } of frames) {
      const [{ values, weights, phases }] = densities;
      const exact = (j) => (weights[0][j] * Math.exp(-((x[j] - 1.7 * Math.cos(time)) ** 2))) / Math.sqrt(Math.PI);
      expect(largest(values[0][0], exact)).toBeLessThan(1e-8);
      expect(Math.sin(phases[0][49] - phases[0][48])).toBeCloseTo(Math.sin(-1.7 * Math.sin(time) * (x[1] - x[0])), 7);
    }
  });

  it("follow a field in the potential", async () => {
    const { frames } = await watch({ ...coherent, hamiltonian: "p(x)^2 / 2 + 0.7*sin(t)*x" }, { watch: ["x"] });
    const [{ points, potential }] = frames[3].densities;
    expect(largest(potential[0], (j) => 0.7 * Math.sin(1.5) * points[0][j])).toBeLessThan(1e-12);
  });

  const basis = { basis: "oscillator", points: 9 };
  const coupled = {
    states: 2,
    modes: { x: basis, y: { ...basis, points: 7 }, z: basis },
    hamiltonian: [
      "(p(x)^2 + x^2 + p(y)^2 + y^2 + p(z)^2 + z^2) / 2 + 0.1*x*z",
      "(0.4*x + 0.5) * |2><2| + 0.2*y * (|1><2| + |2><1|)",
    ],
    start: { state: 2, modes: { z: "exp(-(z - 0.7)^2 / 2)" } },
    propagate: { until: 2, every: 0.1 },
  };

  it("agree between a tree, which interpolates them, and the recording on the full grid", async () => {
    const wanted = ["y", ["y", "x"]];
    const exact = await run({ ...coupled, record: { densities: wanted } }, { method: "grid", threads: 1 });
    const { frames } = await watch({ ...coupled, tree: { rank: 14, step: 0.13 } }, { watch: wanted });
    expect(frames).toHaveLength(21);
    for (const [time, { densities }] of frames.entries())
      for (const [index, { values }] of exact.densities.entries())
        for (const state of [0, 1])
          expect(largest(densities[index].values[state][0], (j) => values[state][time][j])).toBeLessThan(1e-4);
    const { points, potential } = frames[0].densities[1];
    const z = points[1][5];
    const upper = (y, x) => (x * x + y * y + z * z) / 2 + 0.1 * x * z + 0.4 * x + 0.5;
    expect(largest(potential[1], (j) => upper(points[0][Math.floor(j / 9)], points[1][j % 9]))).toBeLessThan(1e-12);
  });

  it("cut a potential that is no product, and follow a relaxation", async () => {
    const job = {
      modes: { x: basis, y: basis },
      hamiltonian: "(p(x)^2 + p(y)^2) / 2 + sqrt(1 + x^2 + y^2)",
      relax: { until: 1, every: 0.5 },
    };
    const { frames } = await watch(job, { watch: ["x"], method: "grid" });
    const [{ points, potential }] = frames[0].densities;
    expect(largest(potential[0], (j) => Math.hypot(1, points[0][j]))).toBeLessThan(1e-12);
    expect(frames[2].densities[0].values[0][0].reduce((a, b) => a + b)).toBeCloseTo(1, 10);
  });

  it("refuse an unknown mode", () => expect(run(coherent, { watch: ["q"] })).rejects.toThrow(/watch\.0.*"q"/));
});
