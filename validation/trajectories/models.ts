import { readFileSync } from "node:fs";
import { readJob } from "../../src/formats/read.ts";
import type { Job } from "../../src/model/job.ts";
import type { Result } from "../../src/model/result.ts";

export const FS = 41.341373335;
export const EV = 27.211386246;

export const example = (name: string, set?: Record<string, number>): Promise<Job> =>
  readJob(readFileSync(new URL(`../../examples/${name}.yaml`, import.meta.url)), { set });

/** Duke and Ananth's models. A curve is D, b, Re and c; a coupling is its two states, A, R and a. */
const MORSE = {
  IV: {
    R0: 2.1,
    kelvin: 15288,
    curves: [
      [0.02, 0.4, 4, 0.02],
      [0.02, 0.65, 4.5, 0],
      [0.003, 0.65, 6, 0.02],
    ],
    couplings: [
      [1, 2, 0.005, 3.4, 32],
      [1, 3, 0.005, 4.97, 32],
    ],
  },
  V: {
    R0: 3.3,
    kelvin: 9605,
    curves: [
      [0.02, 0.65, 4.5, 0],
      [0.01, 0.4, 4, 0.01],
      [0.003, 0.65, 4.4, 0.02],
    ],
    couplings: [
      [1, 2, 0.005, 3.66, 32],
      [1, 3, 0.005, 3.34, 32],
    ],
  },
};

export async function morse(name: "IV" | "V" | "VI"): Promise<Job> {
  if (name === "VI") return example("morse-photodissociation");
  const { R0, kelvin, curves, couplings } = MORSE[name];
  const job = await example("morse-photodissociation", { R0 });
  const hamiltonian = [
    "p(R)^2 / (2*mass)",
    ...curves.map(([D, b, Re, c], n) => `(${D} * (1 - exp(-${b}*(R - ${Re})))^2 + ${c}) * |${n + 1}><${n + 1}|`),
    ...couplings.map(([m, n, A, R, a]) => `${A} * exp(-${a}*(R - ${R})^2) * (|${m}><${n}| + |${n}><${m}|)`),
  ];
  return { ...job, hamiltonian, ring: { ...job.ring, temperature: kelvin } };
}

/** Saller and Habershon's sets: the cutoff, eta, beta and the bias. */
const DEBYE = { a: [1, 5, 1, 0], b: [0.25, 5, 5, 0], c: [5, 0.5, 0.5, 1] };

export function spinBoson(set: keyof typeof DEBYE, count = 30): Job {
  const [cutoff, eta, beta, bias] = DEBYE[set];
  const frequencies = Array.from({ length: count }, (_, k) => cutoff * Math.tan((Math.PI * (k + 0.5)) / (2 * count)));
  return {
    states: 2,
    modes: Object.fromEntries(
      frequencies.map((frequency, k) => [`q${k}`, { basis: "oscillator", points: 8, frequency }]),
    ),
    operators: { z: "|1><1| - |2><2|" },
    hamiltonian: [
      `${bias} * z + |1><2| + |2><1|`,
      ...frequencies.map((w, k) => `(p(q${k})^2 + ${w * w} * q${k}^2) / 2 + ${w * Math.sqrt(eta / count)} * q${k} * z`),
    ],
    expectations: { z: "z" },
    thermal: { temperature: `${1 / beta} au` },
    propagate: { until: 10, every: 1 },
  };
}

/** The index of an output time. */
export const indexOf = ({ time = [] }: Result, at: number): number =>
  time.findIndex((own) => Math.abs(own - at) < 1e-6 * (1 + at));

/** The local maxima of the cross section above `least`, in eV. */
export function peaksOf({ absorption }: Result, least: number): { energy: number; height: number }[] {
  const { energy = [], crossSection: heights = [] } = absorption ?? {};
  return heights.flatMap((height, at) =>
    height > least && height > heights[at - 1] && height > heights[at + 1] ? [{ energy: EV * energy[at], height }] : [],
  );
}
