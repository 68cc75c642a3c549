// Time-dependent Hartree: one product, each of whose modals moves in the mean field of the others (Madsen, Hansen,
// Zoccante, Monrad, Hansen and Christiansen, J. Chem. Phys. 149, 134110 (2018)). It keeps norm and energy, and has no
// correlation at all. The integral of its residual bounds its distance from the exact wave function.

import { type Complex, complex, scaled, times } from "../../../bindings/complex.ts";
import { binary, exp, phase } from "../../../bindings/elementary.ts";
import { Offsets, rotateModals } from "../../../bindings/hartree.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { Propagator } from "../method.ts";
import { startTime } from "../propagation.ts";
import { HartreeOperator } from "./active-terms.ts";
import { type Equations, Extrapolation } from "./extrapolation.ts";
import { productOf } from "./start.ts";
import { HartreeState, TAIL } from "./state.ts";

/** Of one modal in one step. */
const ACCURACY = 2e-9;
/** The exponential form is singular at twice this angle. */
const RESET_ANGLE = Math.PI / 4;
/** No two wave functions are further apart. */
const USELESS_BOUND = 2;
/** A smaller error is the integrator's, not the product's. */
const NEGLIGIBLE = 1e-6;

export class HartreePropagator implements Propagator, Equations {
  readonly kind = "propagator";
  readonly ownSteps = false;
  readonly pacing = [];
  state: HartreeState;
  time: number;
  readonly #model: Model;
  readonly #offsets: Offsets;
  readonly #hamiltonian: HartreeOperator;
  readonly #observables = new Map<string, HartreeOperator>();
  readonly #integrator: Extrapolation;
  readonly #first: readonly Tensor[];
  /** Of the exponential form: the references, and the rotations away from them. */
  readonly #rotation: { reference: Tensor; angles: Tensor } | undefined;
  readonly #series = { re: [0], im: [0], bound: [0] };
  #resets = 0;
  #bounded = false;

  constructor(model: Model, exponential: boolean, tolerance = Infinity) {
    const { space, task } = model;
    const offsets = new Offsets(space.sizes);
    this.#model = model;
    this.#offsets = offsets;
    this.#first = productOf(model);
    this.#hamiltonian = new HartreeOperator(space, model.hamiltonian, offsets, task.kind === "propagate");
    for (const [name, operator] of model.expectations)
      this.#observables.set(name, new HartreeOperator(space, operator, offsets));
    this.state = HartreeState.of(space, offsets, this.#first);
    this.time = startTime(model);
    const { vector } = this.state;
    if (exponential) this.#rotation = { reference: vector.copy().keep(), angles: Tensor.zeros(vector.shape, 2).keep() };
    const accuracy = Math.max(1e-13, Math.min(ACCURACY, 1e-3 * tolerance)) * Math.sqrt(offsets.count);
    this.#integrator = new Extrapolation(this, this.#hamiltonian.clocks, accuracy);
  }

  get #bound(): number {
    return Math.min(USELESS_BOUND, this.state.vector.re[this.#offsets.total + TAIL.bound]);
  }

  addSlope(time: number, y: Tensor, step: number, target: Tensor): void {
    const real = this.#model.task.kind === "propagate";
    const factor = real ? complex(0, -step) : complex(-step);
    const request = { reference: this.#rotation?.reference, target, factor, residual: this.#bounded };
    const slope = this.#hamiltonian.slope(time, y, request);
    if (!real) return;
    const { total } = this.#offsets;
    const change = times(factor, slope.mean);
    const { re, im } = target;
    if (!this.#model.hermitian) re[total + TAIL.logAmplitude] += change.re;
    im[total + TAIL.logAmplitude] += change.im - slope.phase;
    re[total + TAIL.bound] += step * slope.residual * exp(y.re[total + TAIL.logAmplitude]);
  }

  measure(error: Tensor): number {
    const { total, count } = this.#offsets;
    // The residual has kinks where it vanishes, and must not shorten the steps. The modes' phases add up coherently.
    error.re[total + TAIL.bound] = 0;
    error.im[total + TAIL.logAmplitude] /= Math.sqrt(count);
    return error.norm();
  }

  advance(limit: number): void {
    this.#bounded = this.#bound < USELESS_BOUND;
    const before = this.time;
    if (this.#rotation) this.#rotate(this.#rotation, limit);
    else while (this.time === before) this.time = this.#integrator.advance(this.state.vector, this.time, limit);
    if (this.time === limit && this.#model.task.kind === "propagate") this.#record();
  }

  #rotate({ reference, angles }: { reference: Tensor; angles: Tensor }, limit: number): void {
    // The modals follow from the angles, so their memory is free for the integrator.
    this.state.free();
    for (const before = this.time; this.time === before; ) this.time = this.#integrator.advance(angles, before, limit);
    this.state = new HartreeState(this.#model.space, this.#offsets, angles.copy());
    this.#resets += rotateModals(this.#offsets, angles, reference, RESET_ANGLE, this.state.vector);
  }

  #record(): void {
    const first = scope(() => HartreeState.of(this.#model.space, this.#offsets, this.#first));
    const { re, im } = first.logOverlap(this.state, true);
    first.free();
    const turn = phase(im);
    this.#series.re.push(re);
    this.#series.im.push(binary("atan2", turn.im, turn.re));
    this.#series.bound.push(this.#bound);
  }

  #mean(operator: HartreeOperator): Complex {
    return scaled(operator.slope(this.time, this.state.vector).mean, exp(2 * this.state.logAmplitude.re));
  }

  energy(): Complex {
    return this.#mean(this.#hamiltonian);
  }

  expectation(name: string): Complex {
    return this.#mean(this.#observables.get(name) as HartreeOperator);
  }

  carry(carry: Carry): void {
    [this.time, this.#resets] = carry("steps", [this.time, this.#resets]);
    carry.into("series", this.#series);
    this.state.carry(carry);
    this.#integrator.carry(carry);
    for (const [name, tensor] of Object.entries(this.#rotation ?? {})) carry.into(name, tensor);
  }

  findings(): Findings {
    const { task, hamiltonian } = this.#model;
    const coupled = hamiltonian.some(({ factors }) => factors.length > 1);
    const neglect = "A Hartree product leaves out all correlation between the modes";
    if (task.kind !== "propagate")
      return {
        warnings: coupled ? [`${neglect}, so its energy lies above the true one, by more than its error.`] : [],
      };
    const { hasResidual } = this.#hamiltonian;
    const { re, im, bound } = this.#series;
    const hartree = {
      logOverlap: { re, im },
      ...(hasResidual && { bound }),
      ...(this.#rotation && { resets: this.#resets }),
    };
    // An error b in the wave function is at most 2 b in a population, or in the overlap of two such functions.
    const estimate = Math.min(USELESS_BOUND, 2 * ((hasResidual ? this.#bound : 1) + this.#integrator.error));
    const size =
      estimate < 1
        ? `That may change populations and autocorrelation by up to ${estimate.toPrecision(2)}.`
        : "No useful bound on that error is known for this run; compare with the method tree on fewer modes.";
    return {
      hartree,
      error: { estimate, kind: "bound" },
      warnings: coupled && estimate > NEGLIGIBLE ? [`${neglect}. ${size}`] : [],
    };
  }
}
