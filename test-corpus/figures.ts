// Our results beside those of the original programs, and beside references on the full basis.

import { type Job, type Result, type RunOptions, run } from "../src/index.ts";
import type { Comparison } from "../validation/harness/check.ts";
import { beside, EV, FS, load, rowsOf, textOf } from "./corpus.ts";

interface Figure {
  name: string;
  /** Left to `npm run validate corpus`. */
  slow?: boolean;
  compare(): Promise<Omit<Comparison, "source">[]>;
}

type Part = Omit<Comparison, "source">;

const upTo = (path: string, end = Infinity): number[][] => rowsOf(textOf(path)).filter(([time]) => time <= end);
const solve = async (path: string, options?: RunOptions): Promise<Result> => run(await load(path), options);

/** |C - reference|, where the reference's real part stands in `column`. */
function auto({ autocorrelation: c }: Result, rows: number[][], column: number, tolerance: number, unit = FS): Part {
  const { value, reference } = beside(c?.time, c && [c.re, c.im], rows, [column, column + 1], unit);
  const errors = rows.map((_, k) =>
    Math.hypot(value[2 * k] - reference[2 * k], value[2 * k + 1] - reference[2 * k + 1]),
  );
  return { name: "autocorrelation", value: errors, reference: errors.map(() => 0), tolerance };
}

/** Against a file of times, the populations of `states` states, and the autocorrelation. */
function fullBasis(result: Result, folder: string, states: number, end: number, tolerance: number): Part[] {
  const rows = upTo(`${folder}/reference-full-basis.dat`, end);
  const columns = Array.from({ length: states }, (_, state) => state + 1);
  // The auto file of an input may have every second time alone.
  const spacing = (result.autocorrelation?.time[1] ?? Number.NaN) / FS;
  const inAuto = rows.filter(([time]) => Math.abs(time / spacing - Math.round(time / spacing)) < 1e-6);
  return [
    { name: "populations", ...beside(result.time, result.populations, rows, columns), tolerance },
    auto(result, inAuto, states + 1, tolerance),
  ];
}

async function spins(options: RunOptions, tolerance: number): Promise<Part[]> {
  const { time, expectations = {} } = await solve("ml-fermions-spin/benchmark.inp", { until: "2000au", ...options });
  const series = Object.values(expectations).map(({ re }) => re);
  const rows = upTo("ml-fermions-spin/reference-full-basis.dat");
  return [{ name: "occupations and <Q>", ...beside(time, series, rows, [1, 2, 3, 4, 5, 6, 7], 1), tolerance }];
}

async function uncoupled(method?: string): Promise<Part[]> {
  const result = await solve("pyrazine-4-uncoupled/p4+.inp", { until: "25 fs", method });
  return [auto(result, upTo("pyrazine-4-uncoupled/result/auto", 50), 1, 1e-4)];
}

/** The levels in eV, with `count` functions for each mode. */
async function cof4(count = 2): Promise<number[]> {
  const edit = (text: string): string => text.replace(/(v0\d\s*=\s*)2/g, `$1${count}`);
  const { levels = [] } = await run(await load("cof4-block-relaxation/CoF4_ev.inp", undefined, edit));
  return levels.map(({ energy }) => energy * EV);
}

/** NOCl with the wave function that the original run had at t = 0. */
async function storedNocl(): Promise<Job> {
  const numbers = rowsOf(textOf("nocl1/initial-wavefunction.dat")).flat();
  const orbital = (first: number, size: number, index: number) => ({
    values: numbers.slice(first + size * index, first + size * (index + 1)),
  });
  const sum = numbers.slice(0, 125).map((weight, index) => ({
    weight,
    modes: {
      rd: orbital(125, 36, index % 5),
      rv: orbital(305, 24, Math.floor(index / 5) % 5),
      theta: orbital(425, 60, Math.floor(index / 25)),
    },
  }));
  return { ...(await load("nocl1/nocl1-flat.inp")), start: { sum } };
}

async function laser(end: number, tolerance: number): Promise<Part[]> {
  const { populations } = await solve("ml-laser-52-states/mctdh.inp", { until: `${end} fs` });
  const printed = [...textOf("ml-laser-52-states/result/output").matchAll(/^population : +(\S+)/gm)];
  const reference = Number(printed[end / 50][1]);
  return [{ name: "ground-state population", value: populations?.[0].at(-1) ?? Number.NaN, reference, tolerance }];
}

