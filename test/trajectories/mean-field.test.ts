import { describe, expect, test } from "vitest";
import { readJob, run } from "../../src/index.ts";
import { example, expectNear, expectWithinErrors, largestGap, oscillator, pyrazinePoint, spinBoson } from "./models.ts";

const at102050 = (series) => [series[1], series[2], series[5]];
const drift = ({ energy }) =>
  largestGap(
    energy,
    energy.map(() => energy[0]),
  );

/** The matrix of three states, which the nuclei do not change. */
const flat = {
  states: 3,
  modes: { x: oscillator(8) },
  hamiltonian: [
    "(p(x)^2 + x^2) / 2 + 0.37 * |2><2| - 0.81 * |3><3|",
    "0.53 * (|1><2| + |2><1|) + (0.29 + 0.4*i) * |2><3| + (0.29 - 0.4*i) * |3><2|",
  ],
  propagate: { until: 6, every: 1.5 },
};

/** The elements of the density on and above its diagonal. */
const elements = (states) =>
  Object.fromEntries(
    Array.from({ length: states * states }, (_, at) => [1 + Math.floor(at / states), 1 + (at % states)]).map(
      ([j, k]) => [`A${j}${k}`, `|${k}><${j}|`],
    ),
  );

describe("ehrenfest", () => {
  test("follows a known trajectory through pyrazine's intersection", async () => {
    const { populations } = await run(await pyrazinePoint(0.002));
    expectNear(at102050(populations[1]), [0.361236, 0.162014, 0.530643], 1e-4);
  });

  test("keeps the norm, and its energy error is of second order", async () => {
    const [coarse, fine] = [await run(await pyrazinePoint(0.1)), await run(await pyrazinePoint(0.05))];
    expect(drift(coarse) / drift(fine)).toBeCloseTo(4, 0);
    const { populations } = await run(await example("benzene-cation"), { method: "ehrenfest", trajectories: 1 });
    const sums = populations[0].map((first, at) => first + populations[1][at] + populations[2][at]);
    expectNear(
      sums,
      sums.map(() => 1),
      1e-10,
    );
  });

  test("is exact where the states do not feel the nuclei", async () => {
    const [own, exact] = [
      await run(flat, { method: "ehrenfest", trajectories: 20 }),
      await run(flat, { method: "grid" }),
    ];
    expectNear(own.populations.flat(), exact.populations.flat(), 1e-10);
  });

  test.each([
    ["a squeezed, moving packet", { start: { modes: { x: { gaussian: { centre: 1, width: 0.5, momentum: -0.7 } } } } }],
    ["a chirped packet", { start: { modes: { x: "exp(-(0.6 - 0.4*i) * x^2)" } } }],
    ["a field", { hamiltonian: "(p(x)^2 + 1.7 * x^2) / 2 + x * sin(1.1 * t)" }],
    ["a kinetic term that mixes x and p", { hamiltonian: "(p(x)^2 + x^2) / 2 + 0.15 * (x * p(x) + p(x) * x)" }],
    [
      "a temperature",
      { thermal: { temperature: "0.8 au" }, hamiltonian: "(p(x)^2 + x^2) / 2 + 0.4 * x * step(t - 0.7)" },
    ],
  ])("gives the exact moments of a quadratic Hamiltonian with %s", async (_, keys) => {
    const job = {
      modes: { x: oscillator(40) },
      hamiltonian: "(p(x)^2 + 1.7 * x^2) / 2",
      expectations: { x: "x", square: "x^2", momentum: "p(x)^2" },
      propagate: { until: 2, every: 0.5 },
      ...keys,
    };
    const [own, exact] = [await run(job, { method: "ehrenfest" }), await run(job, { method: "grid", tolerance: 1e-5 })];
    for (const name of Object.keys(job.expectations))
      expectWithinErrors(
        own.expectations[name].re,
        own.standardErrors.expectations[name].re,
        exact.expectations[name].re,
      );
  });
});

