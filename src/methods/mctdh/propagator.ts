// MCTDH in real and imaginary time: step control around one of three integrators. It fails quietly when the counts
// are too small, which is why a result's error comes from comparing runs.

import { type Complex, plus, ZERO } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Formula } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import { clocksOf } from "../../model/operator.ts";
import { fieldStep } from "../../model/pace.ts";
import type { Findings } from "../../model/result.ts";
import type { Propagator } from "../method.ts";
import { applyOffset, arithmeticOf, startTime } from "../propagation.ts";
import { ConstantMeanField } from "./cmf.ts";
import { KRYLOV_ORDER } from "./exponential.ts";
import { withFields } from "./fields.ts";
import { isUncorrelated, MctdhOperator } from "./operator.ts";
import { PacketRecord } from "./packets.ts";
import { type Potential, potentialOf } from "./potential.ts";
import { type MctdhSettings, writeLayout } from "./settings.ts";
import { Splitting } from "./splitting.ts";
import { startOf } from "./start.ts";
import type { MctdhState } from "./state.ts";
import { type Stepper, stepChange } from "./stepper.ts";
import { VariableMeanField } from "./vmf.ts";

const STEPPERS = { splitting: Splitting, vmf: VariableMeanField, cmf: ConstantMeanField } as const;
/** Of the highest frequency. Steps grow from there, while the empty functions find their places. */
const FIRST_PHASE = 0.1;
/** The step grows only by more than this, since a new length must be checked anew. */
const LEAST_GROWTH = 1.2;
/** The errors of the local exponentials add up over every group and step, and one more vector gains a digit. */
const LOOSEST_KRYLOV = 2e-7;
const MOST_REJECTIONS = 60;

