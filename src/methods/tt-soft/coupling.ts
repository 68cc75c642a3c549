// What is left of the potential when each mode has taken its mean field, and the propagator of that.

import { complex, ONE } from "../../../bindings/complex.ts";
import { multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { exponential } from "../../tensor/train/exponential.ts";
import { round } from "../../tensor/train/round.ts";
import { sumOfProducts } from "../../tensor/train/sum-of-products.ts";
import { absorbed, inner, kept, outer, release, scaled, sum, type Train, tall } from "../../tensor/train/train.ts";
import type { Coverage, Densities } from "./coverage.ts";
import { coefficientAt, type TrainOperator } from "./operator.ts";

/** The lengths of step that a run goes back and forth between. */
const MOST_KNOWN = 3;

/** For each site, the real part of the mean over all the others, less the mean over all. */
function meanFields(train: Train, weights: readonly Tensor[], units: readonly Tensor[]): Tensor[] {
  return scope(() => {
    const means = train.map((core, site) =>
      multiplyLeg(weights[site].reshape(1, weights[site].size), core, 1).reshape(core.shape[0], core.shape[2]),
    );
    const rights = [Tensor.identity(1)];
    for (const mean of means.toReversed()) rights.push(multiply(mean, rights[rights.length - 1]));
    const all = (rights.pop() as Tensor).at(0).re;
    let left = Tensor.identity(1);
    return train.map((core, site) => {
      const field = multiply(tall(absorbed(left, core)), rights.pop() as Tensor);
      left = multiply(left, means[site]);
      return field.copy(1).reshape(field.size).add(units[site], -all);
    });
  });
}

/** The root mean square error over the coverage, which a cap on the ranks overrules. */
export interface PropagatorGoal {
  error: number;
  mostRank: number;
}

/** One step of the couplings, in the windows of a coverage. */
export interface Kick {
  propagator: Train;
  /** See `projectorsAfter`. They are made when they are first needed. */
  projectors?: Train;
}

export class Coupling {
  /** By site. */
  readonly fields: readonly Tensor[];
  readonly #hamiltonian: TrainOperator;
  readonly #constant: Train | undefined;
  readonly #known = new Map<number, Kick>();
  #coverage: Coverage | undefined;

  /** The means are over `densities`, by site, and over all states alike. */
  constructor(hamiltonian: TrainOperator, densities: Densities) {
    const { units, matrixAt, functions } = hamiltonian;
    const potential = functions.get(undefined);
    this.#hamiltonian = hamiltonian;
    const weights = densities.map((density, site) =>
      site === matrixAt ? units[site].copy().scale(1 / density.length) : Tensor.from([density.length], density),
    );
    this.fields = potential ? meanFields(potential, weights, units) : units.map(({ size }) => Tensor.zeros([size], 1));
    const terms = this.fields.flatMap((field, site) =>
      site === matrixAt ? [] : { coefficient: complex(-1), factors: [[site, field] as const] },
    );
    this.#constant = potential && kept(scope(() => sum(potential, sumOfProducts(units, terms))));
  }

  get isEmpty(): boolean {
    return this.#hamiltonian.functions.size === 0;
  }

  #at(time: number): Train {
    const parts = [...this.#hamiltonian.functions].map(([clock, train]) =>
      clock ? scaled(train, coefficientAt({ coefficient: ONE, clock }, time)) : (this.#constant as Train),
    );
    return parts.reduce((total, part) => sum(total, part));
  }

  /** Its standard deviation over the coverage. */
  spread(coverage: Coverage, time: number): number {
    if (this.isEmpty) return 0;
    return scope(() => {
      const weighted = (train: Train): Train => coverage.measure.weighted(coverage.restricted(train));
      const [values, unit] = [this.#at(time), outer(this.#hamiltonian.units)].map(
        (train) => round(weighted(train), {}).train,
      );
      const [square, mean] = [inner(unit, unit).re, inner(unit, values)];
      const rest = sum(values, unit, complex(-mean.re / square, -mean.im / square));
      return round(rest, {}).train[0].norm() / Math.sqrt(square);
    });
  }

  /** exp(-i W(time) step). It lasts until the next call. */
  kick(step: number, time: number, coverage: Coverage, goal: PropagatorGoal): Kick {
    const { matrixAt, units, functions } = this.#hamiltonian;
    const driven = functions.size > (this.#constant ? 1 : 0);
    if (driven || coverage !== this.#coverage || (this.#known.size >= MOST_KNOWN && !this.#known.has(step))) {
      for (const { propagator, projectors = [] } of this.#known.values()) release([...propagator, ...projectors]);
      this.#known.clear();
      this.#coverage = coverage;
    }
    const kick =
      this.#known.get(step) ??
      scope(() => {
        const exponent = scaled(coverage.restricted(this.#at(time)), complex(0, -step));
        const within = { ...goal, measure: coverage.measure, unit: coverage.restricted(outer(units)) };
        return { propagator: kept(exponential({ train: exponent, matrixAt }, within).train) };
      });
    this.#known.set(step, kick);
    return kick;
  }
}
