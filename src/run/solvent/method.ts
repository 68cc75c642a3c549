// Makes a method for a solute in a solvent of any other: a mean over snapshots, each of which is a whole run.

import type { Tensor } from "../../../bindings/tensor.ts";
import { ensembleOf, isSized, Sampler, type Source } from "../../methods/ensemble/sampler.ts";
import {
  columnsOf,
  edgeColumns,
  edgeNames,
  edgesIn,
  findingsOf,
  namesOf,
  type Table,
  tallyOf,
} from "../../methods/ensemble/table.ts";
import { withAbsorption } from "../../methods/kick/absorption.ts";
import type { Method, Request } from "../../methods/method.ts";
import { distinct, unrecorded } from "../../methods/unrecorded.ts";
import { distance } from "../../model/distance.ts";
import { SAMPLING_METHODS } from "../../model/keys/trajectories.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import { outputsOf, type Propagation } from "../../model/task.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import type { Outcome } from "../pass.ts";
import { subrun } from "../subrun.ts";
import { coupled } from "./coupled.ts";
import { readSolvent, type Solvent, shifted } from "./settings.ts";
import { snapshotOf } from "./snapshots.ts";

/** Of a tolerance. */
const SHARES = { sampling: 0.6, solute: 0.25, interval: 0.15 };
/** The error that the interval may add without a tolerance: to one snapshot, and to a mean with its sampling error. */
const INTERVAL_ERROR = { one: 3e-4, many: 3e-3 };
/** A given interval with a larger error is remarked on. */
const DOUBTFUL = 0.01;
const MOST_HALVINGS = 8;
const MOST_SNAPSHOTS = 1e6;
const LEAST_PART = 4;

interface Plan {
  interval: number;
  /** What the interval costs the first snapshot. */
  error: number;
}

type Work<Value> = Generator<number | undefined, Value>;

class Snapshots implements Source<Plan> {
  readonly names: string[];
  readonly times: number[];
  readonly count: number;
  readonly growth: Source<Plan>["growth"];
  readonly perChunk = 1;
  readonly leastPart = LEAST_PART;
  readonly remarks: string[] = [];
  readonly #solvent: Solvent;
  /** The job's own. A method may have a default one too, which is the solute's alone. */
  readonly #tolerance: number | undefined;