describe("gdtwa", () => {
  test("follows a known trajectory, whose population leaves [0, 1]", async () => {
    const job = await pyrazinePoint(0.002, { method: "gdtwa", expectations: elements(2) });
    const runs = [];
    for (let seed = 0; seed < 12; seed++) runs.push(await run(job, { seed }));
    const { populations } = runs.find(({ expectations: { A12 } }) => A12.re[0] > 0 && A12.im[0] < 0);
    expectNear(at102050(populations[1]), [1.352767, 0.581986, -0.225805], 1e-4);
  });

  test("keeps Tr A = 1 and Tr A^2 = K on a trajectory", async () => {
    const job = { ...(await example("benzene-cation")), expectations: elements(3), ensemble: { step: "0.1 fs" } };
    const { expectations, time } = await run(job, { trajectories: 1, until: "40 fs" });
    const { A11, A22, A33 } = expectations;
    const squares = time.map((_, at) =>
      Object.values(expectations).reduce((sum, { re, im }) => sum + re[at] * re[at] + im[at] * im[at], 0),
    );
    expectNear(
      squares,
      time.map(() => 3),
      1e-10,
    );
    expectNear(
      time.map((_, at) => A11.re[at] + A22.re[at] + A33.re[at]),
      time.map(() => 1),
      1e-10,
    );
  });

  test.each([
    ["one state", { state: 2 }],
    [
      "a superposition",
      {
        sum: [
          { state: 1, weight: "0.6*i" },
          { state: 2, weight: 0.3 },
          { state: 3, weight: -0.7 },
        ],
      },
    ],
  ])("has the exact density as its mean over all signs, from %s", async (_, start) => {
    const job = { ...flat, start, expectations: elements(3), ensemble: { step: 1 } };
    const points = new Map();
    for (let seed = 0; points.size < 16 && seed < 200; seed++) {
      const { expectations } = await run(job, { method: "gdtwa", trajectories: 1, seed });
      points.set(
        Object.values(expectations)
          .flatMap(({ re, im }) => [re[0], im[0]].map((x) => x.toFixed(6)))
          .join(),
        expectations,
      );
    }
    expect(points.size).toBe(16);
    const exact = (await run(job, { method: "grid" })).expectations;
    for (const [name, series] of Object.entries(exact)) {
      for (const part of ["re", "im"]) {
        const mean = series[part].map((_, at) =>
          [...points.values()].reduce((sum, own) => sum + own[name][part][at] / 16, 0),
        );
        expectNear(mean, series[part], 1e-10);
      }
    }
  });

  test("is not changed by a state that couples to nothing", async () => {
    const job = spinBoson({ method: "gdtwa", trajectories: 3, ensemble: { step: 0.01 }, expectations: { x: "x" } });
    const [two, three] = [
      await run(job),
      await run({ ...job, states: 3, hamiltonian: [job.hamiltonian, "(2 + x) * |3><3|"] }),
    ];
    expectNear(
      [...three.populations[0], ...three.expectations.x.re],
      [...two.populations[0], ...two.expectations.x.re],
      1e-10,
    );
  });

  test.each([
    ["gdtwa", [0.609, 0.173, 0.094]],
    ["ehrenfest", [0.716, 0.291, 0.24]],
  ])("%s converges to its own values on pyrazine", async (method, reference) => {
    const { populations, standardErrors } = await run(await example("pyrazine-3"), { method, until: "60 fs" });
    const pick = (series) => [5, 20, 30].map((at) => series[1][at]);
    expectWithinErrors(pick(populations), pick(standardErrors.populations), reference, 0.003);
  });
});

