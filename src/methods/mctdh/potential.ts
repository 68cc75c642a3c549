// Potentials that are no sums of products, by TD-DVR or CDVR. They need the variable mean field scheme.

import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { Quadrature, refusesQuadrature } from "../../tensor/fit/quadrature.ts";
import type { Layout } from "./layout.ts";
import type { MctdhState } from "./state.ts";

/** The potential times the core, and for each group its mean fields times the functions. */
export type Potential = (state: MctdhState, time: number) => { image: Tensor; meanFields: (Tensor | undefined)[] };

export function potentialOf(model: Model, layout: Layout): Potential | undefined {
  if (!model.hamiltonian.some((term) => term.potential)) return undefined;
  const legs = layout.onLegs<{ modes: readonly number[]; primitive: boolean }>(layout.groups, {
    modes: [],
    primitive: true,
  });
  const reason =
    layout.sets > 1 || layout.packets > 1
      ? `use ${model.job.fit?.method} with several sets or packets`
      : refusesQuadrature(model, legs);
  if (reason) throw new InputError(`The method mctdh cannot ${reason}.`, "fit.method");
  const quadrature = new Quadrature(model, legs);
  return ({ cores, functions, planes }, time) => {
    const { image, meanFields } = quadrature.act(
      time,
      cores[0],
      layout.onLegs<Tensor | undefined>(functions, undefined),
    );
    return {
      image: image.withPlanes(planes),
      meanFields: layout.groups.map(({ leg }) => meanFields[leg]?.withPlanes(planes)),
    };
  };
}
