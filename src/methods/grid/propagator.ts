// Short iterative Lanczos on the full grid. With a field, each step is a commutator-free Magnus step of fourth order
// (Alvermann and Fehske, J. Comput. Phys. 230, 5930 (2011), CF4:2), and is checked against two of half the length.

import { type Complex, plus, scaled } from "../../../bindings/complex.ts";
import { pow } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { evolve, exponent, lanczos } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import { fieldStep } from "../../model/pace.ts";
import type { Findings } from "../../model/result.ts";
import { GridOperator, GridState } from "../../tensor/grid.ts";
import type { Propagator } from "../method.ts";
import { applyOffset, arithmeticOf, startTime } from "../propagation.ts";

/** Of the wave function over the whole run, when no tolerance is asked for. */
const DEFAULT_ERROR = 1e-10;
/** In a field, or on a grid of more points than LARGE_GRID, where the last digits cost much time. */
const DEFAULT_COSTLY_ERROR = 1e-8;
const LARGE_GRID = 1e5;
const RELAXATION_ERROR = 1e-9;
/** However few the output times, so that the edges of the grid are looked at in between. */
const LEAST_STEPS = 24;
const GAUSS_OFFSET = Math.sqrt(3) / 6;

/** The error is spread over a round number of output times, so that a longer run mostly begins with the same steps. */
function horizon(span: number, every: number): number {
  if (LEAST_STEPS * every > span * (1 + 1e-9)) return span;
  let time = 256 * every;
  while (time < span) time *= 8;
  return time;
}

export class GridPropagator implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps = false;
  readonly state: GridState;
  readonly pacing: readonly number[];
  time: number;
  readonly #model: Model;
  readonly #hamiltonian: GridOperator;
  readonly #observables = new Map<string, GridOperator>();
  readonly #order: number;
  /** The error allowed in a unit of time. */
  readonly #errorRate: number;
  #error = 0;
  #step = Infinity;

  constructor(model: Model, order: number, tolerance: number | undefined) {
    const { space, task } = model;
    this.#model = model;
    this.#order = order;
    this.#hamiltonian = new GridOperator(space, model.hamiltonian);
    this.state = GridState.fromProducts(space, model.start, arithmeticOf(model));
    this.time = startTime(model);
    const large = this.state.tensor.size > LARGE_GRID;
    const usual = model.timeDependent || large ? DEFAULT_COSTLY_ERROR : DEFAULT_ERROR;
    // On a small grid, more digits than were asked for cost next to nothing.
    const allowed = Math.min((tolerance ?? Infinity) / 8, tolerance !== undefined && large ? Infinity : usual);
    const span = task.kind === "propagate" ? task.until - task.from : 0;
    const every = task.kind === "propagate" ? task.every : 0;
    this.#errorRate = span && allowed / (model.timeDependent ? span : horizon(span, every));
    this.pacing = [this.#errorRate, LEAST_STEPS * every > span * (1 + 1e-9) ? span : 0];
    for (const [name, operator] of model.expectations)
      this.#observables.set(name, new GridOperator(space, operator, false));
  }

  advance(limit: number): void {
    const { task, timeDependent } = this.#model;
    if (task.kind !== "propagate") {
      this.#relax(limit);
      return;
    }
    const pieces = Math.ceil((LEAST_STEPS * (limit - this.time)) / (task.until - task.from) - 1e-9);
    const end = pieces > 1 ? this.time + (limit - this.time) / pieces : limit;
    if (timeDependent) this.#followField(end);
    else {
      // A solvent's gaps are clocks that stand still within a step.
      const clocks = this.#hamiltonian.numbered.clocksAt(this.time);
      this.#error += this.#evolve(this.state.tensor, clocks, end - this.time);
      this.time = end;
    }
  }

  #evolve(tensor: Tensor, clocks: readonly Complex[], step: number): number {
    const { hermitian, timeDependent } = this.#model;
    const tolerance = this.#errorRate * step * (timeDependent ? 0.25 : 1);
    const { error } = evolve(this.#hamiltonian.local(clocks), tensor, exponent(step, false), {
      tolerance,
      order: this.#order,
      hermitian,
    });
    applyOffset(tensor, this.#hamiltonian.numbered.offset, step);
    return error;
  }

  #magnus(tensor: Tensor, time: number, step: number): number {
    const [early, late] = [-1, 1].map((sign) =>
      this.#hamiltonian.numbered.clocksAt(time + (0.5 + sign * GAUSS_OFFSET) * step),
    );
    const mixed = (sign: number): Complex[] =>
      early.map((value, clock) =>
        plus(scaled(value, 0.5 + 2 * sign * GAUSS_OFFSET), scaled(late[clock], 0.5 - 2 * sign * GAUSS_OFFSET)),
      );
    return this.#evolve(tensor, mixed(1), step / 2) + this.#evolve(tensor, mixed(-1), step / 2);
  }

  #followField(limit: number): void {
    const left = limit - this.time;
    const step = fieldStep(
      this.#hamiltonian.numbered.clocks,
      this.time,
      left / Math.max(1, Math.ceil(left / this.#step)),
      1,
    );
    scope(() => {
      const [coarse, fine] = [this.state.tensor.copy(), this.state.tensor.copy()];
      this.#magnus(coarse, this.time, step);
      const krylovError = this.#magnus(fine, this.time, step / 2) + this.#magnus(fine, this.time + step / 2, step / 2);
      // Fourth order would allow a factor 1/15, but long steps are not yet in that regime.
      const error = coarse.add(fine, -1).norm() / 4;
      const allowed = Math.max(0.75 * this.#errorRate * step, 1e-14);
      const change = Math.max(0.2, Math.min(3, 0.85 * pow(allowed / error, 0.25)));
      this.#step = change > 1 ? Math.max(step * change, this.#step) : step * change;
      if (error > allowed) return;
      this.state.tensor.scale(0).add(fine);
      this.#error += error + krylovError;
      this.time = step < left ? this.time + step : limit;
    });
  }

  /** Imaginary time needs no small steps: each is a few times the decay time of what is left to remove. */
  #relax(limit: number): void {
    const operator = this.#hamiltonian.local();
    if (limit < Infinity) this.#step = limit - this.time;
    else if (this.#step < Infinity) this.#step *= 1.25;
    else {
      const { alpha, beta } = lanczos(operator, this.state.tensor, 2);
      this.#step = 1 / (beta[0] + Math.abs(alpha[alpha.length - 1] - alpha[0]) + 1e-6 * Math.abs(alpha[0]) || 1);
    }
    evolve(operator, this.state.tensor, exponent(this.#step, true), {
      tolerance: RELAXATION_ERROR,
      order: this.#order,
      hermitian: true,
    });
    this.time = limit < Infinity ? limit : this.time + this.#step;
  }

  carry(carry: Carry): void {
    [this.time, this.#error, this.#step] = carry("steps", [this.time, this.#error, this.#step]);
    this.state.carry(carry);
  }

  energy(): Complex {
    return this.#hamiltonian.expectation(this.state, this.time);
  }

  expectation(name: string): Complex {
    return (this.#observables.get(name) as GridOperator).expectation(this.state, this.time, 2);
  }

  findings(): Findings {
    // An error b in the wave function is at most 2 b in a population, or in the overlap of two such functions.
    return {
      error: this.#model.task.kind === "propagate" ? { estimate: 2 * this.#error, kind: "bound" } : undefined,
      warnings: [],
    };
  }
}
