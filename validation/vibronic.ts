// The vibronic spectrum of one-dimensional H2: exact, by trajectories on two surfaces, and by conditional wave functions.

import { spectralLines } from "../src/analysis/lines.ts";
import type { Result } from "../src/model/result.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";
import { EV, example, peaksOf } from "./trajectories/models.ts";

const LINES = [9.2053, 9.4199, 9.6278, 9.8288, 10.023];
const STRENGTHS = [0.314, 0.507, 0.511, 0.414, 0.295];
const GROUND = -1.38484;
const source = "a separate program, which diagonalises the same model";

/** i times the response is the sum of strength * exp(-i w t), less its mirror image. */
async function linesOf({ time = [], response = [] }: Result): Promise<{ energy: number; intensity: number }[]> {
  const autocorrelation = { time, re: response.map(() => 0), im: response };
  const { lines } = await spectralLines({ autocorrelation }, { from: "9 eV", to: "11.5 eV", least: 0.02 });
  return lines.map(({ energy, intensity }) => ({ energy: EV * energy, intensity }));
}

/** The references are normalised as Lively et al. do it, to twice the cross section. */
const AS_PUBLISHED = 2;

async function* onSurfaces(): AsyncGenerator<Check> {
  const job = { ...(await example("h2-1d-surfaces")), trajectories: 20_000 };
  const same = { source: "a separate program with the same method", unit: "eV" };
  const mean = await run(job);
  const peaks = peaksOf(mean, 1).slice(0, 4);
  yield {
    name: "mean surface, peaks",
    value: peaks.map(({ energy }) => energy),
    reference: [9.21, 9.43, 9.63, 9.83],
    tolerance: 0.015,
    ...same,
  };
  yield {
    name: "mean surface, heights",
    value: peaks.map(({ height }) => AS_PUBLISHED * height),
    reference: [5.1, 6.3, 5.7, 4.7],
    tolerance: 0.2,
    relative: true,
    ...same,
    unit: "bohr^2",
  };
  const { energy = [], crossSection = [] } = mean.absorption ?? {};
  const dip = Math.min(...crossSection.filter((_, at) => EV * energy[at] > 8.9 && EV * energy[at] < 9.1));
  yield {
    name: "mean surface, false dip",
    value: AS_PUBLISHED * dip,
    reference: -0.4,
    tolerance: 0.2,
    ...same,
    unit: "bohr^2",
  };
  const initial = peaksOf(await run({ ...job, kick: job.kick && { ...job.kick, surface: "initial" } }), 0.25);
  const top = initial.indexOf(initial.toSorted((a, b) => b.height - a.height)[0]);
  const value = initial.slice(top - 1, top + 2).map((peak) => peak.energy);
  yield { name: "initial surface, peaks", value, reference: [9.53, 9.89, 10.18], tolerance: 0.03, ...same };
}

export default async function* (): AsyncGenerator<Check> {
  yield* onSurfaces();
  const job = await example("h2-1d", { configurations: 2048 });
  const [exact] = (await run(job, { method: "lanczos", levels: 1 })).levels ?? [];
  yield { name: "lanczos, ground state", value: exact.energy, reference: GROUND, tolerance: 3e-5, source };

  // As the reference has it: the lowest conditional functions, and no symmetrisation.
  const plain = { ...job, icwf: { configurations: 2048, eigenfunctions: 1 } };
  const [lowest] = (await run(plain, { method: "icwf", levels: 1 })).levels ?? [];
  yield { name: "icwf, ground state", value: lowest.energy, reference: GROUND, tolerance: 3e-4, source };
  for (const [name, own] of [
    ["icwf, lowest functions", plain],
    ["icwf, 1024 symmetrised of three", await example("h2-1d", { configurations: 1024 })],
  ] as const) {
    const lines = peaksOf(await run(own), 2).map(({ energy }) => energy);
    yield { name: `${name}, first line`, value: lines[0], reference: LINES[0], tolerance: 0.03, unit: "eV", source };
    yield {
      name: `${name}, three lines`,
      value: lines.slice(0, 3),
      reference: LINES.slice(0, 3),
      tolerance: 0.07,
      unit: "eV",
      source,
    };
  }

  const lines = (await linesOf(await run(job, { method: "grid", until: 2400, tolerance: 1e-5 }))).slice(
    0,
    LINES.length,
  );
  yield {
    name: "grid, lines",
    value: lines.map(({ energy }) => energy),
    reference: LINES,
    tolerance: 0.002,
    unit: "eV",
    source,
  };
  yield {
    name: "grid, strengths",
    value: lines.map(({ intensity }) => intensity),
    reference: STRENGTHS,
    tolerance: 0.02,
    relative: true,
    source,
  };
}
