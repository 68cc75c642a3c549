// Real and imaginary time on a tree, by sweeps in alternating directions: a pair of them is a symmetric step of
// second order. With fixed ranks it keeps norm and energy. It fails quietly when ranks are too small, which is why
// a result's error comes from comparing runs.

import type { Complex } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { type EvolutionReport, evolve, exponent, type LocalOperator } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import { Environments } from "../../tensor/environments.ts";
import { NumberedOperator } from "../../tensor/numbered.ts";
import { cut, enrich, pad } from "../../tensor/resize.ts";
import { type Split, sweep } from "../../tensor/sweep.ts";
import { ROOT } from "../../tensor/tree.ts";
import { TreeOperator } from "../../tensor/tree-operator.ts";
import { TreeState } from "../../tensor/tree-state.ts";
import type { Propagator } from "../method.ts";
import { applyOffset, arithmeticOf, startTime } from "../propagation.ts";
import { applicationWork } from "./cost.ts";
import { Pace } from "./pace.ts";
import { adaptRank, LEAST_RANK, SPARE_FUNCTIONS } from "./ranks.ts";
import { Residual } from "./residual.ts";
import { type TreeSettings, writeSettings } from "./settings.ts";

const KRYLOV_ORDER = 48;
/** The time that a local step takes however small it is, in floating-point operations. */
const WORK_OF_A_CALL = 1e6;
/** Every bond's residual is looked at once in so many sweeps. */
const SWEEPS_BETWEEN_LOOKS = 4;
/** The first step is cut into this many pairs of sweeps, each twice as long as the last, so that ranks can grow in time. */
const RAMP_PAIRS = 7;

