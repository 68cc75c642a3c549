// Real and imaginary time on a tree, by sweeps in alternating directions: a pair of them is a symmetric step of
// second order. With fixed ranks it keeps norm and energy. It fails quietly when ranks are too small, which is why
// a result's error comes from comparing runs.

import type { Complex } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { evolve, exponent, lanczos } from "../../../bindings/plan.ts";
import type { Model } from "../../model/model.ts";
import { fieldStep } from "../../model/pace.ts";
import type { Findings } from "../../model/result.ts";
import { Environments } from "../../tensor/environments.ts";
import { NumberedOperator } from "../../tensor/numbered.ts";
import { cut, grow, pad, schmidtValues } from "../../tensor/resize.ts";
import { type Split, sweep } from "../../tensor/sweep.ts";
import { ROOT } from "../../tensor/tree.ts";
import { TreeOperator } from "../../tensor/tree-operator.ts";
import { TreeState } from "../../tensor/tree-state.ts";
import type { Propagator } from "../method.ts";
import { applyOffset, arithmeticOf, startTime } from "../propagation.ts";
import type { TreeSettings } from "./settings.ts";

const KRYLOV_ORDER = 16;
/** Bonds keep at least this many functions, and this many below the threshold, which show where the state is going. */
const LEAST_RANK = 4;
const SPARE_FUNCTIONS = 2;
/** The first step is cut into this many pairs of sweeps, each twice as long as the last, so that ranks can grow in time. */
const RAMP_PAIRS = 7;
/** A field's error does not vanish at full rank, so it gets this fraction of the phase of a step. */
const FIELD_PHASE = 0.25;

export class TreePropagator implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps: boolean;
  readonly state: TreeState;
  time: number;
  readonly #model: Model;
  readonly #settings: TreeSettings;
  readonly #environments: Environments;
  readonly #observables = new Map<string, TreeOperator>();
  readonly #warnings: string[] = [];
  #sweeps = 0;
  #step: number;
  /** The largest central moments of a local Hamiltonian since the step was last chosen. */
  #moments = { second: 0, fourth: 0 };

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
    this.#step = settings.step ?? this.#firstStep();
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
    sweep(this.#environments.updateUpward(), true, { resize });
    const norm = state.tensor(ROOT).norm();
    state.tensor(ROOT).scale(1 / norm);
    if (norm < 1 - 1e-10)
      this.#warnings.push(
        `The ranks are too small for the start: ${(1 - norm * norm).toPrecision(2)} of its weight is lost.`,
      );
  }

  #firstStep(): number {
    const environments = new Environments(this.#environments.operator, this.state.copy(), this.time).updateUpward();
    sweep(environments, true, {
      site: (operator, tensor) => {
        const { alpha, beta } = lanczos(operator, tensor, 2);
        const [variance, gap, next] = [beta[0] * beta[0], (alpha[1] ?? alpha[0]) - alpha[0], beta[1] ?? 0];
        this.#noteMoments(variance, variance * (variance + gap * gap + next * next));
      },
    });
    environments.state.free();
    environments.free();
    // Starting short keeps the interpolation accurate where it has points on one side only.
    return this.#naturalStep() * (this.ownSteps ? 0.25 : 1);
  }

  #noteMoments(second: number, fourth: number): void {
    this.#moments = { second: Math.max(this.#moments.second, second), fourth: Math.max(this.#moments.fourth, fourth) };
  }

  /** The root of the ratio of the moments is the frequency of what moves, however little of the state that is. */
  #naturalStep(): number {
    const { second, fourth } = this.#moments;
    this.#moments = { second: 0, fourth: 0 };
    return fourth > 0 ? this.#settings.phase * Math.sqrt(second / fourth) : Infinity;
  }

  advance(limit: number): void {
    const { step: given, phase } = this.#settings;
    if (given === undefined && this.#sweeps > 0 && this.#sweeps % 2 === 0) {
      const natural = Math.min(this.#naturalStep(), 1.5 * this.#step);
      // Near the ground state, what still moves is rounding noise.
      this.#step = this.#model.task.kind === "propagate" ? natural : Math.max(natural, this.#step);
    }
    const left = limit - this.time;
    const even = left < Infinity ? left / Math.max(1, Math.ceil(left / this.#step - 1e-9)) : Math.min(this.#step, 1e12);
    const step = fieldStep(this.#environments.operator.numbered.clocks, this.time, even, FIELD_PHASE * phase);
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
    const { threshold, localError } = this.#settings;
    const { hermitian, task } = this.#model;
    const imaginary = task.kind !== "propagate";
    const integrator = { tolerance: localError * part, order: KRYLOV_ORDER, hermitian };
    environments.clocks = numbered.clocksAt(this.time + step / 2);
    sweep(environments, this.#sweeps++ % 2 === 0, {
      site: (operator, tensor) => {
        const { secondMoment, fourthMoment } = evolve(operator, tensor, exponent(step, imaginary), integrator);
        this.#noteMoments(secondMoment, fourthMoment);
      },
      bond: (operator, matrix) => evolve(operator, matrix, exponent(-step, imaginary), integrator),
      resize:
        threshold === undefined ? undefined : (split, node, leg) => this.#resize(split, node, leg, threshold * part),
    });
    if (!imaginary) applyOffset(this.state.tensor(ROOT), numbered.offset, step);
    this.time += step;
  }

  #resize(split: Split, node: number, leg: number, threshold: number): Split {
    const { tree } = this.state;
    const cap = tree.nodes[tree.bond(node, leg).node].rank;
    const rank = split.q.shape[1];
    const significant = schmidtValues(split.r).filter((value) => value > threshold).length;
    const wanted = significant + (significant === rank ? Math.max(SPARE_FUNCTIONS, rank >> 2) : SPARE_FUNCTIONS);
    // The kernels work on four rows and columns at a time, so ranks in between save nothing.
    const target = Math.min(cap, Math.max(LEAST_RANK, wanted > 6 ? 4 * Math.ceil(wanted / 4) : wanted));
    if (target > rank) return grow(this.#environments, split, node, leg, target - rank);
    if (rank <= target + Math.max(2, rank >> 3)) return split;
    const { q, r } = cut(split, target);
    return { q, r: r.scale(split.r.norm() / r.norm() || 1) };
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
    return { warnings: this.#warnings };
  }
}
