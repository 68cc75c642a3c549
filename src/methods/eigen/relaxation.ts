// Levels by improved relaxation: at the job's counts, or at ever larger ones until they meet a tolerance.

import { ONE } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { betweenPackets } from "../mctdh/between.ts";
import { firstCount, grown, thinned } from "../mctdh/counts.ts";
import type { Layout } from "../mctdh/layout.ts";
import { MctdhOperator } from "../mctdh/operator.ts";
import { hasCounts, readLayout, writeLayout } from "../mctdh/settings.ts";
import { recast, startOf } from "../mctdh/start.ts";
import { MctdhState } from "../mctdh/state.ts";
import type { Method, Request } from "../method.ts";
import { guarded } from "./davidson.ts";
import { type Goal, improve, type Relaxed } from "./improved.ts";
import { meanFieldLevels } from "./mean-field.ts";
import { groundOf, lowestProducts } from "./separable.ts";
import { OuterLoop, type Pieces, PiecewiseSolver, type Solved, storedIfAsked } from "./solver.ts";

/** In hartree, at given counts. */
const SETTLED = 1e-10;
const DEFAULT_ITERATIONS = 400;
/** For runs at other counts, which only serve to compare with, or to start from. */
const PASSING_ITERATIONS = 12;
/** A run for comparison may have cores of this many entries, or ten times as many as the job's own. */
const AFFORDABLE_ENTRIES = 3e5;
/** The limits on the ratio by which errors are taken to fall from one set of counts to the next. */
const RATIO = { least: 0.35, most: 0.7 } as const;

const countOf = ({ task }: Model): number => (task.kind === "levels" ? task.count : 1);
const blockOf = (model: Model): number => (model.job.eigen?.state === undefined ? countOf(model) : 1);
const configurations = (layout: Layout): number => layout.entries.cores / layout.packets;

/** How many of the lowest states Davidson must find. */
function rootsOf(model: Model): number {
  const state = model.job.eigen?.state;
  return typeof state === "number" ? state + 1 : blockOf(model);
}

function bytesOf(model: Model, layout: Layout): number {
  const vectors =
    2 * Math.max(typeof model.job.eigen?.state === "string" ? 60 : 24, 5 * guarded(rootsOf(model))) +
    8 * guarded(rootsOf(model));
  return (model.real ? 8 : 16) * (vectors * configurations(layout) + 20 * layout.entries.functions);
}

/** Counts that hold the lowest products of the mean-field levels, and a function more. */
export function firstLayout(model: Model): Layout {
  const levels = scope(() => meanFieldLevels(model).map(({ values }) => ({ values })));
  const products = lowestProducts(levels, guarded(rootsOf(model)));
  const least = readLayout(model, blockOf(model), 2);
  return least.recounted((_, group) => {
    const states = new Set(
      products.map(({ numbers }) => least.groups[group].modes.map((mode) => numbers[mode]).join()),
    );
    return Math.max(firstCount(model.space.modes.length), states.size + 1);
  });
}

interface Stage extends Relaxed {
  state: MctdhState;
}

class Search {
  readonly #model: Model;
  readonly #memory: number;
  readonly #goal: Omit<Goal, "tolerance" | "iterations" | "warm">;
  readonly #first: MctdhOperator;
  readonly #warnings: string[] = [];

  constructor(model: Model, layout: Layout, memory: number) {
    if (configurations(layout) < rootsOf(model)) {
      const reason = `There are only ${configurations(layout)} configurations, too few for ${rootsOf(model)} levels.`;
      throw new InputError(reason, hasCounts(model) ? "mctdh" : "levels");
    }
    const target = model.job.eigen?.state;
    // The default start of an equidistant grid is far from any level.
    const guessed = model.job.start === undefined && model.job.restart === undefined && typeof target !== "string";
    const start = guessed ? [{ weight: ONE, functions: meanFieldLevels(model).map(groundOf) }] : model.start;
    this.#model = model;
    this.#memory = memory;
    this.#first = new MctdhOperator(layout, model.hamiltonian);
    this.#goal = { target, anchor: startOf({ ...model, start }, this.#first, model.real ? 1 : 2).state };
  }

