// A mean over samples, as a solver and as parts for other machines. Samples are tallied in chunks, chunks are merged
// into parts, and parts into the whole, always in order: so the bits depend on the job alone.

import { scope } from "../../../bindings/memory.ts";
import { mergeTally, TALLY_HEAD } from "../../../bindings/swarm.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import type { Findings, Frame } from "../../model/result.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import type { Ensemble, Solver } from "../method.ts";
import { distinct } from "../unrecorded.ts";
import { findingsOf, Table } from "./table.ts";

/** What draws the samples. `Plan` is plain data that it settles first, from the job alone. */
export interface Source<Plan> {
  model: Model;
  names: readonly string[];
  times: readonly number[];
  /** The samples that the job asks for; with `most`, the least. */
  count: number;
  /** If given, samples are added up to this number, until their error is within `tolerance`. */
  growth?: { tolerance: number; most: number; deadline: number };
  perChunk: number;
  /** The least samples of a part: a multiple of `perChunk`. */
  leastPart: number;
  /** It yields to pause, and may say how far the first sample is. */
  plan(): Generator<number | undefined, Plan>;
  /** The tallies of one or more chunks, from sample `first` and not beyond `end`. */
  draw(plan: Plan, first: number, end: number): Generator<number | undefined, Tensor>;
  /** The warnings of the samples so far. `draw` adds to them. */
  remarks?: string[];
  /** For each mode, the samples' mean weights at the edges of its grid. */
  edges?(table: Table): EdgeWeight[];
  findings(plan: Plan, table: Table): Findings;
}

interface Sums<Plan> {
  plan: Plan;
  tally: number[];
  remarks: string[];
}

const MOST_PARTS = 256;
/** An error from few samples is itself uncertain, so their number grows at most by this factor at a time. */
const MOST_GROWTH = 8;

const partSize = <Plan>({ count, leastPart, growth }: Source<Plan>): number =>
  leastPart * (growth ? 1 : Math.ceil(count / leastPart / MOST_PARTS));

const emptyTally = <Plan>({ names, times }: Source<Plan>): Tensor =>
  Tensor.zeros([TALLY_HEAD + 2 * names.length * times.length], 1);

export function framesOf(
  { time = [], norm = [], energy = [], populations = [], ...rest }: Findings,
  pass: number,
): Frame[] {
  const { expectations = {}, autocorrelation: { time: lags = [], re = [], im = [] } = {} } = rest;
  const stride = lags.length < time.length ? Math.round(lags[1] / (time[1] - time[0])) : 1;
  const known = (index: number): number => (index === time.length ? lags.length : Math.ceil(index / stride));
  return time.map((at, index) => ({
    ...{ pass, time: at, norm: norm[index], energy: energy[index] },
    populations: populations.map((series) => series[index]),
    expectations: Object.fromEntries(
      Object.entries(expectations).map(([name, series]) => [name, { re: series.re[index], im: series.im[index] }]),
    ),
    autocorrelation: {
      time: lags.slice(known(index), known(index + 1)),
      re: re.slice(known(index), known(index + 1)),
      im: im.slice(known(index), known(index + 1)),
    },
  }));
}

/** A stand-in for a wave function, of which the runner asks only this. */
export const stateWithEdges = (weights: readonly EdgeWeight[]): NonNullable<Solver["state"]> => ({
  visitModes() {},
  visitEdges(visit) {
    for (const [mode, weight] of weights.entries()) visit(mode, weight);
  },
});

export class Sampler<Plan> implements Solver {
  readonly kind = "solver";
  readonly #source: Source<Plan>;
  readonly #first: number;
  readonly #whole: Tensor;
  readonly #part: Tensor;
  #plan: Plan | undefined;
  #next: number;
  #end: number;
  /** The passes of frames so far, and the samples in the last. */
  #shown = [0, 0];
  #fraction = 0;
  #pending: Generator<number | undefined, void> | undefined;