export class MctdhPropagator implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps = false;
  readonly pacing = [];
  /** The first packet. */
  state: MctdhState;
  time: number;
  steps = 0;
  /** The sum of the steps' errors. */
  stepErrors = 0;
  /** For each group and set, the most that the last natural function has held. */
  readonly lastPopulations: number[][];
  readonly #model: Model;
  readonly #settings: MctdhSettings;
  readonly #hamiltonian: MctdhOperator;
  readonly #observables = new Map<string, MctdhOperator>();
  readonly #stepper: Stepper;
  readonly #record: PacketRecord | undefined;
  readonly #warnings: string[] = [];
  readonly #clocks: readonly Formula[];
  readonly #potential: Potential | undefined;
  #uncorrelated: MctdhOperator | undefined;
  #whole: MctdhState;
  #step: number;
  #lastError = 0;
  #rejections = 0;

  constructor(model: Model, settings: MctdhSettings) {
    const { layout, accuracy, integrator } = settings;
    const operator = new MctdhOperator(
      layout,
      model.hamiltonian.filter((term) => !term.potential),
    );
    this.#clocks = clocksOf(model.hamiltonian);
    this.#potential = potentialOf(model, layout);
    const { state, lost } = startOf(model, operator, arithmeticOf(model));
    if (lost > 1e-10)
      this.#warnings.push(`The counts are too small for the start: ${lost.toPrecision(2)} of its weight is lost.`);
    const tolerance = layout.exact ? Math.min(1e-12, accuracy / 100) : Math.min(LOOSEST_KRYLOV, accuracy / 100);
    const krylov = { tolerance, order: KRYLOV_ORDER, hermitian: model.hermitian };
    this.#model = model;
    this.#settings = settings;
    this.#hamiltonian = operator;
    this.#stepper = new STEPPERS[integrator]({
      operator,
      settings,
      imaginary: model.task.kind !== "propagate",
      krylov,
      potential: this.#potential,
    });
    this.#step = FIRST_PHASE / (operator.range || 1);
    this.#whole = state;
    this.#record = layout.packets > 1 ? new PacketRecord(operator, state) : undefined;
    this.state = this.#record ? state.packet(0) : state;
    this.time = startTime(model);
    this.lastPopulations = layout.groups.map(({ counts }) => counts.map(() => 0));
    this.#look();
    for (const [name, observable] of model.expectations)
      this.#observables.set(name, new MctdhOperator(layout, observable));
  }

  advance(limit: number): void {
    const { accuracy, longestStep } = this.#settings;
    const { numbered } = this.#hamiltonian;
    const left = limit - this.time;
    const wanted = Math.min(this.#step, longestStep);
    const even = left < Infinity ? left / Math.max(1, Math.ceil(left / wanted - 1e-9)) : wanted;
    const step = fieldStep(this.#clocks, this.time, even, 1);
    const { state, error } = scope(() => this.#stepper.attempt(this.#whole, this.time, step));
    if (error !== undefined && !this.#judge(step, error / accuracy)) {
      state.free();
      // A relaxation without an end takes the end of each call for a new point of its curve.
      if (limit === Infinity) this.advance(limit);
      return;
    }
    this.#lastError = error ?? this.#lastError;
    this.stepErrors += this.#lastError;
    this.steps++;
    if (this.#model.task.kind !== "propagate") state.normalise();
    else for (const core of state.cores) applyOffset(core, numbered.offset, step);
    for (const old of [this.state, this.#whole]) old.free();
    [this.#whole, this.state] = [state, this.#record ? state.packet(0) : state];
    this.time = step < left ? this.time + step : limit;
    if (this.time === limit || limit === Infinity) this.#look();
  }

  /** Sets the next step, and says whether this one stands. `excess` is its error over the allowed one. */
  #judge(step: number, excess: number): boolean {
    const change = stepChange(excess, 1, this.#stepper.order);
    if (change > LEAST_GROWTH) this.#step = Math.max(this.#step, change * step);
    else if (!(excess < 0.8)) this.#step = change * step;
    this.#rejections = excess <= 1 ? 0 : this.#rejections + 1;
    if (this.#rejections < MOST_REJECTIONS) return excess <= 1;
    throw new InputError(`No step at the time ${this.time} au is short enough for this accuracy.`, "mctdh.accuracy");
  }

  #look(): void {
    const state = this.#whole;
    const relaxing = this.#model.task.kind !== "propagate";
    for (const group of state.layout.moving) {
      this.lastPopulations[group] = state
        .naturalPopulations(group)
        .map((populations, set) => Math.max(populations.at(-1) ?? 0, relaxing ? 0 : this.lastPopulations[group][set]));
    }
    this.#record?.record(state, this.time);
  }

  carry(carry: Carry): void {
    [this.time, this.steps, this.#step] = carry("steps", [this.time, this.steps, this.#step]);
    const errors = [this.stepErrors, this.#lastError, this.#rejections];
    [this.stepErrors, this.#lastError, this.#rejections] = carry("errors", errors);
    carry.into("populations", this.lastPopulations);
    this.#whole.carry(carry);
    this.#stepper.carry?.(carry);
    if (!this.#record) return;
    carry.into("packets", this.#record.packets);
    this.state.carry(carry.part("first"));
  }

  energy(): Complex {
    return this.#bySet(this.#hamiltonian).reduce(plus, ZERO);
  }

  /** For each set, Re <psi_set|H|psi>, and the part of it from terms that do not act on one group alone. */
  stateEnergies(): { total: number[]; correlated: number[] } {
    const { layout } = this.#settings;
    this.#uncorrelated ??= new MctdhOperator(
      layout,
      this.#model.hamiltonian.filter((term) => isUncorrelated(layout, term)),
    );
    const [total, own] = [this.#hamiltonian, this.#uncorrelated].map((operator) =>
      this.#bySet(operator).map(({ re }) => re),
    );
    return { total, correlated: total.map((energy, set) => energy - own[set]) };
  }

  #bySet(operator: MctdhOperator): Complex[] {
    const { state, time } = this;
    return withFields(operator, state, time, (fields) => {
      const more = operator === this.#hamiltonian && this.#potential?.(state, time);
      return fields.expectations().map((value) => (more ? plus(value, state.cores[0].overlap(more.image)) : value));
    });
  }

  expectation(name: string): Complex {
    const state = this.state.copy(2);
    const operator = this.#observables.get(name) as MctdhOperator;
    const value = withFields(operator, state, this.time, (fields) => fields.expectation());
    state.free();
    return value;
  }

  findings(): Findings {
    const { layout, accuracy, integrator } = this.#settings;
    return {
      ...(this.#record && { packets: this.#record.packets }),
      mctdh: { ...writeLayout(layout), integrator, accuracy },
      warnings: this.#warnings,
    };
  }
}