  /** From the start, or from an earlier stage with other counts. */
  *#stage(tolerance: number, iterations: number, from?: { stage: Stage; layout: Layout }): Pieces<Stage> {
    const operator = from ? new MctdhOperator(from.layout, this.#model.hamiltonian) : this.#first;
    const state = from ? recast(from.stage.state, operator) : this.#goal.anchor.copy();
    const anchor = recast(this.#goal.anchor, operator);
    const relaxed = yield* improve(operator, state, { ...this.#goal, anchor, warm: !!from, tolerance, iterations });
    anchor.free();
    operator.free();
    return { ...relaxed, state };
  }

  #carried(carry: Carry, stage: Stage | undefined): Stage | undefined {
    const { cores, functions, layout = this.#first.layout } = stage?.state ?? {};
    const stored = carry("stage", stage && { ...stage, state: [cores ?? [], functions ?? []] });
    const counts = layout.carried(carry);
    return carry.restoring
      ? stored && { ...stored, state: new MctdhState(counts, stored.state[0], stored.state[1]) }
      : stage;
  }

  #grown({ state }: Stage): Layout {
    const { layout } = state;
    const last = layout.groups.map((_, group) => state.naturalPopulations(group).map((values) => values.at(-1) ?? 0));
    const larger = grown(layout, last);
    // Empty functions show that the states found need no more, but not that no lower state is missing.
    return configurations(larger) > configurations(layout) ? larger : layout.recounted((count) => count + 1);
  }

  *atGivenCounts(): Pieces<Solved> {
    const model = this.#model;
    let stage: Stage | undefined;
    const loop = new OuterLoop((carry) => {
      stage = this.#carried(carry, stage);
    });
    yield loop.at(0);
    stage ??= yield* loop.round(this.#stage(SETTLED, model.job.eigen?.iterations ?? DEFAULT_ITERATIONS));
    return yield* this.#withError(stage, loop);
  }

  *#withError(stage: Stage, loop: OuterLoop): Pieces<Solved> {
    const model = this.#model;
    const { layout } = stage.state;
    if (layout.exact)
      return this.#solved(
        stage,
        stage.energies.map(() => 0),
        "convergence",
      );
    const larger = this.#grown(stage);
    const affordable =
      larger.entries.cores <= Math.max(AFFORDABLE_ENTRIES, 10 * layout.entries.cores) &&
      bytesOf(model, larger) <= this.#memory;
    const other = affordable ? larger : thinned(layout);
    if (configurations(other) < rootsOf(model) || bytesOf(model, other) > this.#memory) {
      this.#warnings.push("No run with other counts was possible, so the error leaves out that of the counts.");
      return this.#solved(
        stage,
        stage.energies.map(() => 0),
        "convergence",
      );
    }
    const { energies, state } = yield* loop.round(
      this.#stage(SETTLED, PASSING_ITERATIONS / 3, { stage, layout: other }),
    );
    state.free();
    const factor = (affordable ? 1 : RATIO.most) / (1 - RATIO.most);
    return this.#solved(
      stage,
      energies.map((energy, index) => factor * Math.abs(energy - stage.energies[index])),
      "comparison",
    );
  }

  *toTolerance(tolerance: number): Pieces<Solved> {
    const most = this.#model.job.eigen?.iterations ?? DEFAULT_ITERATIONS;
    let stage = yield* this.#stage(tolerance / 4, PASSING_ITERATIONS);
    let errors = stage.energies.map((energy) => Math.abs(energy - stage.iterations[0].energies[0]));
    const distances: number[] = [];
    const loop = new OuterLoop((carry) => {
      stage = this.#carried(carry, stage) ?? stage;
      errors = carry("errors", errors);
      carry.into("distances", distances);
    });
    for (yield loop.at(0); !stage.state.layout.exact; ) {
      const layout = this.#grown(stage);
      if (
        bytesOf(this.#model, layout) > this.#memory ||
        configurations(layout) === configurations(stage.state.layout)
      ) {
        this.#warnings.push(
          "The tolerance was missed: no larger counts fit in memory. This is the best result so far.",
        );
        return this.#solved(stage, errors, "comparison");
      }
      const before = stage;
      const settled = Math.max(tolerance / 4, 0.003 * (distances.at(-1) ?? 0));
      stage = yield* loop.round(this.#stage(settled, Math.min(most, PASSING_ITERATIONS), { stage, layout }));
      stage.iterations.unshift(...before.iterations);
      before.state.free();
      const changes = stage.energies.map((energy, index) => Math.abs(energy - before.energies[index]));
      const [distance, previous] = [Math.max(...changes), distances.at(-1)];
      const ratio =
        previous === undefined ? RATIO.most : Math.max(RATIO.least, Math.min(RATIO.most, distance / previous || 0));
      errors = changes.map((change) => (Math.max(change, 0.1 * distance) * ratio) / (1 - ratio));
      distances.push(distance);
      if (previous !== undefined && Math.max(...errors) + stage.unsettled <= tolerance)
        return this.#solved({ ...stage, converged: true }, errors, "comparison");
    }
    if (stage.unsettled > tolerance / 4)
      stage = yield* loop.round(this.#stage(tolerance / 4, most, { stage, layout: stage.state.layout }));
    return this.#solved(
      stage,
      stage.energies.map(() => 0),
      "convergence",
    );
  }

  #solved(stage: Stage, ofCounts: readonly number[], kind: "comparison" | "convergence"): Solved {
    const { state, energies, labels, iterations, unsettled } = stage;
    const levels = energies.map((energy, index) => ({
      energy,
      label: labels[index],
      J: 0,
      error: ofCounts[index] + unsettled,
    }));
    if (!stage.converged) {
      const advice = this.#goal.target
        ? "An excited state oscillates when it has too few functions."
        : 'Allow more "eigen.iterations".';
      this.#warnings.push(`The energies have not settled in ${iterations.length - 1} iterations. ${advice}`);
    }
    const findings = {
      levels,
      iterations,
      ...storedIfAsked(this.#model, () => state.network()),
      error: { estimate: Math.max(...ofCounts) + unsettled, kind },
      mctdh: writeLayout(state.layout),
      warnings: this.#warnings,
    };
    return {
      findings,
      state: state.normalise(),
      between(terms) {
        const operator = new MctdhOperator(state.layout, terms);
        const matrix = betweenPackets(operator, state, state).scale(energies.length);
        operator.free();
        return matrix;
      },
    };
  }
}

function search(model: Model, { tolerance, memory }: Request): Pieces<Solved> {
  if (tolerance === undefined) return new Search(model, readLayout(model, blockOf(model)), memory).atGivenCounts();
  return new Search(model, firstLayout(model), memory).toTolerance(tolerance);
}

export const relaxation: Method = {
  takesStored: true,
  takesEigen: true,
  refuses(model) {
    const { task, job } = model;
    if (task.kind !== "levels") return "propagate in real or imaginary time; it finds levels";
    if (job.eigen?.steps !== undefined) return 'take the Lanczos steps of "eigen.steps"';
    if (job.eigen?.state !== undefined && task.count > 1)
      return `find ${task.count} levels and the one of "eigen.state"`;
    return undefined;
  },
  hasSettings: hasCounts,
  memory: (model, { tolerance }) =>
    bytesOf(model, readLayout(model, blockOf(model), tolerance === undefined ? undefined : 2)),
  search,
  start: (model, request) => new PiecewiseSolver(search(model, request)),
};