describe("an ensemble", () => {
  const job = spinBoson({ method: "gdtwa", ensemble: { step: 0.1 } });

  test("has the same bits on any number of threads, and others with another seed", async () => {
    const prints = [];
    for (const options of [{ threads: 1 }, { threads: 3 }, { seed: 1 }])
      prints.push((await run(job, { trajectories: 20_001, ...options })).fingerprint);
    expect(prints.map((print) => print === prints[0])).toEqual([true, true, false]);
  });

  test("has standard errors that match the scatter between seeds", async () => {
    const runs = [];
    for (let seed = 0; seed < 60; seed++) runs.push(await run(job, { trajectories: 200, seed }));
    const ends = runs.map(({ populations }) => populations[0][4]);
    const mean = ends.reduce((a, b) => a + b) / 60;
    const scatter = Math.sqrt(ends.reduce((sum, end) => sum + (end - mean) * (end - mean), 0) / 59);
    expect(Math.abs(scatter / runs[0].standardErrors.populations[0][4] - 1)).toBeLessThan(0.3);
  });

  test("grows until a tolerance is met", async () => {
    const free = spinBoson({ method: "gdtwa" });
    const [loose, tight] = [await run(free, { tolerance: 0.04 }), await run(free, { tolerance: 0.008 })];
    expect(tight.error.estimate).toBeLessThanOrEqual(0.008);
    expect(tight.ensemble.trajectories).toBeGreaterThan(15 * loose.ensemble.trajectories);
    expectNear(loose.populations[0], tight.populations[0], 0.04);
  });

  test("counts and reports the trajectories that fail", async () => {
    const free = { modes: { x: oscillator() }, hamiltonian: "p(x)^2 / 2", propagate: { until: 1, every: 1 } };
    const { ensemble, warnings, error } = await run(
      { ...free, ensemble: { bounds: { x: [-99, 2.5] } } },
      { method: "ehrenfest", trajectories: 1e5 },
    );
    // x(1) is a standard normal deviate, and 0.0062 of those exceed 2.5.
    expect(Math.abs(ensemble.failed - 630)).toBeLessThan(100);
    expect(warnings.join()).toContain(`${ensemble.failed} of 100000 trajectories failed`);
    expect(error.estimate).toBeGreaterThan(0.005);
  });

  test("runs a Heidelberg input", async () => {
    const input = `RUN-SECTION
  name = two  propagation  tfinal = 2.0  tout = 0.5  time-not-fs
end-run-section
PRIMITIVE-BASIS-SECTION
  x HO 24 0.0 1.0 1.0
  el el 2
end-primitive-basis-section
SPF-BASIS-SECTION
  multi-set
  x = 4, 4
end-spf-basis-section
HAMILTONIAN-SECTION
  modes | el | x
  1.0 | 1 | KE
  0.5 | 1 | q^2
  0.5 | S1&1 | 1
  -0.5 | S2&2 | 1
  1.0 | S1&1 | q
  -1.0 | S2&2 | q
  1.0 | S1&2 | 1
end-hamiltonian-section
INIT_WF-SECTION
  build
    init_state = 1
    x HO 0.0 0.0 1.0 1.0
  end-build
end-init_wf-section
end-input`;
    const [read, own] = [
      await run(await readJob(input, { name: "two.inp" }), { method: "gdtwa" }),
      await run(spinBoson(), { method: "gdtwa" }),
    ];
    expectNear(read.populations[0], own.populations[0], 1e-6);
  });

  test.each([
    [
      { start: { modes: { x: { eigenstate: 1 } } } },
      /start of x, which has no classical counterpart.*Wigner function is negative/,
    ],
    [{ start: { sum: [{ state: 1 }, { state: 2, modes: { x: "exp(-(x - 1)^2)" } }] } }, /entangled/],
    [
      { modes: { x: { basis: "legendre", points: 8 } }, hamiltonian: "j2(x)" },
      /angular kinetic operator.*no classical counterpart/,
    ],
    [
      {
        modes: { x: oscillator(2) },
        tables: {
          T: {
            matrix: [
              [1, 2],
              [2, 0],
            ],
          },
        },
        hamiltonian: "T(x)",
      },
      /a matrix on the grid that has no classical counterpart/,
    ],
    [{ propagate: undefined, levels: 2 }, /cannot find levels/],
  ])("refuses what has no classical counterpart, and names a method that can: %#", async (keys, reason) => {
    const refused = run(spinBoson(keys), { method: "ehrenfest" });
    await expect(refused).rejects.toThrow(reason);
    await expect(refused).rejects.toThrow(/Methods that can treat this job: /);
  });
});
