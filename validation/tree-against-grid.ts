// A tree that is refined to a tolerance, against the full grid, on small models of many kinds.

import { type Job, type Result, run } from "../src/index.ts";
import { ROTORS } from "../test/tolerance/models.ts";
import type { Check } from "./harness/check.ts";

const TOLERANCES = [2e-2, 1e-3, 5e-5];
const FLIP = "(|1><2| + |2><1|)";

const oscillators = (names: string, points: number): Job["modes"] =>
  Object.fromEntries([...names].map((name) => [name, { basis: "oscillator", points }]));
const packet = (centre: number, momentum = 0, width = Math.SQRT1_2) => ({ gaussian: { centre, width, momentum } });

const MODELS: Record<string, Job> = {
  "spin and bath": {
    states: 2,
    modes: oscillators("abcde", 6),
    hamiltonian: [
      `0.5 * ${FLIP} + 0.2 * |1><1|`,
      ...[..."abcde"].map((q, k) => `${0.5 + 0.45 * k} * number(${q}) + ${0.16 + 0.05 * k} * ${q} * (|1><1| - |2><2|)`),
    ],
    propagate: { until: 14, every: 0.5 },
  },
  "three states, two intersections": {
    states: 3,
    modes: oscillators("xyz", 14),
    hamiltonian: [
      "number(x) + 0.63 * number(y) + 1.37 * number(z) + 0.06 * x * z",
      "(0.9 - 0.6 * x) * |2><2| + (1.9 + 0.7 * x + 0.3 * z) * |3><3|",
      `0.35 * y * ${FLIP} + 0.4 * z * (|2><3| + |3><2|)`,
    ],
    start: { state: 3 },
    propagate: { until: 12, every: 0.25 },
  },
  "scattering into an absorber": {
    states: 2,
    modes: { r: { basis: "fourier", points: 48, from: -8, to: 12 }, ...oscillators("xy", 8) },
    hamiltonian: [
      "p(r)^2 / 8 + 0.6 * number(x) + 0.9 * number(y) - 0.1 * i * (ramp(r - 6)^2 + ramp(-r - 6)^2)",
      `0.5 * tanh(r) * |2><2| + exp(-r^2 / 2) * (0.3 * x + 0.25 * y * ${FLIP} + 0.1 * x * y)`,
    ],
    start: { modes: { r: packet(-3.5, 3) } },
    propagate: { until: 14, every: 1 },
  },
  "a pulse between two surfaces": {
    states: 2,
    modes: oscillators("xyz", 10),
    hamiltonian: [
      "number(x) + 0.71 * number(y) + 1.3 * number(z) + (4 + 0.7 * x - 0.5 * y + 0.15 * x * z) * |2><2|",
      `0.7 * exp(-((t - 4) / 1.5)^2) * cos(4.1 * t) * (1 + 0.2 * z) * ${FLIP}`,
    ],
    propagate: { until: 9, every: 0.5 },
  },
  "a slow, weak drive from rest": {
    states: 2,
    modes: oscillators("xy", 10),
    hamiltonian: `number(x) + 0.8 * number(y) + (0.05 + 0.3 * x * y) * |2><2| + 0.002 * t * ${FLIP}`,
    propagate: { until: 40, every: 10 },
  },
  "Morse bonds with kinetic coupling": {
    modes: Object.fromEntries([..."abc"].map((q) => [q, { basis: "sine", points: 22, from: -3.2, to: 6.5 }])),
    hamiltonian: [
      ...[..."abc"].map((q) => `p(${q})^2 / 2 + 15 * (1 - exp(-0.18 * ${q}))^2`),
      "-0.12 * (p(a) * p(b) + p(b) * p(c))",
    ],
    start: { modes: { a: packet(1.8), b: packet(0), c: packet(0) } },
    propagate: { until: 20, every: 0.5 },
  },
  "a complex superposition in a magnetic field": {
    modes: oscillators("xyz", 14),
    hamiltonian:
      "number(x) + number(y) + 0.8 * number(z) + 0.3 * (x * p(y) - y * p(x)) + 0.07 * x^2 * z + 0.02 * y^2 * z^2",
    start: {
      sum: [
        { modes: { x: packet(1, 0.7), y: packet(0, -1) } },
        { weight: "0.6 * i", modes: { x: packet(-1), z: packet(0.8, 0.5) } },
      ],
    },
    propagate: { from: -3, until: 12, every: 0.3 },
  },
  "slow transfer under fast modes": {
    states: 2,
    modes: oscillators("xyz", 8),
    hamiltonian: [
      "3 * number(x) + 4.1 * number(y) + 0.9 * number(z) + 0.3 * x * y",
      `(1.2 * x + 1.5 * y + 0.3 * z + 0.55) * |2><2| + 0.03 * ${FLIP}`,
    ],
    propagate: { until: 80, every: 8 },
  },
  "rotors in a row": ROTORS,
};

function largestError(result: Result, exact: Result): number {
  const populations = exact.populations?.flatMap((series, state) =>
    series.map((value, at) => Math.abs(value - (result.populations?.[state][at] ?? Number.NaN))),
  );
  const [own, { re, im } = { re: [], im: [] }] = [result.autocorrelation, exact.autocorrelation];
  const correlation = re.map((_, at) => Math.hypot(re[at] - (own?.re[at] ?? Number.NaN), im[at] - (own?.im[at] ?? 0)));
  return Math.max(...(populations ?? [Number.NaN]), ...correlation);
}

export default async function* (): AsyncGenerator<Check> {
  const source = "the full grid, which test/core compares with a dense exponential";
  for (const [name, job] of Object.entries(MODELS)) {
    const exact = await run({ ...job, method: "grid" });
    for (const tolerance of TOLERANCES) {
      const result = await run({ ...job, method: "tree", tolerance });
      const value = largestError(result, exact);
      const estimate = result.error?.estimate.toExponential(1);
      yield { name: `${name} (estimate ${estimate})`, value, reference: 0, tolerance, source };
    }
  }
}
