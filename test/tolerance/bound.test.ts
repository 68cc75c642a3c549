// The residual bound on the Henon-Heiles system. The tabulated errors were computed with an independent MCTDH program.

import { expect, test } from "vitest";
import { multiplyLeg, svd } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { run } from "../../src/index.ts";
import { GridPropagator } from "../../src/methods/grid/propagator.ts";
import { tree } from "../../src/methods/tree/method.ts";
import { buildModel } from "../../src/model/model.ts";
import { largestDifference } from "./models.ts";

const henonHeiles = (until, coupling = 0.111803, points = 30) => ({
  modes: { x: { basis: "oscillator", points }, y: { basis: "oscillator", points } },
  hamiltonian: `(p(x)^2 + x^2 + p(y)^2 + y^2) / 2 + ${coupling} * x^2 * y - 0.111803 * y^3 / 3`,
  start: { modes: { x: "exp(-(x - 1)^2 / 2)", y: "exp(-(y - 1)^2 / 2)" } },
  propagate: { until, every: 1 },
});

/** The errors of the wave function at the end: the least that the rank allows, the true one, and the bound. */
function errors(job, rank, step = 0.025) {
  return withMemory(() => {
    const model = buildModel({ ...job, tree: { shape: ["x", ["y"]], rank, step } });
    const { until } = job.propagate;
    const exact = new GridPropagator(model, 24, undefined);
    const approximate = tree.start(model, { memory: 1e9, errorBound: true });
    for (const each of [exact, approximate]) while (each.time < until) each.advance(until);
    // Both nodes as matrices [grid, bond].
    const { state } = approximate;
    const [root, leaf] = [0, 1].map((node) =>
      state.tensor(node).unfold(node ? state.tree.nodes[1].up : state.tree.nodes[0].down[0]),
    );
    const product = multiplyLeg(leaf, root, 1);
    const dropped = svd(exact.state.tensor).values.slice(rank);
    return {
      best: Math.hypot(...dropped),
      actual: product.add(exact.state.tensor, -1).norm(),
      bound: approximate.findings().error.estimate / 2,
    };
  });
}

test("the bound and the errors of a Hartree product are the tabulated ones", () => {
  const { best, actual, bound } = errors(henonHeiles(6), 1, 0.005);
  expect(Math.abs(best - 0.03955)).toBeLessThan(1e-4);
  expect(Math.abs(actual - 0.09976)).toBeLessThan(1e-4);
  expect(Math.abs(bound - 0.59399)).toBeLessThan(1e-4);
});

test.each([
  [2, 0.036, 0.286],
  [3, 0.0102, 0.082],
])("rank %i has the tabulated error and bound", (rank, error, tabulatedBound) => {
  const { best, actual, bound } = errors(henonHeiles(10), rank);
  expect(best).toBeLessThan(actual);
  expect(Math.abs(actual / error - 1)).toBeLessThan(0.05);
  expect(Math.abs(bound / tabulatedBound - 1)).toBeLessThan(0.05);
});

test("a separable Hamiltonian, or full rank, leaves no residual", () => {
  for (const { actual, bound } of [errors(henonHeiles(2, 0), 1), errors(henonHeiles(2, 0.111803, 12), 12)]) {
    expect(actual).toBeLessThan(1e-7);
    // The residual is below 1e-7 |H psi|, for a time of 2 and an energy of 2.
    expect(bound).toBeLessThan(1e-7 * 2 * 2);
  }
});

test("many empty functions at the start do no harm", () => {
  expect(errors(henonHeiles(5), 10).actual).toBeLessThan(errors(henonHeiles(5), 6).actual);
});

test.each([1e-2, 1e-3])("a run to the tolerance %f ends with true error <= bound <= tolerance", async (tolerance) => {
  const job = henonHeiles(20);
  const result = await run(job, { method: "tree", tolerance, errorBound: true });
  expect(result.error.kind).toBe("bound");
  expect(result.error.estimate).toBeLessThanOrEqual(tolerance);
  expect(largestDifference(result, await run(job, { method: "grid" }))).toBeLessThan(result.error.estimate);
  const { actual, bound } = errors({ ...job }, result.tree.shape.find((child) => child.rank).rank);
  expect(actual).toBeLessThan(bound);
});
