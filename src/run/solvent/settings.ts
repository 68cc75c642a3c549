// A job's `solvent` in numbers.

import { InputError } from "../../model/errors.ts";
import type { Quantity } from "../../model/job.ts";
import type { SolventCallback, SolventSpec } from "../../model/keys/trajectories.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import type { Propagation } from "../../model/task.ts";
import { readTemperature } from "../../model/temperature.ts";

/** Every list of gaps has an entry for each shifted state. */
export type Gaps =
  /** A list of gaps is a list of series of one time. */
  | { kind: "series"; every: number; snapshots: number[][][] }
  | { kind: "normal"; mean: number[]; spread: number[]; oscillators: Oscillator[]; kT: number }
  | { kind: "callback"; move: SolventCallback };

export interface Oscillator {
  frequency: number;
  share: number;
}

export interface Solvent {
  level: NonNullable<SolventSpec["level"]>;
  states: number[];
  gaps: Gaps;
  snapshots: number;
  /** Whether there are as many snapshots as one may want. */
  endless: boolean;
  atRest: boolean;
  interval?: number;
  lagged: boolean;
}

/** As many as Cerezo et al. found enough for 0.03 to 0.05 in populations. */
const DEFAULT_SNAPSHOTS = 50;

function oscillatorsOf({ space: { names } }: Model, spec: SolventSpec): Oscillator[] {
  const oscillators = (spec.oscillators ?? []).map(({ frequency, share }, index) => ({
    frequency: names.positive(frequency, `solvent.oscillators.${index}.frequency`, ["energy"]),
    share: names.positive(share, `solvent.oscillators.${index}.share`, []),
  }));
  const sum = oscillators.reduce((all, { share }) => all + share, 0);
  if (spec.oscillators && Math.abs(sum - 1) > 0.01)
    throw new InputError(`The shares must add up to 1, not to ${Number(sum.toPrecision(4))}.`, "solvent.oscillators");
  return oscillators.map(({ frequency, share }) => ({ frequency, share: share / sum }));
}

function gapsOf(model: Model, spec: SolventSpec, count: number): Gaps {
  const { names } = model.space;
  const sources = [
    ...(["gaps", "series", "gap"] as const).filter((key) => spec[key] !== undefined).map((key) => `"${key}"`),
    ...(model.solvent ? ["a callback"] : []),
  ];
  if (sources.length !== 1) {
    throw new InputError(
      `A solvent needs one of "gaps", "series", "gap" and the library's option solvent; this one has ${sources.join(" and ") || "none"}.`,
      "solvent",
    );
  }
  const needs = (key: keyof SolventSpec, what: string, given: unknown): void => {
    if (spec[key] !== undefined && given === undefined)
      throw new InputError(`"${key}" needs ${what}.`, `solvent.${key}`);
  };
  needs("unit", '"gaps" or "series"', spec.gaps ?? spec.series);
  needs("spread", '"gap"', spec.gap);
  needs("oscillators", 'the gap\'s "spread"', spec.spread);
  needs("oscillators", 'a "temperature"', spec.temperature);
  for (const key of ["temperature", "atRest"] as const) needs(key, '"oscillators"', spec.oscillators);
  if (model.solvent) return { kind: "callback", move: model.solvent };
  const unit = spec.unit === undefined ? undefined : names.positive(spec.unit, "solvent.unit", ["energy"]);
  const read = (given: Quantity | Quantity[], path: string): number[] => {
    const list = [given].flat();
    if (list.length !== count)
      throw new InputError(`This needs a gap for each of the ${count} shifted states, not ${list.length}.`, path);
    return list.map((gap) => (unit ?? 1) * names.real(gap, path, unit ? [] : ["energy"]));
  };
  if (spec.gap !== undefined) {
    const mean = read(spec.gap, "solvent.gap");
    const spread = spec.spread === undefined ? mean.map(() => 0) : read(spec.spread, "solvent.spread");
    if (spread.some((value) => value < 0)) throw new InputError("A spread cannot be negative.", "solvent.spread");
    const kT = readTemperature(names, spec.temperature ?? 1, "solvent.temperature").energy;
    if (!(kT > 0)) throw new InputError("A classical solvent needs a positive temperature.", "solvent.temperature");
    return { kind: "normal", mean, spread, oscillators: oscillatorsOf(model, spec), kT };
  }
  const snapshots = spec.series
    ? spec.series.gaps.map((series, index) => series.map((gap, at) => read(gap, `solvent.series.gaps.${index}.${at}`)))
    : (spec.gaps ?? []).map((gap, index) => [read(gap, `solvent.gaps.${index}`)]);
  if (snapshots.length === 0 || snapshots.some((series) => series.length === 0))
    throw new InputError("A list of gaps cannot be empty.", spec.series ? "solvent.series" : "solvent.gaps");
  const every = spec.series ? names.positive(spec.series.every, "solvent.series.every", ["time"]) : 0;
  return { kind: "series", every, snapshots };
}

