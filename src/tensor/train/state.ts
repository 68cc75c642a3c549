// A wave function as a centred train, with one mode at each site.

import type { Complex } from "../../../bindings/complex.ts";
import { diagonalMatrix, hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { type Product, vanishingStart } from "../../model/start.ts";
import type { Network } from "../network.ts";
import type { Wavefunction } from "../wavefunction.ts";
import { wholeStart } from "../whole-start.ts";
import { round } from "./round.ts";
import { sumOfProducts } from "./sum-of-products.ts";
import { absorbed, inner, kept, release, type Train, tall } from "./train.ts";

const layoutOf = (order: readonly number[]): number[][] => order.map((mode, site) => [-1 - site, mode, -2 - site]);

/** Shows, for ascending sites of a centred train, a core that has the site's reduced density. */
function visitSites(train: Train, sites: readonly number[], visit: (site: number, centre: Tensor) => void): void {
  scope(() => {
    /** Any root of the density matrix of the bond. */
    let root = Tensor.identity(1);
    for (let site = 0, next = 0; next < sites.length; site++) {
      root = scope(() => {
        const centre = absorbed(root, train[site]);
        if (sites[next] === site) visit(sites[next++], centre);
        if (next === sites.length) return root;
        const { values, vectors } = hermitianEigen(multiply(tall(centre), tall(centre), "adjoint"));
        const roots = values.map((value) => Math.sqrt(Math.max(0, value)));
        return multiply(diagonalMatrix(Tensor.from([roots.length], roots)), vectors, "plain", "adjoint");
      });
    }
  });
}

/** For ascending sites of a centred train, the squared norm at each point. */
export function weightsOf(train: Train, sites: readonly number[]): number[][] {
  const weights: number[][] = [];
  visitSites(train, sites, (_, centre) => weights.push(centre.weights(1)));
  return weights;
}

export class TrainState implements Wavefunction {
  train: Train;

  /** It takes the train over. `order` is the mode at each site. */
  constructor(
    readonly order: readonly number[],
    train: Train,
  ) {
    this.train = kept(train);
  }

  /** Normalised. */
  static fromProducts(order: readonly number[], products: readonly Product[]): TrainState {
    return scope(() => {
      const terms = products.map(({ weight, functions }) => ({
        coefficient: weight,
        factors: order.map((mode, site) => [site, functions[mode]] as const),
      }));
      const whole = wholeStart(products);
      const exact =
        whole?.tensorsOn(layoutOf(order), 2) ??
        sumOfProducts(
          order.map((mode) => products[0].functions[mode]),
          terms,
        );
      const train = round(exact, { relative: 1e-13 }).train.map((core) => core.copy(2));
      const norm = train[0].norm();
      const most = products.reduce((all, { weight }) => Math.max(all, Math.abs(weight.re), Math.abs(weight.im)), 0);
      if (!whole && !(norm > 1e-13 * most)) throw vanishingStart();
      if (!whole) train[0].scale(1 / norm);
      return new TrainState(order, train);
    });
  }

  copy(): TrainState {
    return new TrainState(
      this.order,
      this.train.map((core) => core.copy()),
    );
  }

  carry(carry: Carry): void {
    this.train = carry("train", this.train);
  }

  free(): void {
    release(this.train);
  }

  overlap(ket: TrainState, conjugated: boolean): Complex {
    return inner(this.train, ket.train, conjugated);
  }

  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void {
    const wanted = new Set(modes);
    const sites = this.order.flatMap((mode, site) => (wanted.has(mode) ? site : []));
    visitSites(this.train, sites, (site, centre) => visit(this.order[site], centre, 1));
  }

  network(): Network {
    return layoutOf(this.order).map((legs, site) => ({
      legs,
      tensor: this.train[site],
      toward: site > 0 ? legs[0] : undefined,
    }));
  }
}
