// The split-operator step on a train (Greene and Batista, J. Chem. Theory Comput. 13, 4034 (2017), eq. 2): half a step
// of each mode alone, the product with the propagator of the couplings, rounded, and the other half.
// It keeps the norm of a Hermitian model by rescaling. The energy is kept only as well as the run is converged.

import type { Complex } from "../../../bindings/complex.ts";
import { KernelError } from "../../../bindings/errors.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { multiplyEntries } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import { clocksOf } from "../../model/operator.ts";
import { fieldStep } from "../../model/pace.ts";
import type { Findings } from "../../model/result.ts";
import type { Propagation } from "../../model/task.ts";
import { sampledRemark } from "../../tensor/train/potential.ts";
import { means, roundedProduct, SINGLE_RESOLUTION } from "../../tensor/train/product.ts";
import { centred } from "../../tensor/train/round.ts";
import { TrainState, weightsOf } from "../../tensor/train/state.ts";
import { kept, largestRank, type Train } from "../../tensor/train/train.ts";
import type { Propagator } from "../method.ts";
import { Coupling, type Kick, type PropagatorGoal } from "./coupling.ts";
import { Coverage, type Densities, normalised, type Window } from "./coverage.ts";
import { FreeMode } from "./free-mode.ts";
import { TrainOperator } from "./operator.ts";
import { MOST_STEPS, type SoftSettings } from "./settings.ts";
import { MOST_RESTORED_STATES, projectorsAfter, restored } from "./transfer.ts";

/** Five steps whose errors of third order cancel (Suzuki, Phys. Lett. A 146, 319 (1990)): p = 1 / (4 - 4^(1/3)). */
const P = 0.4144907717943757;
const SUZUKI = [P, P, 1 - 4 * P, P, P];
/** A run counts as this many radians at least, so that there are points to interpolate between. */
const LEAST_PHASE = 10;
/** Interpolation has points on one side only at the start and the end, so this many steps there are halved. */
const END_STEPS = 2;
/** A propagator that is cut to a rank is far from unitary in the corners of the grid, so this is only a last resort. */
const MOST_PROPAGATOR_RANK = 192;
/** A loss in rounding below this part of the propagator's error is hidden by that error. */
const LEAST_LOSS = 0.03;
/** The least singular value that matters, as a part of the threshold. */
const RESOLUTION = 0.1;
const LEAST_NORM = 1e-150;
const LEAST_SINGLE_NORM = 1e-6;
const EXPECTATION_ACCURACY = { relative: 1e-8 };

