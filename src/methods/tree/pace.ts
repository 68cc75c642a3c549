// The length of a sweep. Local exponentials follow fast motion within a node exactly, so the step need only resolve
// the typical motion: a fixed phase of the frequency that the moments of the local Hamiltonians show.

import { KernelError } from "../../../bindings/errors.ts";
import { type EvolutionReport, lanczos } from "../../../bindings/plan.ts";
import type { Carry } from "../../model/carry.ts";
import { fieldStep } from "../../model/pace.ts";
import type { Task } from "../../model/task.ts";
import { Environments } from "../../tensor/environments.ts";
import { sweep } from "../../tensor/sweep.ts";
import type { TreeSettings } from "./settings.ts";

/** A field's error does not vanish at full rank, so it gets this fraction of the phase of a step. */
const FIELD_PHASE = 0.25;
/** Interpolation has points on one side only at the start and the end, so the steps there are this much shorter. */
const END_STEP = 0.35;
/** From one pair of sweeps to the next. Early steps are cheap, and the observables often change fastest there. */
const MOST_GROWTH = 1.15;
/** A run in a field counts as this many radians at least: a start at rest says nothing of a field that is yet to rise. */
const LEAST_PHASE_IN_FIELD = 16;
const MOST_PHASE = 1e8;

type Moments = Pick<EvolutionReport, "secondMoment" | "fourthMoment">;

/** The frequency of what moves, however little of the state that is. */
const frequencyOf = ({ secondMoment, fourthMoment }: Moments): number =>
  fourthMoment > 0 ? Math.sqrt(fourthMoment / secondMoment) : 0;

function startingFrequency({ operator, state, clocks }: Environments): number {
  const environments = new Environments(operator, state.copy()).updateUpward();
  const most = { secondMoment: 0, fourthMoment: 0 };
  environments.clocks = clocks;
  sweep(environments, true, {
    site: (local, tensor) => {
      const { alpha, beta } = lanczos(local, tensor, 2);
      const [variance, gap, next] = [beta[0] * beta[0], (alpha[1] ?? alpha[0]) - alpha[0], beta[1] ?? 0];
      most.secondMoment = Math.max(most.secondMoment, variance);
      most.fourthMoment = Math.max(most.fourthMoment, variance * (variance + gap * gap + next * next));
    },
  });
  environments.state.free();
  environments.free();
  return frequencyOf(most);
}

export class Pace {
  readonly #environments: Environments;
  readonly #settings: TreeSettings;
  readonly #relaxing: boolean;
  readonly #leastFrequency: number;
  /** At each node, in the last sweep. */
  readonly #frequencies: number[] = [];
  #step: number | undefined;
  #sum = { time: 0, steps: 0 };

  constructor(environments: Environments, settings: TreeSettings, task: Task) {
    this.#environments = environments;
    this.#settings = settings;
    this.#relaxing = task.kind !== "propagate";
    const span = task.kind === "propagate" ? task.until - task.from : 0;
    const frequency = settings.step === undefined ? startingFrequency(environments) : 0;
    if (frequency * span > MOST_PHASE) throw new KernelError("stiff");
    const driven = environments.clocks.length > 0 && span > 0;
    this.#leastFrequency = Math.max(frequency, driven ? LEAST_PHASE_IN_FIELD / span : 0);
  }

  /** A fixed step that would do as well. */
  get usual(): number {
    return this.#settings.step ?? (this.#sum.time / this.#sum.steps || Infinity);
  }

  /** As for a `Propagator`. Steps of its own are fitted to the end time. */
  get pacing(): number[] | undefined {
    const { ownSteps, step } = this.#settings;
    return ownSteps ? undefined : [step ?? this.#leastFrequency];
  }

  carry(carry: Carry): void {
    [this.#step, this.#sum] = carry("steps", [this.#step, this.#sum] as const);
    carry.into("frequencies", this.#frequencies);
  }

  note(node: number, report: Moments): void {
    this.#frequencies[node] = frequencyOf(report);
  }

  #natural(): number {
    const { step, phase } = this.#settings;
    // Near the ground state, what still moves is rounding noise.
    const median = this.#relaxing
      ? 0
      : (this.#frequencies.toSorted((a, b) => a - b)[this.#frequencies.length >> 1] ?? 0);
    return step ?? phase / Math.max(this.#leastFrequency, median);
  }

  /** The next step, such that a whole number of them fills the time `left`. It changes only with a new pair of sweeps. */
  next(time: number, left: number, newPair: boolean): number {
    const { ownSteps, phase } = this.#settings;
    const natural = this.#natural();
    if (this.#step === undefined)
      this.#step = ownSteps && !this.#relaxing ? END_STEP * Math.min(natural, left / 8) : natural;
    else if (newPair) this.#step = Math.min(natural, MOST_GROWTH * this.#step);
    const tapered = ownSteps && !this.#relaxing ? Math.max(left / 3, END_STEP * this.#step) : Infinity;
    const longest = Math.min(this.#step, tapered);
    const even = left < Infinity ? left / Math.max(1, Math.ceil(left / longest - 1e-9)) : Math.min(this.#step, 1e12);
    const step = fieldStep(this.#environments.operator.numbered.clocks, time, even, FIELD_PHASE * phase);
    // Interpolation needs steps that change slowly, also after a field has forced short ones.
    if (ownSteps && step < even) this.#step = Math.max(step, this.#step / 4);
    this.#sum = { time: this.#sum.time + step, steps: this.#sum.steps + step / natural };
    return step;
  }
}
