import { describe, expect, test } from "vitest";
import { run } from "../../src/run/run.ts";

const oscillator = (points) => ({ basis: "oscillator", points });
const packet = (centre, momentum = 0) => ({ gaussian: { centre, width: 0.68, momentum } });

const vibronic = {
  states: 2,
  modes: { x: oscillator(9), y: oscillator(8), z: oscillator(5) },
  hamiltonian: [
    "0.37 + 0.55*(p(x)^2 + x^2) + 0.41*(p(y)^2 + y^2) + 0.73*(p(z)^2 + z^2) + 0.043*x*z + 0.02*x*y^2",
    "(0.31*x - 0.11*z + 0.2)*|1><1| - (0.23*x + 0.15)*|2><2| + (0.19*y + 0.03*x*y)*(|1><2| + |2><1|)",
  ],
  start: { state: 2, modes: { x: packet(0.3) } },
  expectations: { x: "x", current: "p(y)*(|1><2| + |2><1|)" },
  propagate: { until: 3, every: 0.5 },
};

const variants = {
  plain: vibronic,
  absorber: { ...vibronic, hamiltonian: [...vibronic.hamiltonian, "-i*0.21*ramp(x - 0.4)^2"] },
  field: { ...vibronic, hamiltonian: [...vibronic.hamiltonian, "0.2*sin(1.3*t)*(x + |1><2| + |2><1|)"] },
  superposition: {
    ...vibronic,
    start: {
      sum: [
        { state: 1, modes: { x: packet(-0.4, 0.3), y: packet(0.2) } },
        { state: 2, weight: "0.3 - 0.6*i", modes: { z: packet(0.3) } },
      ],
    },
  },
};

function difference(a, b) {
  const numbers = ({ populations, autocorrelation, expectations = {} }) =>
    [populations, autocorrelation.re, autocorrelation.im, ...Object.values(expectations).map(({ re }) => re)].flat(2);
  const [first, second] = [numbers(a), numbers(b)];
  expect(first.length).toBe(second.length);
  return Math.max(...first.map((value, index) => Math.abs(value - second[index])));
}

const exact = (job) => run(job, { method: "grid", threads: 1 });
const mctdh = (job, settings) => run({ ...job, mctdh: settings }, { threads: 1 });

describe.each(["single", "multi"])("%s-set", (sets) => {
  test.each(["plain", "absorber", "superposition"])("full counts equal the grid: %s", async (name) => {
    const result = await mctdh(variants[name], { sets, groups: [{ modes: ["z", "y"] }], functions: 100 });
    expect(difference(result, await exact(variants[name]))).toBeLessThan(1e-8);
    expect(result.error.estimate).toBeLessThan(1e-8);
  });

  test.each(Object.keys(variants))("the three integrators agree with each other and the grid: %s", async (name) => {
    const job = { ...variants[name], propagate: { until: 1.5, every: 0.5 } };
    const groups = [
      { modes: "x", functions: sets === "multi" ? [6, 5] : 6 },
      { modes: "y", functions: sets === "multi" ? [4, 5] : 6 },
    ];
    const reference = await exact(job);
    for (const [integrator, accuracy] of [
      ["splitting", 1e-5],
      ["vmf", 1e-6],
      ["cmf", 2e-6],
    ]) {
      const result = await mctdh(job, { sets, groups, functions: 4, integrator, accuracy });
      expect(difference(result, reference), integrator).toBeLessThan(1e-4);
    }
  });

  test("too few functions show in the error", async () => {
    const hamiltonian = [...vibronic.hamiltonian, "0.4*x*y + 0.3*y*z"];
    const job = { ...vibronic, hamiltonian, expectations: undefined, propagate: { until: 8, every: 2 } };
    const result = await mctdh(job, { sets, functions: 2, accuracy: 1e-4 });
    const error = difference(result, await exact(job));
    expect(error).toBeGreaterThan(1e-3);
    expect(result.error.estimate).toBeGreaterThan(error);
    for (const energy of result.energy) expect(energy).toBeCloseTo(result.energy[0], 6);
  });

  test("a tolerance finds counts that meet it", async () => {
    const job = { ...vibronic, expectations: undefined };
    const result = await run({ ...job, mctdh: { sets } }, { method: "mctdh", tolerance: 2e-4, threads: 1 });
    expect(difference(result, await exact(job))).toBeLessThan(result.error.estimate);
    expect(result.error.estimate).toBeLessThan(2e-4);
    expect(result.mctdh.groups).toHaveLength(3);
  });

  test.each(["splitting", "vmf", "cmf"])("imaginary time reaches the ground state: %s", async (integrator) => {
    const job = { ...vibronic, propagate: undefined, expectations: undefined };
    const [ground] = (await run({ ...job, levels: 1 }, { method: "lanczos" })).levels;
    const relaxed = await mctdh({ ...job, relax: { until: 40, every: 10 } }, { sets, functions: 4, integrator });
    expect(relaxed.levels[0].energy - ground.energy).toBeGreaterThan(-1e-10);
    expect(relaxed.levels[0].energy - ground.energy).toBeLessThan(1e-6);
  });

  test("each of several packets moves as it does alone", async () => {
    const starts = [vibronic.start, { state: 1, modes: { x: packet(-0.2, 0.4) } }];
    const job = { ...vibronic, expectations: undefined, propagate: { until: 1, every: 0.5 } };
    const result = await mctdh({ ...job, packets: [starts[1]] }, { sets, functions: 7 });
    for (const [index, start] of starts.entries()) {
      const alone = await exact({ ...job, start });
      const { populations, energy, correlations } = result.packets[index];
      const autocorrelation = { re: alone.autocorrelation.re.slice(0, 3), im: alone.autocorrelation.im.slice(0, 3) };
      expect(
        difference({ populations, autocorrelation: correlations[index] }, { ...alone, autocorrelation }),
      ).toBeLessThan(1e-5);
      expect(energy[2]).toBeCloseTo(alone.energy[2], 6);
    }
    expect(difference(result, await exact(job))).toBeLessThan(1e-5);
  });
});

