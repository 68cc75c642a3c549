// Finds the step: a few trajectories run with ever halved steps, until their means agree. Chaos parts any two runs of a
// trajectory in the end and hides the step's error in noise, so early agreement and a kept energy are asked for too.

import { scope } from "../../../bindings/memory.ts";
import { type Launch, type Program, runSwarm, type Stretch } from "../../../bindings/swarm.ts";
import { largestMagnitude, mean } from "../../model/lists.ts";
import { divided, stepsOf } from "./mesh.ts";

export interface Pace {
  /** Into which each step of the first mesh is cut. */
  parts: number;
  /** In populations, or relative to the size of other means. Absent if no step was good enough. */
  error?: number;
}

const PILOT_TRAJECTORIES = 64;
/** The pilot looks at no more output times. */
const MOST_TIMES = 128;
const EARLY_STEPS = 1000;
const EARLY_DIFFERENCE = 0.05;
/** Of the median trajectory, over the kinetic energy and the error wanted. */
const ENERGY_DRIFT = 8;
const MOST_STEPS = 1 << 20;
/** From here on, an energy error that halving does not lower is taken for a jump of the potential. */
const PATIENT_STEPS = 1 << 13;

interface Trial {
  failed: number;
  /** [column][time][trajectory] */
  values: number[][][];
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const deviation = (values: readonly number[], centre = mean(values)): number =>
  Math.sqrt(mean(values.map((value) => (value - centre) * (value - centre))));

/** For each trajectory, the largest size over the times. */
const peaks = (series: readonly number[][]): number[] =>
  series[0].map((_, trajectory) => largestMagnitude(series.map((values) => values[trajectory])));

function energyDrift({ values }: Trial, names: readonly string[]): number {
  const [drift, kinetic] = ["drift", "kinetic"].map((name) => values[names.indexOf(name)]);
  return drift && kinetic ? median(peaks(drift)) / (largestMagnitude(kinetic.map(mean)) || 1) : 0;
}

/** The part of the means' difference that is no noise, and the median difference of the early trajectories. */
function differences(coarse: Trial, fine: Trial, names: readonly string[], early: number): [number, number] {
  let [systematic, typical] = [0, 0];
  for (const [column, name] of names.entries()) {
    if (!/^(population|expectation|dipole|response)/.test(name) || name.endsWith(" + weight")) continue;
    const series = fine.values[column];
    const centre = mean(series[0]);
    const size = Math.max(1e-9 * Math.abs(centre), largestMagnitude(series.map((values) => deviation(values, centre))));
    const scale = name.startsWith("population") ? 1 : size || 1;
    const gaps = series.map((values, time) => values.map((x, at) => (x - coarse.values[column][time][at]) / scale));
    for (const gap of gaps)
      systematic = Math.max(systematic, Math.abs(mean(gap)) - (3 * deviation(gap)) / Math.sqrt(gap.length - 1));
    typical = Math.max(typical, median(peaks(gaps.slice(0, early))));
  }
  return [systematic, typical];
}

/** It pauses after each run. `work` is that of one step. */
export function* pilot(
  program: Program,
  names: readonly string[],
  { mesh: given, seed, work }: Pick<Launch, "mesh" | "seed" | "work">,
  wanted: number,
): Generator<undefined, Pace> {
  const outputs = given.filter(({ output }) => output);
  const stride = Math.ceil(outputs.length / MOST_TIMES);
  const looks = new Set(outputs.filter((_, index) => index % stride === 0 || index === outputs.length - 1));
  const mesh = given.map((stretch): Stretch => ({ ...stretch, output: looks.has(stretch) }));
  const trial = (parts: number): Trial =>
    scope(() => {
      const launch = { seed, first: 0, trajectories: PILOT_TRAJECTORIES, perChunk: 16, traced: true };
      const { tallies, trace } = runSwarm(program, {
        ...launch,
        mesh: divided(mesh, parts),
        work: work * parts * stepsOf(mesh),
      });
      const data = trace.re;
      const over = <Value>(length: number, value: (index: number) => Value): Value[] =>
        Array.from({ length }, (_, index) => value(index));
      return {
        failed: over(tallies.shape[0], (chunk) => tallies.re[chunk * tallies.shape[1]]).reduce((a, b) => a + b),
        values: names.map((_, column) =>
          over(looks.size, (time) =>
            over(PILOT_TRAJECTORIES, (at) => data[(at * looks.size + time) * names.length + column]),
          ),
        ),
      };
    });
  let coarse = trial(1);
  for (let parts = 1; ; parts *= 2) {
    yield;
    const fine = trial(2 * parts);
    let steps = 0;
    const early = mesh.filter(({ steps: own, output }) => {
      steps += parts * own;
      return output && steps <= EARLY_STEPS;
    }).length;
    const [systematic, typical] = differences(coarse, fine, names, early);
    const [before, after] = [coarse, fine].map((run) => energyDrift(run, names));
    const settled = fine.failed < PILOT_TRAJECTORIES / 4 || steps >= PATIENT_STEPS;
    if (settled && coarse.failed <= fine.failed && typical <= EARLY_DIFFERENCE) {
      // The error is of second order, so the coarse run has 4/3 of the difference and the fine one 1/3.
      if (systematic <= 0.75 * wanted && before <= ENERGY_DRIFT * wanted) return { parts, error: systematic / 0.75 };
      if (systematic <= 3 * wanted && after <= ENERGY_DRIFT * wanted)
        return { parts: 2 * parts, error: systematic / 3 };
    }
    const stalled = after > ENERGY_DRIFT * wanted && after > 0.8 * before && steps >= PATIENT_STEPS;
    if (stalled || 2 * steps >= MOST_STEPS) return { parts: 2 * parts };
    coarse = fine;
  }
}
