// Watson's kinetic energy at the points of a grid, with the inverse inertia unexpanded.

import { multiply } from "../../../bindings/linalg.ts";
import { inverseInertiaAt } from "../../../bindings/metric.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { AXES, toTensor } from "../../model/molecule/geometry.ts";
import type { Rotor } from "../../model/molecule/normal-modes.ts";
import { momentumSlopes } from "../../model/molecule/watson.ts";
import type { Coordinates } from "./fields.ts";
import type { Source } from "./settings.ts";

export function rectilinear({ molecule, potential, watsonTerms: { coriolis, watson } }: Source): Coordinates {
  const { frequencies } = molecule;
  const rotor = molecule.rotor as Required<Rotor>;
  const momenta = momentumSlopes(rotor, frequencies);
  const slopes = rotor.inertiaDerivatives.map((matrix, mode) =>
    matrix.flat().map((x) => (0.5 * x) / Math.sqrt(frequencies[mode])),
  );
  const terms = [
    potential.description,
    ...(coriolis ? ["the Coriolis term"] : []),
    ...(watson ? ["the Watson term"] : []),
  ];
  return {
    description: `Included: ${terms.join(", ")}. The inverse inertia is unexpanded.`,
    frequencies,
    derivatives: AXES.map((a) =>
      momenta.flatMap((axes, by) =>
        axes[a].flatMap((coefficient, times) => (coefficient ? { coefficient, by, times } : [])),
      ),
    ),
    varying: coriolis ? 3 : 0,
    reach: 2,
    eckart: true,
    singular: true,
    sample(q) {
      const mu = inverseInertiaAt(toTensor(rotor.inertia), toTensor(slopes), q);
      const trace = multiply(Tensor.from([1, 9], [1, 0, 0, 0, 1, 0, 0, 0, 1]), mu);
      return { q, metric: mu, c: mu.copy().scale(-1), gamma: mu, ...(watson && { extra: trace.scale(-1 / 8) }) };
    },
  };
}