  constructor(
    readonly model: Model,
    readonly method: Method,
    readonly request: Request,
    readonly correlates: boolean,
  ) {
    const { job, task } = model;
    const solvent = readSolvent(model);
    const tolerance = job.tolerance === undefined ? undefined : request.tolerance;
    [this.#solvent, this.#tolerance, this.count] = [solvent, tolerance, solvent.snapshots];
    this.times = outputsOf(task as Propagation);
    this.names = [
      ...(job.kick ? ["response"] : namesOf(model, correlates)),
      ...solvent.states.map((_, state) => `gap ${state}`),
      "solute error",
      ...edgeNames(model),
    ];
    const deadline = Date.now() + 1000 * (request.timeLimit ?? Infinity);
    if (tolerance !== undefined && solvent.endless)
      this.growth = { tolerance: SHARES.sampling * tolerance, most: MOST_SNAPSHOTS, deadline };
  }

  *#run(index: number, interval: number): Work<Outcome> {
    const [solvent, tolerance] = [this.#solvent, this.#tolerance];
    const task = this.model.task as Propagation;
    const fresh = (): ReturnType<typeof snapshotOf> => snapshotOf(this.model, solvent, index);
    const solute: Model = {
      ...this.model,
      // A solute that is sampled itself gets other trajectories in each snapshot.
      job: { ...this.model.job, trajectories: undefined, seed: (this.model.job.seed ?? 0) + 1 + index },
      task: { ...task, correlationEvery: task.every },
    };
    const frozen = solvent.level === "static" ? fresh().gaps : undefined;
    const { model, method } = frozen
      ? { model: shifted(solute, solvent.states, frozen), method: this.method }
      : coupled(solute, this.method, solvent, interval, fresh);
    const request = tolerance ? { ...this.request, tolerance: SHARES.solute * tolerance } : this.request;
    const steps = subrun(model, method, request);
    try {
      let step = steps.next();
      for (; !step.done; step = steps.next()) yield step.value.progress.fraction;
      const { findings } = step.value;
      const gaps = findings.gaps ?? frozen?.map((gap) => this.times.map(() => gap));
      return { ...step.value, findings: { ...findings, gaps } };
    } finally {
      steps.return(undefined as unknown as Outcome);
    }
  }

  /** Runs the first snapshot with halved intervals: once to judge the job's interval, or until they agree. */
  *plan(): Work<Plan> {
    const { level, gaps, interval: given, lagged } = this.#solvent;
    // The user's own dynamics may be dear, and need not repeat itself.
    if (level === "static" || gaps.kind === "callback") return { interval: given ?? 0, error: 0 };
    const fastest = gaps.kind === "series" ? 1 / gaps.every : Math.max(...gaps.oscillators.map((own) => own.frequency));
    const usual = INTERVAL_ERROR[this.count > 1 ? "many" : "one"];
    const wanted = this.#tolerance ? SHARES.interval * this.#tolerance : usual;
    const gain = lagged ? 2 : 4;
    let interval = given ?? Math.min((this.model.task as Propagation).every, 0.5 / fastest);
    let coarse = (yield* this.#run(0, interval)).findings;
    // Symmetric intervals are no longer than the spacing of the results anyway.
    if (!lagged) interval = Math.min(interval, (this.model.task as Propagation).every);
    for (let halvings = 1; ; halvings++, interval /= 2) {
      const fine = (yield* this.#run(0, interval / 2)).findings;
      const change = distance(coarse, fine);
      const error = change / (gain - 1);
      if (given !== undefined || gain * error <= wanted) return { interval, error: gain * error };
      // Errors of the solute's method that halving does not touch may be all that is left of the change.
      const noise = fine.error?.kind === "bound" ? 0 : (fine.error?.estimate ?? 0);
      if (error <= wanted || change <= noise || halvings === MOST_HALVINGS) return { interval: interval / 2, error };
      coarse = fine;
    }
  }

  *draw({ interval }: Plan, index: number): Work<Tensor> {
    const { findings, edges } = yield* this.#run(index, interval);
    this.remarks.splice(0, Infinity, ...distinct([...this.remarks, ...findings.warnings]));
    const columns = new Map<string, number[] | number | undefined>([
      ...columnsOf(findings),
      ...edgeColumns(edges?.weights ?? []),
      ["solute error", findings.error?.estimate],
    ]);
    return tallyOf(this.names, this.times.length, columns);
  }

  edges(table: Table): EdgeWeight[] {
    return edgesIn(this.model, table);
  }

  findings({ interval, error: ofInterval }: Plan, table: Table): Findings {
    const { model } = this;
    const { error, ...means } = findingsOf(model, table);
    const estimate = error.estimate + ofInterval + table.moments("solute error")[0].mean;
    const spread = (state: number): number[] =>
      table.moments(`population ${state}`).map(({ variance }) => Math.sqrt(variance));
    const warnings = [
      ...this.remarks,
      ...unrecorded(model),
      ofInterval > DOUBTFUL &&
        `The interval between exchanges is not converged: it changes the first snapshot's results by about ${ofInterval.toPrecision(2)}.`,
      this.#solvent.level === "coupled" &&
        this.#solvent.gaps.kind === "callback" &&
        "The error leaves out that of the interval between exchanges. Halve it to see that.",
    ].filter((warning) => warning !== false);
    return withAbsorption(model, {
      ...means,
      ...(means.populations && { populationSpread: means.populations.map((_, state) => spread(state)) }),
      ensemble: {
        trajectories: table.drawn,
        failed: 0,
        seed: model.job.seed ?? 0,
        ...(interval && { step: interval }),
      },
      error: { ...error, estimate, tolerance: this.#tolerance },
      warnings,
    });
  }
}

export function inSolvent(name: string, method: Method): Method {
  const samples = SAMPLING_METHODS.includes(name);
  const source = (model: Model, request: Request): Snapshots =>
    new Snapshots(model, method, request, !samples || (name === "guided-basis" && !model.job.thermal));
  return {
    takesPotentials: method.takesPotentials,
    takesQuadrature: method.takesQuadrature,
    takesStored: method.takesStored,
    hasSettings: method.hasSettings,
    refuses(model) {
      const { level } = readSolvent(model);
      if (model.job.resume) return "take up a mean over a solvent's snapshots";
      if (level === "coupled" && model.job.kick) return "kick a solute in a moving solvent; the level static can";
      if (level === "coupled" && (samples || name === "icwf"))
        return "exchange gaps with a moving solvent, which needs a wave packet that it can step; the level static needs none";
      return method.refuses(model);
    },
    memory: (model, request) => method.memory(model, request),
    cost: method.cost,
    start: (model, request) => new Sampler(source(model, request)),
    ensemble: (model, request) => (isSized(model) ? ensembleOf(() => source(model, request)) : undefined),
  };
}