export class TreePropagator implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps: boolean;
  readonly state: TreeState;
  /** Of the bond above each node, so far. */
  readonly largestRanks: number[];
  readonly pacing: readonly number[] | undefined;
  time: number;
  work = 0;
  readonly #model: Model;
  readonly #settings: TreeSettings;
  readonly #environments: Environments;
  readonly #observables = new Map<string, TreeOperator>();
  readonly #warnings: string[] = [];
  readonly #pace: Pace;
  readonly #residual: Residual | undefined;
  #sweeps = 0;
  /** The bound on the error of the wave function, and the residual when it was last added to. */
  #bound = 0;
  #lastResidual = 0;

  constructor(model: Model, settings: TreeSettings) {
    const { tree, threshold } = settings;
    const numbered = new NumberedOperator(model.space, model.hamiltonian)
      .withoutProjectorPair()
      .centredOn(model.start[0].functions);
    const operator = new TreeOperator(tree, numbered);
    this.#model = model;
    this.#settings = settings;
    this.ownSteps = settings.ownSteps;
    this.time = startTime(model);
    this.state = TreeState.fromProducts(tree, model.start, arithmeticOf(model));
    this.#environments = new Environments(operator, this.state, this.time);
    this.#fitStart();
    const padded = (node: number): number =>
      Math.max(
        LEAST_RANK,
        Math.min(operator.channels[node] + 1, 2 * LEAST_RANK),
        this.state.rank(node) + SPARE_FUNCTIONS,
      );
    pad(this.#environments, (node) =>
      Math.min(tree.nodes[node].rank, threshold === undefined ? Infinity : padded(node)),
    );
    this.largestRanks = tree.nodes.map((_, node) => this.state.rank(node));
    this.#pace = new Pace(this.#environments, settings, model.task);
    this.pacing = this.#pace.pacing;
    if (settings.errorBound && model.task.kind === "propagate") {
      this.#residual = new Residual(model, tree);
      this.#lastResidual = this.#residual.at(this.state);
    }
    this.#environments.single = settings.single;
    for (const [name, observable] of model.expectations)
      this.#observables.set(name, new TreeOperator(tree, new NumberedOperator(model.space, observable)));
  }

  /** Cuts a superposition down to the ranks allowed. */
  #fitStart(): void {
    const { state } = this;
    const { tree } = state;
    if (tree.nodes.every(({ rank }, node) => state.rank(node) <= rank)) return;
    const resize = (split: Split, node: number, leg: number): Split =>
      cut(split, Math.min(split.q.shape[1], tree.nodes[tree.bond(node, leg).node].rank));
    // A run that is taken up may have lost norm to an absorber.
    const before = state.tensor(ROOT).norm();
    sweep(this.#environments.updateUpward(), true, { resize });
    const norm = state.tensor(ROOT).norm() / before;
    state.tensor(ROOT).scale(1 / norm);
    this.#bound = Math.sqrt(Math.max(0, 2 - 2 * norm));
    if (norm < 1 - 1e-10)
      this.#warnings.push(
        `The ranks are too small for the start: ${(1 - norm * norm).toPrecision(2)} of its weight is lost.`,
      );
  }

  advance(limit: number): void {
    const left = limit - this.time;
    const step = this.#pace.next(this.time, left, this.#sweeps % 2 === 0);
    const end = step < left ? this.time + step : limit;
    if (this.#sweeps > 0) {
      this.#sweep(step, 1);
    } else {
      for (let pair = 0; pair < RAMP_PAIRS; pair++) {
        const part = 1 / (1 << Math.min(RAMP_PAIRS - 1, RAMP_PAIRS - pair));
        for (const _ of ["forward", "backward"]) this.#sweep((part * step) / 2, part);
      }
    }
    this.time = end;
  }

  /** `part` is the share of a full step, by which the threshold shrinks too. */
  #sweep(step: number, part: number): void {
    const environments = this.#environments;
    const { numbered } = environments.operator;
    const { threshold, localError, single } = this.#settings;
    const { hermitian, task } = this.#model;
    const imaginary = task.kind !== "propagate";
    const integrator = { tolerance: localError * part, order: KRYLOV_ORDER, hermitian };
    const local = (operator: LocalOperator, tensor: Tensor, time: number): EvolutionReport => {
      const report = evolve(operator, tensor, exponent(time, imaginary), integrator);
      this.work += report.applications * applicationWork(tensor.shape, operator.plan.products) + WORK_OF_A_CALL;
      this.#bound += report.error;
      return report;
    };
    environments.clocks = numbered.clocksAt(this.time + step / 2);
    sweep(environments, this.#sweeps % 2 === 1, {
      site: (operator, tensor, node) => this.#pace.note(node, local(operator, tensor, step)),
      bond: (operator, matrix) => local(operator, matrix, -step),
      resize:
        threshold === undefined
          ? undefined
          : (split, node, leg) => this.#resize(split, node, leg, threshold * part, step),
      enrich: threshold === undefined ? undefined : (split, node, leg) => this.#enrich(split, node, leg, threshold),
    });
    const root = this.state.tensor(ROOT);
    if (!imaginary) applyOffset(root, numbered.offset, step);
    // In f32 the Lanczos vectors are orthogonal only to 1e-7, and the norm would wander by as much.
    if (single && hermitian) root.scale(1 / root.norm());
    this.time += step;
    this.#sweeps++;
    if (!this.#residual) return;
    const residual = this.#residual.at(this.state);
    this.#bound += (step * (this.#lastResidual + residual)) / 2;
    this.#lastResidual = residual;
  }

  #enrich(split: Split, node: number, leg: number, threshold: number): Split {
    const room = this.state.tree.nodes[node].rank - split.q.shape[1];
    // What the threshold cuts off leaves a share of some times its size outside in any case.
    return enrich(this.#environments, split, node, leg, Math.min(room, LEAST_RANK), Math.max(0.02, 10 * threshold));
  }

  #resize(split: Split, node: number, leg: number, threshold: number, step: number): Split {
    const { tree } = this.state;
    const child = tree.bond(node, leg).node;
    const ramping = this.#sweeps < 2 * RAMP_PAIRS;
    const look = this.#sweeps % (ramping ? 2 : SWEEPS_BETWEEN_LOOKS) === 0;
    const rule = { cap: tree.nodes[child].rank, threshold, horizon: 2 * step, look, keepAll: ramping };
    const { q, r, dropped } = adaptRank(this.#environments, split, node, leg, rule);
    this.#bound += dropped;
    this.largestRanks[child] = Math.max(this.largestRanks[child], q.shape[1]);
    return { q, r };
  }

  carry(carry: Carry): void {
    [this.time, this.work, this.#sweeps] = carry("steps", [this.time, this.work, this.#sweeps]);
    [this.#bound, this.#lastResidual] = carry("bound", [this.#bound, this.#lastResidual]);
    carry.into("ranks", this.largestRanks);
    this.#environments.carry(carry);
    this.#pace.carry(carry.part("pace"));
  }

  energy(): Complex {
    this.#environments.clocks = this.#environments.operator.numbered.clocksAt(this.time);
    return this.#environments.expectation();
  }

  expectation(name: string): Complex {
    return scope(() => {
      const { state } = this;
      const complex =
        state.planes === 2
          ? state
          : new TreeState(
              state.tree,
              state.tree.nodes.map((_, node) => state.tensor(node).copy(2)),
            );
      const environments = new Environments(
        this.#observables.get(name) as TreeOperator,
        complex,
        this.time,
      ).updateUpward();
      const value = environments.expectation();
      environments.free();
      if (complex !== state) complex.free();
      return value;
    });
  }

  findings(): Findings {
    const settings = { ...this.#settings, step: this.#pace.usual };
    return {
      // An error b in the wave function is at most 2 b in a population, or in the overlap of two such functions.
      error: this.#residual && { estimate: 2 * this.#bound, kind: "bound" },
      tree: writeSettings(this.#model.space, settings, this.largestRanks),
      warnings: this.#warnings,
    };
  }
}
