// The two starts of a kick, with opposite signs. Half the difference of their dipoles has no term of even order in the
// strength k. For a method that converges to the linear Schrodinger equation, the starts (1 -+ i k mu) psi give no
// term beyond the first either, so k is made as large as psi itself, and no error of the method is magnified by 1 / k.

import { type Complex, complex } from "../../../bindings/complex.ts";
import { phase } from "../../../bindings/elementary.ts";
import { hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import type { Product } from "../../model/start.ts";
import type { Network } from "../../tensor/network.ts";
import { summed } from "../../tensor/reshape.ts";
import { applied, restartNetwork, startFrom } from "../../tensor/stored-start.ts";

export interface Kicked {
  /** Normalised. It is kept. */
  start(sign: number): readonly Product[];
  /** Turns half the difference of the dipoles into the response. For the large kick it is twice the dipole's spread. */
  scale: number;
}

/** The start on a chain of sites, normalised. */
export function startNetwork({ space, job, start }: Model): Network {
  if (job.restart) return restartNetwork(space, job);
  const chain = (functions: readonly Tensor[]): Network =>
    functions.map((values, mode) => {
      const legs = [-mode, mode, -mode - 1].filter(
        (_, leg) => (leg > 0 || mode > 0) && (leg < 2 || mode < functions.length - 1),
      );
      return { legs, tensor: values.copy().reshape(...legs.map((leg) => (leg < 0 ? 1 : values.size))) };
    });
  const network = summed(
    start.map(({ weight, functions }) => () => ({ weight, network: chain(functions) })),
  );
  network[0].tensor.scale(1 / network[0].tensor.norm());
  return network;
}

/** `state` must outlive the result. `excited` is what the kick adds to it, normalised. */
export function linearKick({ space }: Model, dipole: Operator, state: Network): Kicked & { excited(): Product[] } {
  const image = summed(
    dipole.map((term) => () => ({ weight: term.coefficient, network: applied(space, term, state) })),
  );
  for (const { tensor } of image) tensor.keep();
  const mixed = (own: Complex, other: Complex): Network =>
    summed([() => ({ weight: own, network: state }), () => ({ weight: other, network: image })]);
  const norm = (own: number, other: number): number =>
    scope(() => mixed(complex(own), complex(other))[0].tensor.norm());
  const size = image[0]?.tensor.norm();
  if (!(size > 0)) throw new InputError("The dipole gives zero on the start.", "kick.dipole");
  const [plus, minus] = [norm(size, 1), norm(size, -1)];
  const mean = ((plus - minus) * (plus + minus)) / (4 * size);
  const spread = norm(-mean, 1);
  if (!(spread > 1e-7 * size))
    throw new InputError("The start is an eigenstate of the dipole, so a kick does nothing to it.", "kick.dipole");
  const startOf = (own: Complex, other: Complex): Product[] => {
    const network = mixed(own, other);
    network[0].tensor.scale(1 / network[0].tensor.norm());
    for (const { tensor } of network) tensor.keep();
    return [startFrom(network)];
  };
  return {
    start: (sign) => startOf(complex(1, (sign * mean) / spread), complex(0, -sign / spread)),
    excited: () => startOf(complex(-mean), complex(1)),
    scale: 2 * spread,
  };
}

/** exp(-+ i k mu) itself, for a dipole that is a sum of terms on one mode each. It leaves a product a product. */
export function productKick({ space, start }: Model, dipole: Operator, strength: number): Kicked {
  const turned = (values: Tensor, mode: number, sign: number): Tensor => {
    const terms = dipole.filter(({ factors }) => factors[0]?.mode === mode);
    if (terms.length === 0) return values;
    return scope(() => {
      const matrix = Tensor.zeros([values.size, values.size], 2);
      for (const { coefficient, factors } of terms)
        matrix.add(denseMatrix(space.matrix(factors[0])), coefficient.re, coefficient.im);
      const { values: dipoles, vectors } = hermitianEigen(matrix);
      const turns = dipoles.map((value) => phase(-sign * strength * value));
      const [re, im] = (["re", "im"] as const).map((part) => turns.map((turn) => turn[part]));
      const parts = multiply(vectors, values.reshape(values.size, 1), "adjoint");
      return multiply(vectors, multiplyEntries(parts, Tensor.from([values.size, 1], re, im)))
        .reshape(values.size)
        .keep();
    });
  };
  return {
    start: (sign) =>
      start.map(({ weight, functions }) => ({
        weight,
        functions: functions.map((values, mode) => turned(values, mode, sign)),
      })),
    scale: 1 / strength,
  };
}
