import { describe, expect, test } from "vitest";
import { gaussians } from "../../bindings/gram.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { run } from "../../src/index.ts";
import { matrixIn } from "../../src/methods/static/basis.ts";
import { solveIn } from "../../src/methods/static/solve.ts";
import { buildModel } from "../../src/model/model.ts";
import { expectNear, expectWithinErrors, largestGap, oscillator, spinBoson } from "./models.ts";

function finished(work) {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];

describe("guided-basis", () => {
  test("has the closed forms of Gaussians as its matrix elements", () =>
    withMemory(() => {
      const gamma = 0.8;
      const [q, p] = [
        [0.3, -0.9, 1.1],
        [0.7, 0.2, -1.3],
      ];
      const box = { basis: "fourier", points: 128, from: -12, to: 12 };
      const { space } = buildModel({ modes: { x: box, y: box }, hamiltonian: "x", levels: 1 });
      const functions = [
        [q, p],
        [p, q],
      ].map((centres, mode) => gaussians(space.modes[mode].basis, ...centres, Math.sqrt(0.25 / gamma)).transpose());
      const operator = space.operator("p(x)^2 * y + exp(0.4 * x) * y^2 + 0.5", "test");
      const matrix = finished(matrixIn(space, { modes: [0, 1], variants: [functions] }, operator));
      const one = (q, p, i, j) => {
        const [dq, dp, pm] = [q[j] - q[i], p[j] - p[i], (p[i] + p[j]) / 2];
        const polar = (logarithm, angle) => [
          Math.exp(logarithm) * Math.cos(angle),
          Math.exp(logarithm) * Math.sin(angle),
        ];
        const Q = [(q[i] + q[j]) / 2, dp / (4 * gamma)];
        const plus = ([re, im], more) => [re + more, im];
        return {
          overlap: polar((-gamma * dq * dq) / 2 - (dp * dp) / (8 * gamma), -pm * dq),
          x: Q,
          square: plus(times(Q, Q), 1 / (4 * gamma)),
          kinetic: plus(times([pm, -gamma * dq], [pm, -gamma * dq]), gamma),
          exponential: polar(0.4 * Q[0] + 0.16 / (8 * gamma), 0.4 * Q[1]),
        };
      };
      for (let at = 0; at < 9; at++) {
        const [x, y] = [one(q, p, Math.floor(at / 3), at % 3), one(p, q, Math.floor(at / 3), at % 3)];
        const [first, second] = [times(x.kinetic, y.x), times(x.exponential, y.square)];
        const expected = times(times(x.overlap, y.overlap), [first[0] + second[0] + 0.5, first[1] + second[1]]);
        expectNear([matrix.at(at).re, matrix.at(at).im], expected, 1e-10);
      }
    }));

  test("keeps norm and energy in a poor basis, and duplicates change nothing", () =>
    withMemory(() => {
      const model = buildModel(spinBoson({ propagate: { until: 10, every: 1 } }));
      const few = gaussians(
        model.space.modes[0].basis,
        [0, -1, 0.8, -1.7],
        [0, 0.5, -1, -0.4],
        Math.SQRT1_2,
      ).transpose();
      const [once, twice] = [few, Tensor.join(1, [few, few])].map(
        (own) => finished(solveIn(model, { modes: [0], variants: [[own]] }, false)).findings,
      );
      expectNear(
        once.norm,
        once.norm.map(() => 1),
        1e-8,
      );
      expectNear(
        once.energy,
        once.energy.map(() => 1),
        1e-8,
      );
      expect(twice.basis).toEqual({ functions: 8, rank: 4 });
      expectNear(twice.populations[0], once.populations[0], 1e-10);
    }));

  test("solves the spin-boson model of one mode", async () => {
    const keys = {
      guided: { functions: 400, forces: "diabatic" },
      trajectories: 40,
      propagate: { until: 10, every: 1 },
    };
    const { populations, warnings } = await run(spinBoson(keys), { method: "guided-basis" });
    expectNear(
      [1, 2, 5, 10].map((at) => 2 * populations[0][at] - 1),
      [-0.156517, -0.115171, -0.473678, 0.37335],
      1e-5,
    );
    expect(warnings).toEqual([]);
  });

  const cone = {
    states: 2,
    modes: { x: oscillator(), y: oscillator() },
    hamiltonian:
      "(p(x)^2 + x^2 + p(y)^2 + y^2) / 2 + x * (|1><1| - |2><2|) + 0.6 * y * (|1><2| + |2><1|) + 0.02 * sqrt(1 + x^2 + y^2) - 0.05 * i * x^2",
    expectations: { mixed: "x * p(y) * |1><2|" },
    propagate: { until: 3, every: 0.25, correlationEvery: 0.5 },
  };

  test("meets a tolerance with an absorber and a potential that is no product", async () => {
    const [own, exact] = [
      await run(cone, { method: "guided-basis", tolerance: 1e-3 }),
      await run(cone, { method: "grid" }),
    ];
    expectNear(own.populations.flat(), exact.populations.flat(), 1e-3);
    expectNear(own.expectations.mixed.im, exact.expectations.mixed.im, 1e-3);
    expectNear(own.autocorrelation.im, exact.autocorrelation.im.slice(0, 7), 1e-3);
  });

  test("says that a small basis, or a small grid, is too small", async () => {
    const [own, exact] = [
      await run({ ...cone, guided: { functions: 8 } }, { method: "guided-basis" }),
      await run(cone),
    ];
    expect(own.error.estimate).toBeGreaterThan(largestGap(own.populations[0], exact.populations[0]));
    expect(own.warnings.join()).toContain("not converged");
    const { warnings } = await run(spinBoson({ modes: { x: oscillator(6) }, guided: { functions: 40 } }), {
      method: "guided-basis",
    });
    expect(warnings.join()).toContain("The grid of mode x is too small");
  });

  test("at a temperature agrees with the thermofield's wave packet", async () => {
    const job = spinBoson({
      modes: { x: oscillator(32) },
      thermal: { temperature: "1 au" },
      guided: { functions: 40, samples: 150 },
    });
    const [own, warm, cold] = [
      await run(job, { method: "guided-basis" }),
      await run(job, { method: "grid" }),
      await run(spinBoson()),
    ];
    expectWithinErrors(own.populations[0], own.standardErrors.populations[0], warm.populations[0]);
    expect(largestGap(own.populations[0], warm.populations[0])).toBeLessThan(
      largestGap(cold.populations[0], warm.populations[0]) / 2,
    );
  });
});

