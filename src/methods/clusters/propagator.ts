// Continuous-configuration time-dependent self-consistent field (Zhang, Lee and Zhang, J. Phys. Chem. A 110, 5513
// (2006)). It keeps norm, energy, and all correlation of the system with each cluster. It loses the correlation between
// clusters at a fixed point of the system, so with one cluster it is exact.

import { type Complex, complex, ONE, scaled } from "../../../bindings/complex.ts";
import { addClusterTerm, clusterFunctions } from "../../../bindings/hartree.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import { clocksOf } from "../../model/operator.ts";
import type { Findings } from "../../model/result.ts";
import { wholeStart } from "../../tensor/whole-start.ts";
import { type Equations, Extrapolation } from "../hartree/extrapolation.ts";
import type { Propagator } from "../method.ts";
import { applyOffset, startTime } from "../propagation.ts";
import { ClusterOperator, Layout } from "./operator.ts";
import { joined, type Partition } from "./partition.ts";
import { ClusterState } from "./state.ts";

/** Of one step. */
const ACCURACY = 1e-6;
const ALIGNING_ROUNDS = 4;

export class ClusterPropagator implements Propagator, Equations {
  readonly kind = "propagator";
  readonly ownSteps = false;
  readonly pacing = [];
  readonly state: ClusterState;
  time: number;
  readonly #model: Model;
  readonly #layout: Layout;
  readonly #hamiltonian: ClusterOperator;
  readonly #observables = new Map<string, ClusterOperator>();
  readonly #integrator: Extrapolation;
  /** The mean energy, which is taken out of a step so that the step can be long. */
  #shift = 0;

  constructor(model: Model, partition: Partition, tolerance = Infinity) {
    const layout = new Layout(model.space, partition);
    this.#model = model;
    this.#layout = layout;
    this.#hamiltonian = new ClusterOperator(layout, model.hamiltonian);
    for (const [name, operator] of model.expectations)
      this.#observables.set(name, new ClusterOperator(layout, operator));
    this.time = startTime(model);
    const source = wholeStart(model.start)?.source;
    this.state = source instanceof ClusterState ? source.copy(layout) : ClusterState.of(layout, model);
    const accuracy = Math.max(1e-12, Math.min(ACCURACY, tolerance / 10));
    this.#integrator = new Extrapolation(this, clocksOf(model.hamiltonian), accuracy);
    this.#alignEmptyPoints();
  }

  /** A point without amplitude takes the functions that H is about to bring it. With others, it might never fill. */
  #alignEmptyPoints(): void {
    const { rows, functions } = this.state;
    const { offsets } = this.#layout;
    for (let round = 0; round < ALIGNING_ROUNDS; round++) {
      scope(() => {
        const nudged = rows.copy();
        this.#hamiltonian.addAction(this.time, functions, scaled(ONE, 1e-40), nudged);
        clusterFunctions(offsets, rows, clusterFunctions(offsets, nudged, functions));
      });
    }
  }

  addSlope(time: number, y: Tensor, step: number, target: Tensor): void {
    const { offsets, identity } = this.#layout;
    const factor = this.#model.task.kind === "propagate" ? complex(0, -step) : complex(-step);
    scope(() => {
      const functions = clusterFunctions(offsets, y, this.state.functions.copy());
      this.#hamiltonian.addAction(time, functions, factor, target);
      addClusterTerm(offsets, identity, [functions, functions], scaled(factor, -this.#shift), target);
    });
  }

  measure(error: Tensor): number {
    return error.norm() / Math.sqrt(this.#layout.offsets.count + 1);
  }

  advance(limit: number): void {
    const { rows, functions } = this.state;
    const amplitudes = (): number => scope(() => this.#layout.columns(rows).norm());
    const [before, norm] = [this.time, amplitudes()];
    this.#shift = this.energy().re / (norm * norm) || 0;
    while (this.time === before) this.time = this.#integrator.advance(rows, before, limit);
    if (this.#model.task.kind === "propagate") applyOffset(rows, complex(this.#shift), this.time - before);
    else rows.scale(1 / amplitudes());
    clusterFunctions(this.#layout.offsets, rows, functions);
  }

  energy(): Complex {
    return this.#hamiltonian.mean(this.time, this.state.functions);
  }

  expectation(name: string): Complex {
    return (this.#observables.get(name) as ClusterOperator).mean(this.time, this.state.functions);
  }

  carry(carry: Carry): void {
    this.time = carry("time", this.time);
    this.state.carry(carry);
    this.#integrator.carry(carry);
  }

  findings(): Findings {
    const { space, partition } = this.#layout;
    const count = partition.clusters.length;
    const left = joined(space, partition).clusters.length;
    const neglect = "The method leaves out the correlation between its clusters";
    const warning =
      left === count
        ? `${neglect}. They are too large to join for a comparison, so that error is not in the estimate.`
        : `${neglect}. The error estimate joins them in pairs, and misses what ties the pairs together.`;
    const error = { estimate: 2 * this.#integrator.error, kind: "convergence" as const };
    return { ...(this.#model.task.kind === "propagate" && { error }), warnings: left > 1 ? [warning] : [] };
  }
}