/** The largest error over the first `end` femtoseconds, with the counts of the input's tree times `factor`. */
async function pyrazine24(factor: number, end: number): Promise<{ error: number; result: Result }> {
  const scale = (text: string): string =>
    text.replace(
      /^( +[1-9]> )([\d ]+)$/gm,
      (_, head, counts: string) => head + counts.replace(/\d+/g, (n) => String(Math.round(factor * Number(n)))),
    );
  const result = await run(await load("pyrazine-24/pyr24-ml.inp", undefined, scale), { until: `${end} fs` });
  const rows = upTo("../models/pyrazine-24/reference.dat", end);
  const { value, reference } = beside(result.time, result.populations?.slice(1), rows, [1]);
  const errors = auto(
    result,
    rows.map(([time, ...rest]) => [2 * time, ...rest]),
    2,
    0,
  ).value as number[];
  return { error: Math.max(...errors, ...value.map((x, k) => Math.abs(x - reference[k]))), result };
}

const PYRAZINE = "pyrazine-4/p4+.inp";
const WATER = "h2o-vibronic/h2o_vibronic_linear.inp";
const NADH = "nadh-3-modes/nadh_c0_s01_3s_3m_t500.inp";

export const FIGURES: Figure[] = [
  { name: "pyrazine-4 as written", compare: async () => fullBasis(await solve(PYRAZINE), "pyrazine-4", 2, 120, 1e-2) },
  {
    name: "pyrazine-4 on the grid",
    compare: async () => fullBasis(await solve(PYRAZINE, { method: "grid" }), "pyrazine-4", 2, 120, 2e-5),
  },
  {
    name: "pyrazine-4 to a tolerance",
    slow: true,
    compare: async () => fullBasis(await solve(PYRAZINE, { tolerance: 1e-4 }), "pyrazine-4", 2, 120, 1e-4),
  },
  {
    name: "h2o-vibronic to a tolerance",
    slow: true,
    compare: async () => fullBasis(await solve(WATER, { tolerance: 1e-4 }), "h2o-vibronic", 3, 50, 1e-4),
  },
  { name: "nadh-3-modes as written", compare: async () => fullBasis(await solve(NADH), "nadh-3-modes", 3, 500, 1e-6) },
  {
    name: "nadh-3-modes to a tolerance",
    compare: async () => fullBasis(await solve(NADH, { tolerance: 1e-4 }), "nadh-3-modes", 3, 500, 1e-4),
  },
  { name: "ml-fermions-spin on the grid", compare: () => spins({ method: "grid" }, 1e-6) },
  { name: "ml-fermions-spin to a tolerance", compare: () => spins({ tolerance: 1e-4 }, 1e-4) },
  { name: "pyrazine-4-uncoupled as written", compare: () => uncoupled() },
  { name: "pyrazine-4-uncoupled multi-set", compare: () => uncoupled("mctdh") },
  {
    name: "oscillators-2d with its two functions",
    compare: async () => [
      auto(await solve("oscillators-2d/input_file.inp"), upTo("oscillators-2d/result/auto"), 1, 1e-4, 1),
    ],
  },
  {
    name: "NOCl from its stored start",
    compare: async () => {
      const result = await run(await storedNocl());
      const energy = {
        name: "initial energy",
        value: (result.energy?.[0] ?? 0) * EV,
        reference: 1.188355,
        tolerance: 1e-6,
      };
      return [energy, auto(result, upTo("nocl1/result/auto"), 1, 1e-3)];
    },
  },
  {
    name: "cof4-block-relaxation",
    compare: async () => {
      const own = await cof4();
      const original = 0.157310175 + 0.160641096 + 0.171630525 + 0.174493674 + 0.177528157;
      const excess = own.length === 5 ? own.reduce((sum, energy) => sum + energy) - original : Number.NaN;
      return [
        { name: "sum of energies above the original's", value: Math.max(0, excess), reference: 0, tolerance: 1e-6 },
      ];
    },
  },
  {
    name: "cof4-block-relaxation beside three functions a mode",
    slow: true,
    compare: async () => {
      const [own, better] = [await cof4(), await cof4(3)];
      const value = own.map((energy, k) => Math.max(0, better[k] - energy));
      return [{ name: "levels below the better ones", value, reference: [0, 0, 0, 0, 0], tolerance: 0 }];
    },
  },
  { name: "ml-laser-52-states at 50 fs", slow: true, compare: () => laser(50, 1e-3) },
  { name: "ml-laser-52-states at 100 fs", slow: true, compare: () => laser(100, 1e-2) },
  {
    name: "pyrazine-24 with its own tree",
    slow: true,
    compare: async () => {
      const [small, own] = [await pyrazine24(0.4, 30), await pyrazine24(1, 30)];
      const { norm = [], energy = [] } = own.result;
      return [
        { name: "norm", value: norm, reference: norm.map(() => 1), tolerance: 1e-8 },
        { name: "energy", value: energy, reference: energy.map(() => energy[0]), tolerance: 1e-8 },
        {
          name: "error, within half that of 0.4 times the counts",
          value: own.error,
          reference: 0,
          tolerance: small.error / 2,
        },
      ];
    },
  },
];