function checkMotion(task: Propagation, gaps: Gaps, interval: number | undefined): void {
  if (gaps.kind === "callback" && interval === undefined)
    throw new InputError('A solvent of your own needs the "interval" between exchanges.', "solvent");
  if (gaps.kind !== "series") return;
  const span = task.until - task.from;
  const short = gaps.snapshots.findIndex((series) => (series.length - 1) * gaps.every < span * (1 - 1e-9));
  if (short < 0) return;
  throw new InputError(
    `The run needs ${Math.ceil(span / gaps.every - 1e-9) + 1} gaps of each series, and this one has ${gaps.snapshots[short].length}.`,
    `solvent.series.gaps.${short}`,
  );
}

export function readSolvent(model: Model): Solvent {
  const { job, space } = model;
  const spec = job.solvent as SolventSpec;
  const states = [spec.states].flat().map((state) => space.names.state(state, "solvent.states"));
  if (space.electronic === undefined || states.length === 0 || new Set(states).size < states.length)
    throw new InputError("A solvent shifts one or more of several states, each named once.", "solvent.states");
  const gaps = gapsOf(model, spec, states.length);
  const moves = gaps.kind === "callback" || Boolean(spec.series ?? spec.oscillators);
  const level = spec.level ?? (moves ? "coupled" : (spec.gaps ?? spec.spread) === undefined ? "average" : "static");
  if (level === "coupled" && !moves)
    throw new InputError('The level coupled needs "oscillators", "series" or a callback.', "solvent.level");
  const interval =
    spec.interval === undefined ? undefined : space.names.positive(spec.interval, "solvent.interval", ["time"]);
  if (level === "coupled") checkMotion(model.task as Propagation, gaps, interval);
  const atRest = Boolean(spec.atRest);
  const isOne = gaps.kind === "normal" && (atRest || gaps.spread.every((value) => value === 0));
  const most = gaps.kind === "series" ? gaps.snapshots.length : Infinity;
  const snapshots = isOne ? 1 : (job.trajectories ?? (most < Infinity ? most : DEFAULT_SNAPSHOTS));
  if (snapshots > most) throw new InputError(`The solvent has only ${most} snapshots.`, "trajectories");
  const endless = gaps.kind === "normal" && !isOne;
  return { level, states, gaps, snapshots, endless, atRest, interval, lagged: spec.exchange === "lagged" };
}

/** The projector on each of the states. */
export function projectorsOn({ space }: Model, states: readonly number[]): Operator {
  const place = { path: "solvent" };
  return states.map((state) => ({
    coefficient: { re: 1, im: 0 },
    factors: [space.factor(space.electronic as number, [{ kind: "states", ket: state, bra: state, sign: 0 }], place)],
    place,
  }));
}

export function shifted(model: Model, states: readonly number[], gaps: readonly number[]): Model {
  const terms = projectorsOn(model, states).map((term, index) => ({
    ...term,
    coefficient: { re: gaps[index], im: 0 },
  }));
  return { ...model, hamiltonian: [...model.hamiltonian, ...terms.filter((_, index) => gaps[index] !== 0)] };
}