export class SoftPropagator implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps: boolean;
  /** The usual length of a step. */
  readonly step: number;
  time: number;
  state: TrainState;
  /** So far. */
  largestRank = 1;
  /** Of the couplings' propagator, so far. */
  propagatorRank = 1;
  readonly #model: Model;
  readonly #task: Propagation;
  readonly #hamiltonian: TrainOperator;
  readonly #expectations = new Map<string, TrainOperator>();
  readonly #coupling: Coupling;
  readonly #modes: readonly (FreeMode | undefined)[];
  readonly #goal: PropagatorGoal;
  #coverage: Coverage;
  #products = 0;
  /** By site: the sum of the densities before each product. */
  #visited: number[][];

  constructor(
    model: Model,
    readonly settings: SoftSettings,
  ) {
    const { space, start } = model;
    const { order } = settings;
    const task = model.task as Propagation;
    const span = task.until - task.from;
    this.#model = model;
    this.#task = task;
    this.time = task.from;
    this.state = TrainState.fromProducts(order, start);
    this.largestRank = largestRank(this.state.train);
    const absolute = settings.fitError / Math.max(1, 2 * span);
    this.#hamiltonian = new TrainOperator(model, model.hamiltonian, order, { absolute });
    const { own, matrixAt } = this.#hamiltonian;
    const densities = order.map((mode) => settings.densities[mode]);
    this.#visited = densities.map((density) => density.map(() => 0));
    this.#coupling = new Coupling(this.#hamiltonian, densities);
    this.#modes = order.map((mode, site) =>
      site === matrixAt ? undefined : scope(() => new FreeMode(space, own[mode], this.#coupling.fields[site])),
    );

    const exact = this.#coupling.isEmpty && this.#modes.every((mode) => mode?.exact ?? true);
    const frequency = Math.max(this.#frequency(new Coverage(densities, 1e-4, matrixAt)), LEAST_PHASE / (span || 1));
    const wanted = exact
      ? task.every
      : Math.min(settings.step ?? settings.phase / frequency, settings.longestStep ?? Infinity);
    if (span > MOST_STEPS * wanted) throw new KernelError("stiff");
    this.ownSteps = !exact && !settings.aligned && !model.timeDependent && wanted > task.every / 3 && span > 0;
    const whole = this.ownSteps ? span : Math.min(task.every, span || 1);
    this.step = whole / Math.ceil(whole / wanted - 1e-9);
    const error = settings.threshold * Math.min(1, frequency * this.step);
    this.#goal = { error, mostRank: MOST_PROPAGATOR_RANK };
    this.#coverage = new Coverage(densities, (error * error) / order.length, matrixAt);
  }

  /** The fastest of the couplings, and of the modes when these displace them. */
  #frequency(coverage: Coverage): number {
    const { space, start } = this.#model;
    const spreads = this.settings.order.map((mode, site) =>
      scope(() => {
        const [given, { points }] = [start[0].functions[mode], space.modes[mode].basis];
        const mean =
          given.weights(0).reduce((sum, weight, at) => sum + weight * points[at], 0) / given.overlap(given).re;
        const distances = points.map((point) => point - mean);
        const excited = multiplyEntries(given, Tensor.from([points.length], distances));
        return this.#modes[site]?.spread(excited, given, this.time) ?? 0;
      }),
    );
    return spreads.reduce((a, b) => Math.max(a, b), this.#coupling.spread(coverage, this.time));
  }

  /** By mode, averaged over the run so far. */
  get densities(): Densities {
    const { order, densities } = this.settings;
    return this.#products === 0
      ? densities
      : densities.map((_, mode) => normalised(this.#visited[order.indexOf(mode)]));
  }

  /** Whether the rounding is coarse enough, and the norm large enough, for products in 32 bits. */
  get #single(): boolean {
    return RESOLUTION * this.settings.threshold >= SINGLE_RESOLUTION && this.state.train[0].norm() > LEAST_SINGLE_NORM;
  }

  #replace(make: (train: Train) => Train): void {
    const before = this.state;
    this.state = scope(() => new TrainState(before.order, make(before.train)));
    before.free();
  }

  #moveModes(step: number, time: number, half: "first" | "second"): void {
    this.#replace((train) => {
      const moved = train.map((core, site) => this.#modes[site]?.moved(core, step, time, half) ?? core.copy());
      return this.#model.hermitian ? moved : centred(moved);
    });
  }

  /** The rounded product with the couplings' propagator, which is taken only where the wave function is. */
  #kicked(kick: Kick, psi: Train, windows: readonly (Window | undefined)[]): Train {
    const { threshold, mostRank } = this.settings;
    const [{ matrixAt }, coverage, before] = [this.#hamiltonian, this.#coverage, psi[0].norm()];
    const given = psi.map((core, site) => {
      const window = windows[site];
      return window ? core.slice(1, window.first, window.end - window.first) : core;
    });
    let { train, error } = roundedProduct({ train: coverage.narrowed(kick.propagator, windows), matrixAt }, given, {
      // A new direction grows from nothing over many steps, and would be cut at each if there were no room for it.
      rank(values) {
        const large = values.filter((value) => value > threshold).length;
        const real = values.filter((value) => value > threshold / 100).length;
        return Math.max(1, Math.min(real, large + 2 + (large >> 3)));
      },
      mostRank,
      resolution: RESOLUTION * threshold,
      gentle: true,
      normalised: this.#single,
      key: this.#products++,
    });
    const rounded = train[0].norm();
    if (!Number.isFinite(rounded)) throw new KernelError("not-finite");
    let norm = this.#model.hermitian ? before : Math.sqrt(rounded * rounded + error * error);
    const matters = error * error > LEAST_LOSS * this.#goal.error * before * before;
    if (matters && matrixAt !== undefined && psi[matrixAt].shape[1] <= MOST_RESTORED_STATES) {
      kick.projectors ??= kept(projectorsAfter({ train: kick.propagator, matrixAt }, coverage.measure, this.#goal));
      const projectors = { train: coverage.narrowed(kick.projectors, windows), matrixAt };
      const due = means(projectors, given, this.#single).map(({ re }) => re);
      train = restored(train, matrixAt, weightsOf(train, [matrixAt])[0], due);
      if (!this.#model.hermitian) norm = train[0].norm();
    }
    if (rounded > LEAST_NORM) train[0].scale(norm / train[0].norm());
    return train.map((core, site) => {
      const margin = Tensor.zeros(core.shape.with(1, windows[site]?.first ?? 0), 1);
      return Tensor.join(1, [margin, core]).slice(1, 0, psi[site].shape[1]);
    });
  }

  #couple(step: number, time: number): void {
    const densities = weightsOf(this.state.train, [...this.state.train.keys()]).map(normalised);
    this.#coverage = this.#coverage.including(densities);
    this.#visited = this.#visited.map((sums, site) => sums.map((sum, at) => sum + densities[site][at]));
    // Steps that differ in their last bits share a propagator.
    const kick = this.#coupling.kick(Number(step.toPrecision(11)), time, this.#coverage, this.#goal);
    this.#replace((psi) => this.#kicked(kick, psi, this.#coverage.occupied(densities)));
    this.largestRank = Math.max(this.largestRank, largestRank(this.state.train));
    this.propagatorRank = Math.max(this.propagatorRank, largestRank(kick.propagator));
  }

  #nextStep(left: number): number {
    const { from, until } = this.#task;
    const nearEnd =
      Math.min(this.time - from + this.step / 4, until - this.time - this.step / 4) < END_STEPS * this.step;
    const longest = this.ownSteps && nearEnd ? this.step / 2 : this.step;
    const even = left / Math.max(1, Math.ceil(left / longest - 1e-6));
    return fieldStep(clocksOf(this.#model.hamiltonian), this.time, even, this.settings.phase / 2);
  }

  advance(limit: number): void {
    const step = this.#nextStep(limit - this.time);
    let time = this.time;
    for (const part of this.settings.fourthOrder ? SUZUKI : [1]) {
      const [length, middle] = [part * step, time + (part * step) / 2];
      this.#moveModes(length, middle, "first");
      if (!this.#coupling.isEmpty) this.#couple(length, middle);
      this.#moveModes(length, middle, "second");
      time += length;
    }
    this.time = limit - this.time <= step * (1 + 1e-9) ? limit : this.time + step;
  }

  carry(carry: Carry): void {
    [this.time, this.#products] = carry("steps", [this.time, this.#products]);
    [this.largestRank, this.propagatorRank] = carry("ranks", [this.largestRank, this.propagatorRank]);
    this.#visited = carry("visited", this.#visited);
    this.state.carry(carry);
    const { densities, outside, matrixAt } = this.#coverage;
    const covered = carry("coverage", densities);
    if (carry.restoring) this.#coverage = new Coverage(covered, outside, matrixAt);
  }

  energy(): Complex {
    return this.#hamiltonian.mean(this.state, this.time, this.#single);
  }

  expectation(name: string): Complex {
    const operator =
      this.#expectations.get(name) ??
      scope(
        () =>
          new TrainOperator(
            this.#model,
            this.#model.expectations.get(name) ?? [],
            this.state.order,
            EXPECTATION_ACCURACY,
          ),
      );
    this.#expectations.set(name, operator);
    return operator.mean(this.state, this.time);
  }

  findings(): Findings {
    const { space } = this.#model;
    const { error, sampled } = this.#hamiltonian.fit;
    const estimate = 2 * (this.#task.until - this.#task.from) * error;
    return {
      ttSoft: {
        order: this.state.order.map((mode) => space.modes[mode].name),
        rank: this.largestRank,
        threshold: this.settings.threshold,
        step: this.step,
        splitting: this.settings.fourthOrder ? 4 : 2,
      },
      ...(estimate > 0 && { error: { estimate, kind: "convergence" } }),
      warnings: [
        ...(sampled ? [sampledRemark(error)] : []),
        ...(this.propagatorRank < MOST_PROPAGATOR_RANK
          ? []
          : [`The potential propagator was cut to rank ${MOST_PROPAGATOR_RANK}. A shorter step needs less.`]),
      ],
    };
  }
}
