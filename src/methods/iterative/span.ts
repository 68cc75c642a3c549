// The eigenstates of H in the span of some blocks. The paper diagonalises exp(-iHt) there, since its potential has no
// matrix elements between different functions. A sum of products has them, so H itself is used: the levels are then upper
// bounds, and none is known only modulo 2 pi / t. H is real, so the real and imaginary parts of a packet count as two.

import { hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { outerProduct } from "../../model/diagonal.ts";
import type { Model } from "../../model/model.ts";
import { scaleRows } from "../eigen/davidson.ts";
import { meanFieldLevels } from "../eigen/mean-field.ts";
import { lowestProducts } from "../eigen/separable.ts";
import { betweenPackets } from "../mctdh/between.ts";
import type { MctdhOperator } from "../mctdh/operator.ts";
import type { MctdhState } from "../mctdh/state.ts";
import { configurationLabel, leadingRows, mixtureLabel } from "../vibrations/labels.ts";

/** Of the largest: smaller eigenvalues of the overlap matrix would magnify rounding errors too much. */
const LEAST_OVERLAP = 1e-10;

/** A real operator between the real and then the imaginary parts of the packets. */
function betweenParts(operator: MctdhOperator | undefined, bra: MctdhState, ket: MctdhState): Tensor {
  return scope(() => {
    const [conjugated, plain] = [true, false].map((flag) => betweenPackets(operator, bra, ket, flag).scale(0.5));
    const [sum, difference] = [1, -1].map((sign) => plain.copy().add(conjugated, sign));
    return Tensor.join(0, [
      Tensor.join(1, [sum.copy(1), sum.imaginaryPart()]),
      Tensor.join(1, [difference.imaginaryPart(), difference.copy(1).scale(-1)]),
    ]);
  });
}

/** A matrix between all the blocks, from that without the last. `sign` is -1 for an antisymmetric operator. */
export function bordered(
  matrix: Tensor | undefined,
  operator: MctdhOperator | undefined,
  blocks: readonly MctdhState[],
  sign = 1,
): Tensor {
  return scope(() => {
    const column = Tensor.join(
      0,
      blocks.map((bra) => betweenParts(operator, bra, blocks[blocks.length - 1])),
    );
    if (!matrix) return column;
    const row = column.slice(0, 0, matrix.shape[0]).transpose().scale(sign);
    return Tensor.join(1, [Tensor.join(0, [matrix, row]), column]);
  });
}

/** Ascending, with their coefficients as columns. */
export function ritzStates(hamiltonian: Tensor, overlaps: Tensor): { values: number[]; vectors: Tensor } {
  return scope(() => {
    const gram = hermitianEigen(overlaps);
    const weights = gram.values.filter((weight) => weight > LEAST_OVERLAP * gram.values[gram.values.length - 1]);
    const basis = scaleRows(
      gram.vectors.slice(1, gram.values.length - weights.length, weights.length).transpose(),
      weights.map((weight) => 1 / Math.sqrt(weight)),
    );
    const { values, vectors } = hermitianEigen(multiply(basis, multiply(hamiltonian, basis, "plain", "transposed")));
    return { values, vectors: multiply(basis, vectors, "transposed") };
  });
}

/** For each column of coefficients, its leading products of the mean-field levels. */
export function labelsOf(model: Model, blocks: readonly MctdhState[], vectors: Tensor): string[] {
  const { groups, packets } = blocks[0].layout;
  const count = vectors.shape[1];
  return scope(() => {
    const levels = meanFieldLevels(model);
    const products = lowestProducts(levels, 2 * count + 16).map(({ numbers }) => numbers);
    const rows = products.map((numbers) =>
      scope(() => {
        const bras = groups.map(({ modes, points }) =>
          outerProduct(modes.map((mode) => (levels[mode].vectors as Tensor).slice(1, numbers[mode], 1))).reshape(
            1,
            points,
          ),
        );
        const parts = blocks.flatMap(({ cores, functions }) => {
          const amplitudes = groups.reduce(
            (core, { leg, primitive }, group) =>
              multiplyLeg(primitive ? bras[group] : multiply(bras[group], functions[group]), core, leg),
            cores[0],
          );
          return [amplitudes.copy(1), amplitudes.imaginaryPart()].map((part) => part.reshape(1, packets));
        });
        return Tensor.join(1, parts);
      }),
    );
    return leadingRows(multiply(Tensor.join(0, rows), vectors).re, count).map((pair) => {
      const [first, second] = pair.map(({ row, weight }) => ({
        label: configurationLabel(model.space, products[row]),
        weight,
      }));
      return mixtureLabel(first, second);
    });
  });
}