test("the error of a search covers that of the steps in a short pulse", async () => {
  const job = {
    modes: { x: oscillator(10), y: oscillator(10), z: oscillator(10) },
    hamiltonian: [
      "(p(x)^2 + x^2 + p(y)^2 + 1.3*y^2 + p(z)^2 + 0.7*z^2)/2 + 0.1*x*y + 0.02*y^2*z^2",
      "3*x*exp(-((t - 3.3)/0.05)^2)",
    ],
    start: { modes: { x: "exp(-(x - 1)^2/2)" } },
    propagate: { until: 6, every: 1 },
  };
  const result = await run(job, { method: "mctdh", tolerance: 1e-4, threads: 1 });
  expect(difference(result, await exact(job))).toBeLessThan(result.error.estimate);
  expect(result.error.estimate).toBeLessThan(1e-4);
});

test("the matrix of correlations has the start of packet q on its left", async () => {
  const start = (second) => ({
    sum: [{ modes: { x: { eigenstate: 0 } } }, { weight: second, modes: { x: { eigenstate: 1 } } }],
  });
  const job = { modes: { x: oscillator(6) }, hamiltonian: "(p(x)^2 + x^2)/2", propagate: { until: 0.7, every: 0.7 } };
  const { packets } = await mctdh({ ...job, start: start(1), packets: [start("i")] }, { functions: 2 });
  const { re, im } = packets[1].correlations[0];
  expect(re[1]).toBeCloseTo((Math.cos(0.35) + Math.sin(1.05)) / 2, 10);
  expect(im[1]).toBeCloseTo((Math.cos(1.05) - Math.sin(0.35)) / 2, 10);
});

test("Fourier grids, alone and combined, equal the full grid", async () => {
  const wide = { basis: "fourier", points: 128, from: -9, to: 9 };
  const job = {
    modes: { x: wide, y: oscillator(4), z: oscillator(3) },
    hamiltonian: "(p(x)^2 + 0.3*x^2 + p(y)^2 + y^2 + p(z)^2 + z^2)/2 + 0.1*x*z + 0.07*p(x)*p(y)",
    start: { modes: { x: packet(0.5, 0.6) } },
    propagate: { until: 1, every: 0.5 },
  };
  const reference = await exact(job);
  for (const groups of [[], [{ modes: ["x", "y"] }]])
    expect(difference(await mctdh(job, { groups, functions: 12 }), reference)).toBeLessThan(1e-8);
});

test.each([
  [{ functions: [2, 3] }, /2 counts here/],
  [{ sets: "multi", functions: [2, 3, 4] }, /one for each of the 2 states/],
  [{ groups: [{ modes: "x", functions: 2 }] }, /Mode y needs/],
  [{ groups: [{ modes: ["x", "x"] }], functions: 2 }, /twice/],
  [{ groups: [{ modes: "w" }], functions: 2 }, /"w"/],
  [{ sets: "multi", groups: [{ modes: "el" }], functions: 2 }, /cannot stand in a group/],
  [{ functions: 0 }, /mctdh.functions/],
  [{ functions: 2, accuracy: 3 }, /mctdh.accuracy/],
])("bad settings are named: %j", (settings, message) => expect(mctdh(vibronic, settings)).rejects.toThrow(message));

test.each(["splitting", "vmf", "cmf"])(
  "a product start feels a coupling of three modes at once: %s",
  async (integrator) => {
    const job = {
      modes: { x: oscillator(4), y: oscillator(4), z: oscillator(4) },
      hamiltonian:
        "number(x) + 1.1*number(y) + 2.2*number(z) + 0.37*(raise(x)*raise(y)*lower(z) + lower(x)*lower(y)*raise(z))",
      start: { modes: { z: { eigenstate: 1 } } },
      propagate: { until: 3, every: 1 },
    };
    expect(difference(await mctdh(job, { functions: 2, integrator }), await exact(job))).toBeLessThan(1e-3);
  },
);
