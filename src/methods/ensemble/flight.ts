// A trajectory method's dynamics as a source of samples.

import { LANES } from "../../../bindings/machine.ts";
import { runSwarm, type Stretch } from "../../../bindings/swarm.ts";
import { largestMagnitude } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import { outputsOf, type Propagation } from "../../model/task.ts";
import type { Request } from "../method.ts";
import { type Dynamics, programOf } from "./dynamics.ts";
import { divided, longestStep, meshOf, stepsOf } from "./mesh.ts";
import { type Pace, pilot } from "./pilot.ts";
import type { Source } from "./sampler.ts";
import { findingsOf, type Table } from "./table.ts";

const DEFAULT_TRAJECTORIES = { split: 10_000, adaptive: 1024 };
const MOST_TRAJECTORIES = 1e8;
/** The error that the step may add, without a tolerance; and with one, its share. */
const STEP_ERROR = 1e-3;
const STEP_SHARE = 0.15;
/** The pilot begins with at least this many steps. */
const LEAST_STEPS = 32;
/** Floating-point operations between two pauses, and what an adaptive trajectory's steps are taken to be. */
const PIECE = 1e9;
const ADAPTIVE_STEPS = 20_000;
const LEAST_CHUNKS = 8;
const MOST_TALLY_BYTES = 16e6;

export const seedOf = ({ job }: Model): number => job.seed ?? 0;

/** The mesh of the job's own step, or the one that the pilot cuts. */
export function firstMesh(model: Model, task: Propagation): Stretch[] {
  const step = model.job.ensemble?.step;
  const length = step === undefined ? undefined : model.space.names.positive(step, "ensemble.step", ["time"]);
  return meshOf(model, task, length ?? (task.until - task.from) / LEAST_STEPS);
}

function warningsOf(table: Table, pace: Pace, { job }: Model): string[] {
  const outside = largestMagnitude(table.estimate("outside").mean);
  const drift = largestMagnitude(table.moments("drift").map(({ mean, variance }) => Math.sqrt(mean * mean + variance)));
  const relativeDrift = drift / largestMagnitude(table.estimate("kinetic").mean);
  return [
    table.failed > 0 &&
      `${table.failed} of ${table.drawn} trajectories failed: they ran away, left their bounds or a table's range, or needed too many steps. They stay in the means with their last sound values.`,
    outside > 1e-3 &&
      `Up to ${(100 * outside).toPrecision(2)} % of the trajectories lie beyond the grids. They feel no wall or period there, as a wave function would.`,
    pace.error === undefined &&
      "No step was found at which the trajectories converge. Does the potential jump, or do they leave its range?",
    job.ensemble?.step !== undefined &&
      relativeDrift > 0.02 &&
      `The trajectories keep their energy only to ${(100 * relativeDrift).toPrecision(2)} % of the kinetic energy. Shorten "ensemble.step", or leave it out.`,
    table.drawn === 1 && job.ensemble?.sampling !== "centre" && "One trajectory gives no standard errors.",
  ].filter((warning) => warning !== false);
}

/** `isFixed` if all trajectories are the same. `more` adds to the findings. */
export function flightOf(
  model: Model,
  { tolerance, timeLimit = Infinity }: Request,
  dynamics: Dynamics & { isFixed?: boolean },
  more: (findings: Findings, table: Table) => Findings,
): Source<Pace> {
  const { job } = model;
  const task = model.task as Propagation;
  const { program, work } = programOf(dynamics);
  const { adaptive } = program;
  const [names, times, seed] = [[...dynamics.columns.keys()], outputsOf(task), seedOf(model)];
  const mesh = adaptive ? times.map((end) => ({ end, steps: 0, output: true })) : firstMesh(model, task);
  // An adaptive chunk's lanes wait for its slowest trajectory, so it needs several for each lane.
  const perChunk = adaptive ? 4 * LANES : work * stepsOf(mesh) > 1e6 ? LANES : 4 * LANES;
  const leastPart = adaptive ? 256 : 1024;
  const usual = tolerance === undefined ? DEFAULT_TRAJECTORIES[adaptive ? "adaptive" : "split"] : leastPart;
  const wanted = tolerance === undefined ? STEP_ERROR : STEP_SHARE * tolerance;
  const grows = tolerance !== undefined && !dynamics.isFixed;
  return {
    ...{ model, names, times, perChunk, leastPart },
    count: job.trajectories ?? (dynamics.isFixed ? 1 : usual),
    growth: grows
      ? { tolerance: tolerance - wanted, most: MOST_TRAJECTORIES, deadline: Date.now() + 1000 * timeLimit }
      : undefined,
    *plan() {
      if (adaptive || job.ensemble?.step !== undefined || times.length < 2) return { parts: 1, error: 0 };
      return yield* pilot(program, names, { mesh, seed, work }, wanted);
    },
    // biome-ignore lint/correctness/useYield: a few chunks are one piece
    *draw({ parts }, first, end) {
      const each = work * ((adaptive ? ADAPTIVE_STEPS : parts * stepsOf(mesh)) + program.moves);
      const room = MOST_TALLY_BYTES / (16 * names.length * times.length);
      const chunks = Math.max(2, Math.floor(Math.min(room, 1024, Math.max(LEAST_CHUNKS, PIECE / each / perChunk))));
      const trajectories = Math.min(end - first, chunks * perChunk);
      return runSwarm(program, { mesh: divided(mesh, parts), seed, first, trajectories, perChunk, work: each }).tallies;
    },
    findings(pace, table) {
      const { error, ...series } = findingsOf(model, table);
      const { drawn: trajectories, failed } = table;
      const step = adaptive ? {} : { step: longestStep(mesh) / pace.parts };
      const estimate = error.estimate + (pace.error ?? 0) + failed / trajectories;
      const findings = { ...series, ensemble: { trajectories, failed, seed, ...step }, error: { ...error, estimate } };
      return more({ ...findings, warnings: warningsOf(table, pace, model) }, table);
    },
  };
}