describe("icwf", () => {
  const box = { basis: "sine", points: 16, from: -4.5, to: 4.5 };
  const guess = { gaussian: { width: 1.2 } };
  const helium = {
    modes: { a: box, b: box },
    hamiltonian: "(p(a)^2 + p(b)^2) / 2 - 2 / sqrt(a^2 + 1) - 2 / sqrt(b^2 + 1) + 1 / sqrt((a - b)^2 + 1)",
    start: { modes: { a: guess, b: guess } },
    levels: 3,
  };
  const energies = async (keys) => (await run({ ...helium, ...keys })).levels.map(({ energy }) => energy);

  test("lies above the exact levels, and falls toward them as configurations are added", async () => {
    const exact = await energies({ method: "lanczos" });
    let before = exact.map(() => Infinity);
    for (const configurations of [8, 16, 32, 64, 256]) {
      const own = await energies({ method: "icwf", icwf: { configurations } });
      for (const [level, energy] of own.entries()) {
        expect(energy).toBeGreaterThan(exact[level] - 1e-8);
        expect(energy).toBeLessThan(before[level] + 1e-8);
      }
      before = own;
    }
    expectNear(before, exact, 1e-4);
  });

  test("with an exchange, leaves out the antisymmetric level", async () => {
    const exact = await energies({ method: "lanczos" });
    const own = await energies({ method: "icwf", levels: 2, icwf: { configurations: 200, symmetric: ["a", "b"] } });
    expectNear(own, [exact[0], exact[2]], 1e-4);
    const unlike = { hamiltonian: [helium.hamiltonian, "0.1 * a"], method: "icwf", icwf: { symmetric: ["a", "b"] } };
    await expect(energies(unlike)).rejects.toThrow(/not symmetric under the exchange/);
  });

  test("has the grid's response to a kick, within its own error", async () => {
    const job = {
      ...helium,
      levels: undefined,
      kick: { dipole: "a + b", eigenstate: 0 },
      propagate: { until: 30, every: 0.5 },
    };
    const [own, exact] = [await run(job, { method: "icwf", tolerance: 0.01 }), await run(job, { method: "grid" })];
    expect(largestGap(own.response, exact.response) / Math.max(...exact.response)).toBeLessThan(own.error.estimate);
    expect(own.error.estimate).toBeLessThan(0.01);
  });
});
