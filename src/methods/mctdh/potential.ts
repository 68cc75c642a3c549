// TD-DVR and CDVR on an MCTDH state. A Hamiltonian keeps its potentials only if the job asks for one of them.

import type { Complex } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Model } from "../../model/model.ts";
import { type Action, type Leg, Quadrature, refusesQuadrature } from "../../tensor/fit/quadrature.ts";
import type { Layout } from "./layout.ts";
import type { MctdhState } from "./state.ts";

export const hasPotential = ({ hamiltonian }: Model): boolean => hamiltonian.some((term) => term.potential);

const legsOf = (layout: Layout): Leg[] => layout.onLegs<Leg>(layout.groups, { modes: [], primitive: true });

export function refusesMovingGrid(model: Model, layout: Layout): string | undefined {
  const { fit, mctdh } = model.job;
  if (layout.sets > 1) return `use ${fit?.method} with a set of functions for each electronic state`;
  if ((mctdh?.integrator ?? "vmf") !== "vmf")
    return `use ${fit?.method} with the integrator ${mctdh?.integrator}; it needs vmf`;
  return refusesQuadrature(model, legsOf(layout));
}

export function movingGridBytes(model: Model, layout: Layout): number {
  return hasPotential(model) ? Quadrature.bytes(model.space, legsOf(layout), layout.shape(0)) : 0;
}

export class MovingGrid {
  readonly #quadrature: Quadrature;

  constructor(model: Model, layout: Layout) {
    this.#quadrature = new Quadrature(model, legsOf(layout));
  }

  act({ layout, cores, functions }: MctdhState, time: number): Action {
    return this.#quadrature.act(time, cores[0], layout.onLegs(functions, undefined));
  }

  expectation(state: MctdhState, time: number): Complex {
    return scope(() => state.cores[0].overlap(this.act(state, time).image));
  }
}
