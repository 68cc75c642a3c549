// Published models, and their reference tables in ../shared.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Job, Result } from "../../src/index.ts";
import { FEMTOSECOND } from "../../src/model/units.ts";

export const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));

export interface Reference {
  file: string;
  /** Of the first column, in atomic units. */
  timeUnit: number;
  /** The column of each state's population, where there is one. */
  populations: (number | undefined)[];
  /** The column of the autocorrelation's real part, and the multiple of the row's time at which it stands. */
  correlation?: [column: number, timeFactor: number];
}

/** The largest error in populations and autocorrelation, at the times that the result and the table share. */
export function trueError(
  result: Pick<Result, "time" | "populations" | "autocorrelation">,
  reference: Reference,
): number {
  const lines = readFileSync(SHARED + reference.file, "utf8").split("\n");
  const rows = lines.filter((line) => /^\s*\d/.test(line)).map((line) => line.trim().split(/\s+/).map(Number));
  const indexOf = (times: number[] | undefined, time: number): number =>
    times?.findIndex((t) => Math.abs(t - time) < 1e-6) ?? -1;
  const errors = rows.flatMap((row) => {
    const time = row[0] * reference.timeUnit;
    const i = indexOf(result.time, time);
    const found = reference.populations.flatMap((column, state) =>
      column === undefined || i < 0 ? [] : Math.abs((result.populations?.[state][i] ?? Number.NaN) - row[column]),
    );
    const [column, factor] = reference.correlation ?? [];
    const own = result.autocorrelation;
    const j = indexOf(own?.time, time * (factor ?? 1));
    if (column !== undefined && own && j >= 0)
      found.push(Math.hypot(own.re[j] - row[column], own.im[j] - row[column + 1]));
    return found;
  });
  return errors.length > 10 ? Math.max(...errors) : Number.NaN;
}

export const PYRAZINE_4: Reference = {
  file: "corpus/pyrazine-4/reference-full-basis.dat",
  timeUnit: FEMTOSECOND,
  populations: [1, 2],
  correlation: [3, 1],
};
export const PYRAZINE_24: Reference = {
  file: "models/pyrazine-24/reference.dat",
  timeUnit: FEMTOSECOND,
  populations: [undefined, 1],
  correlation: [2, 2],
};

/** Energies in eV. The oscillators are left unsized. */
function linearVibronic(
  frequencies: Record<string, number>,
  diagonal: string[],
  couplings: string[],
  until: string,
  every: string,
): Job {
  const terms = [
    ...Object.entries(frequencies).map(([q, w]) => `${w} * (p(${q})^2 + ${q}^2) / 2`),
    ...diagonal.map((potential, s) => `(${potential}) * |${s + 1}><${s + 1}|`),
    ...couplings.map((coupling, s) => `${coupling} * (|${s + 1}><${s + 2}| + |${s + 2}><${s + 1}|)`),
  ];
  return {
    states: diagonal.length,
    modes: Object.fromEntries(Object.keys(frequencies).map((q) => [q, { basis: "oscillator" }])),
    // The tables use hbar = 0.6582119569 eV fs, which differs from ours in the eighth digit, and phases run to thousands.
    hamiltonian: terms.map((term) => `(${term}) / (0.6582119569 fs)`),
    start: { state: diagonal.length },
    propagate: { until, every },
  };
}

const morse = (state: number, d: number, b: number, centre: number, c: number): string =>
  `(${d} * (1 - exp(-${b} * (R - ${centre})))^2 + ${c}) * |${state}><${state}|`;
const coupling = (other: number, shape: string): string => `${shape} * (|1><${other}| + |${other}><1|)`;

function tully(potentials: string[], start: number, momentum: number): Job {
  return {
    states: 2,
    modes: { R: { basis: "fourier", points: 1024, from: -20, to: 44 } },
    hamiltonian: ["p(R)^2 / 4000", ...potentials],
    start: { modes: { R: { gaussian: { centre: start, width: 10 / momentum, momentum } } } },
    propagate: { until: 4000, every: 100 },
  };
}

export const CASES: { name: string; job: Job; reference: Reference; source: string }[] = [
  {
    name: "pyrazine, 3 modes",
    job: linearVibronic(
      { q1: 0.126, q6a: 0.074, q10a: 0.118 },
      ["3.94 + 0.037*q1 - 0.105*q6a", "4.84 - 0.254*q1 + 0.149*q6a"],
      ["0.262*q10a"],
      "100 fs",
      "2 fs",
    ),
    reference: {
      file: "models/pyrazine-3mode/exact.dat",
      timeUnit: FEMTOSECOND,
      populations: [undefined, 1],
      correlation: [7, 1],
    },
    source: "Chebyshev propagation of model I of Lang, Vendrell and Hauke (2021)",
  },
  {
    name: "benzene cation, 5 modes",
    job: linearVibronic(
      { q2: 0.123, q16: 0.198, q18: 0.075, q8: 0.088, q19: 0.12 },
      ["9.75 - 0.042*q2 - 0.246*q16 - 0.125*q18", "11.84 - 0.042*q2 + 0.242*q16 + 0.1*q18", "12.44 - 0.301*q2"],
      ["0.164*q8", "0.154*q19"],
      "60 fs",
      "5 fs",
    ),
    reference: {
      file: "models/benzene-cation-5mode/exact.dat",
      timeUnit: FEMTOSECOND,
      populations: [1, 2, 3],
      correlation: [12, 1],
    },
    source: "Chebyshev propagation of model II of Lang, Vendrell and Hauke (2021)",
  },
  {
    name: "three Morse states",
    job: {
      states: 3,
      modes: { R: { basis: "fourier", points: 768, from: 1, to: 15 } },
      hamiltonian: [
        "p(R)^2 / 40000",
        morse(1, 0.02, 0.4, 4, 0.02),
        morse(2, 0.02, 0.65, 4.5, 0),
        morse(3, 0.003, 0.65, 6, 0.02),
        coupling(2, "0.005 * exp(-32 * (R - 3.4)^2)"),
        coupling(3, "0.005 * exp(-32 * (R - 4.97)^2)"),
      ],
      start: { modes: { R: "exp(-50 * (R - 2.1)^2)" } },
      propagate: { until: 3500, every: 50 },
    },
    reference: { file: "models/morse-3state/exact.dat", timeUnit: 1, populations: [1, 2, 3] },
    source: "split-operator propagation of model IV of Duke and Ananth (2015)",
  },
  {
    name: "Tully's single crossing",
    job: tully(
      ["sign(R) * 0.01 * (1 - exp(-1.6 * abs(R))) * (|1><1| - |2><2|)", coupling(2, "0.005 * exp(-R^2)")],
      -5,
      10,
    ),
    reference: { file: "models/tully/populations.dat", timeUnit: 1, populations: [3] },
    source: "split-operator propagation of model 1 of Tully (1990)",
  },
  {
    name: "Tully's dual crossing",
    job: tully(["(0.05 - 0.1 * exp(-0.28 * R^2)) * |2><2|", coupling(2, "0.015 * exp(-0.06 * R^2)")], -7, 16),
    reference: { file: "models/tully/populations.dat", timeUnit: 1, populations: [6] },
    source: "split-operator propagation of model 2 of Tully (1990)",
  },
];