  constructor(source: Source<Plan>, first = 0, end = source.count) {
    [this.#source, this.#first, this.#next, this.#end] = [source, first, first, end];
    [this.#whole, this.#part] = [emptyTally(source).keep(), emptyTally(source).keep()];
    // Whole parts, so that more can follow.
    if (source.growth) this.#end = Math.min(source.growth.most, source.leastPart * Math.ceil(end / source.leastPart));
  }

  get state(): Solver["state"] {
    const weights = this.#source.edges?.(this.#table());
    return weights && stateWithEdges(weights);
  }

  close(): void {
    this.#pending?.return();
  }

  get midway(): boolean {
    return this.#pending !== undefined;
  }

  advance(): number {
    this.#pending ??= this.#piece();
    const { done, value } = scope(() => (this.#pending as Generator<number | undefined, void>).next());
    if (done) this.#pending = undefined;
    if (done && this.#next === this.#end) return 1;
    const fraction = (this.#next - this.#first + 0.99 * (value || 0)) / (this.#end - this.#first);
    this.#fraction = Math.max(this.#fraction, fraction);
    return this.#fraction;
  }

  *#piece(): Generator<number | undefined, void> {
    const source = this.#source;
    if (this.#plan === undefined) {
      this.#plan = yield* source.plan();
      return;
    }
    const tallies = yield* source.draw(this.#plan, this.#next, this.#end);
    const size = partSize(source);
    for (let chunk = 0; chunk < tallies.shape[0]; chunk++) {
      const [within, added] = [this.#next % size, Math.min(source.perChunk, this.#end - this.#next)];
      mergeTally(this.#part, within, tallies, chunk, added);
      this.#next += added;
      if (this.#next % size > 0 && this.#next < this.#end) continue;
      mergeTally(this.#whole, this.#next - added - within - this.#first, this.#part, 0, within + added);
      this.#part.re.fill(0);
    }
    if (!source.growth) return;
    if (Date.now() > source.growth.deadline) this.#end = Math.min(this.#end, size * Math.ceil(this.#next / size));
    else if (this.#next === this.#end) this.#grow(source.growth);
  }

  #grow({ tolerance, most }: NonNullable<Source<Plan>["growth"]>): void {
    const { model, leastPart } = this.#source;
    const excess = findingsOf(model, this.#table()).error.estimate / tolerance;
    if (!(excess > 1)) return;
    const wanted = this.#end * Math.min(MOST_GROWTH, 1.05 * excess * excess);
    this.#end = Math.min(most, leastPart * Math.ceil(wanted / leastPart));
    this.#fraction = 0;
  }

  /** The samples in the parts that are complete. */
  get #complete(): number {
    return this.#next - this.#first - (this.#next < this.#end ? this.#next % partSize(this.#source) : 0);
  }

  #table(): Table {
    return new Table(this.#source.names, this.#source.times, this.#complete, this.#whole.re.slice());
  }

  /** The means so far are a pass, each time that the samples have grown fourfold. */
  drain(): Frame[] {
    const [passes, shown] = this.#shown;
    const complete = this.#complete;
    if (
      this.#first > 0 ||
      !this.#source.names.includes("population 0") ||
      complete <= shown ||
      (complete < 4 * shown && this.#next < this.#end)
    )
      return [];
    this.#shown = [passes + 1, complete];
    return framesOf(findingsOf(this.#source.model, this.#table()), passes);
  }

  carry(carry: Carry): void {
    [this.#next, this.#end, this.#fraction] = carry("samples", [this.#next, this.#end, this.#fraction]);
    [this.#plan, this.#shown] = carry("plan", [this.#plan, this.#shown] as const);
    carry.into("remarks", this.#source.remarks ?? []);
    carry.into("whole", this.#whole);
    carry.into("part", this.#part);
  }

  sums(): Sums<Plan> {
    return { plan: this.#plan as Plan, tally: Array.from(this.#whole.re), remarks: this.#source.remarks ?? [] };
  }

  findings(): Findings {
    return this.#source.findings(this.#plan as Plan, this.#table());
  }
}

/** Bases that grow would have to grow in all parts alike, so an ensemble on such grids is not cut. */
export const isSized = ({ job }: Model): boolean =>
  Object.values(job.modes ?? {}).every((spec) => spec.points !== undefined && !("grows" in spec && spec.grows));

/** `make` is called in the memory of whoever runs a part, or joins them. */
export function ensembleOf<Plan>(make: () => Source<Plan>): Ensemble<Sums<Plan>> | undefined {
  const source = make();
  if (source.growth) return undefined;
  const { count, names, times } = source;
  const size = partSize(source);
  const endOf = (part: number): number => Math.min(count, (part + 1) * size);
  const tableOf = (sums: readonly Sums<Plan>[]): Table =>
    scope(() => {
      const whole = emptyTally(source);
      for (const [part, { tally }] of sums.entries())
        scope(() => mergeTally(whole, part * size, Tensor.from([tally.length], tally), 0, endOf(part) - part * size));
      return new Table(names, times, count, whole.re.slice());
    });
  return {
    parts: Math.ceil(count / size),
    start: (part) => new Sampler(make(), part * size, endOf(part)),
    join(sums) {
      const joined = make();
      joined.remarks?.push(...distinct(sums.flatMap(({ remarks }) => remarks)));
      return joined.findings(sums[0].plan, tableOf(sums));
    },
    state: (sums) => source.edges && stateWithEdges(source.edges(tableOf(sums))),
  };
}
