// An operator beside a train: its one-mode terms as they are, and all its other functions as a train for each clock.

import { type Complex, ONE, plus, times, ZERO } from "../../../bindings/complex.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { type Formula, valueAt } from "../../model/formula.ts";
import { applyFactor, denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor, Operator, Term } from "../../model/operator.ts";
import { largestClock } from "../../tensor/fit/operator.ts";
import type { Piece } from "../../tensor/fit/pieces.ts";
import { broadDensity, embedded, potentialTrain } from "../../tensor/train/potential.ts";
import { means } from "../../tensor/train/product.ts";
import { type Accuracy, Measure, round } from "../../tensor/train/round.ts";
import type { TrainState } from "../../tensor/train/state.ts";
import { sumOfProducts } from "../../tensor/train/sum-of-products.ts";
import { inner, kept, release, sum, type Train, uniform } from "../../tensor/train/train.ts";
import { type StateTerm, sortTerms } from "./terms.ts";

export const coefficientAt = ({ coefficient, clock }: Pick<Term, "coefficient" | "clock">, time: number): Complex =>
  clock ? times(coefficient, valueAt(clock, time)) : coefficient;

export class TrainOperator {
  /** By mode. */
  readonly own: readonly Term[][];
  readonly functions = new Map<Formula | undefined, Train>();
  /** By site: the function 1, or the unit matrix. */
  readonly units: readonly Tensor[];
  /** The site of the electronic states. */
  readonly matrixAt: number | undefined;
  /** The largest error of the potentials that are no products, and whether it is known only at sample points. */
  readonly fit = { error: 0, sampled: false };
  readonly #kinetic: readonly StateTerm[];
  readonly #sites: number[] = [];

  /** `accuracy` is that of the potentials' values. */
  constructor(
    readonly model: Model,
    operator: Operator,
    readonly order: readonly number[],
    accuracy: Accuracy,
  ) {
    const { space } = model;
    const { sizes } = space;
    const { own, couplings, potentials, kinetic } = sortTerms(space, operator);
    order.forEach((mode, site) => {
      this.#sites[mode] = site;
    });
    this.own = own;
    this.#kinetic = kinetic;
    for (const { states } of kinetic) states?.keep();
    this.matrixAt = space.electronic === undefined ? undefined : this.#sites[space.electronic];
    this.units = kept(
      order.map((mode) =>
        mode === space.electronic
          ? Tensor.identity(sizes[mode]).reshape(sizes[mode] * sizes[mode])
          : Tensor.ones([sizes[mode]]),
      ),
    );
    for (const clock of new Set(couplings.map((term) => term.clock)))
      this.#add(clock, () => this.#products(couplings.filter((term) => term.clock === clock)));
    const absolute = (accuracy.absolute ?? 0) / potentials.length;
    for (const piece of potentials) this.#add(piece.clock, () => this.#potential(piece, { ...accuracy, absolute }));
  }

  #products(terms: readonly StateTerm[]): Train {
    const products = terms.map(({ coefficient, factors, states }) => {
      const placed = factors.map(
        (factor) => [this.#sites[factor.mode], this.model.space.matrix(factor).values] as const,
      );
      if (states) placed.push([this.matrixAt as number, states]);
      return { coefficient, factors: placed.sort(([a], [b]) => a - b) };
    });
    return sumOfProducts(this.units, products);
  }

  #potential(piece: Piece, accuracy: Accuracy): Train {
    const { model, order, units } = this;
    const sites = piece.modes.map((mode) => this.#sites[mode]).sort((a, b) => a - b);
    const modes = sites.map((site) => order[site]);
    const clock = largestClock(model, piece);
    const goal = { ...accuracy, absolute: (accuracy.absolute ?? 0) / (clock || 1) };
    const { train, largest, sampled } = potentialTrain(model, piece, modes, goal);
    this.fit.error += clock * largest;
    this.fit.sampled ||= sampled;
    const [states] = piece.factors;
    const fillers = states ? units.with(this.matrixAt as number, denseMatrix(model.space.matrix(states))) : units;
    return embedded(train, sites, fillers);
  }

  #add(clock: Formula | undefined, make: () => Train): void {
    const before = this.functions.get(clock);
    const after = scope(() => {
      if (!before) return make();
      const measure = new Measure(
        this.order.map((mode, site) =>
          site === this.matrixAt ? uniform(this.units[site].size) : broadDensity(this.model, mode),
        ),
      );
      return measure.unweighted(round(measure.weighted(sum(before, make())), { relative: 1e-14 }).train);
    });
    release(before ?? []);
    this.functions.set(clock, kept(after));
  }

  #applied(factor: ModeFactor, core: Tensor): Tensor {
    const columns = core.unfold(1).transpose();
    return applyFactor(this.model.space.matrix(factor), columns).transpose().fold(core.shape, 1);
  }

  /** <psi|operator|psi>. `single` takes the part of the couplings in 32 bits. */
  mean(state: TrainState, time: number, single = false): Complex {
    const { train } = state;
    let total = ZERO;
    const add = (term: Pick<Term, "coefficient" | "clock">, value: () => Complex): void => {
      total = plus(total, times(coefficientAt(term, time), scope(value)));
    };
    state.visitModes(
      this.order.filter((mode) => this.own[mode].length > 0),
      (mode, centre) => {
        const columns = centre.unfold(1).transpose();
        for (const term of this.own[mode])
          add(term, () => columns.overlap(applyFactor(this.model.space.matrix(term.factors[0]), columns)));
      },
    );
    for (const [clock, values] of this.functions)
      add({ coefficient: ONE, clock }, () => means({ train: values, matrixAt: this.matrixAt }, train, single)[0]);
    for (const term of this.#kinetic) {
      add(term, () => {
        const image = [...train];
        for (const factor of term.factors)
          image[this.#sites[factor.mode]] = this.#applied(factor, train[this.#sites[factor.mode]]);
        const site = this.matrixAt as number;
        if (term.states) image[site] = multiplyLeg(term.states, train[site], 1);
        return inner(train, image);
      });
    }
    return total;
  }
}
