// The matrix of an operator between levels that were found by configuration interaction.

import { Configurations } from "../../../bindings/configurations.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Operator } from "../../model/operator.ts";
import { betweenFunctions, freeFactors, type ModalOperator } from "./modal-operator.ts";
import type { Modals } from "./modals.ts";
import { couplingsOf } from "./moves.ts";
import type { SolvedBlock } from "./report.ts";
import { joinRows } from "./truncation.ts";

/** An operator of a high degree is nearly dense, so only this many of its rows are held at a time. */
const ROWS_AT_ONCE = 1024;

/** Between the lowest `count` states of all the blocks, in their order. `sizes` counts the functions of each mode. */
export function betweenBlocks(
  operator: ModalOperator,
  sizes: readonly number[],
  blocks: readonly SolvedBlock[],
  count: number,
): Tensor {
  const places = blocks
    .flatMap((block) => block.energies.map((energy, state) => ({ block, state, energy })))
    .sort((a, b) => a.energy - b.energy)
    .slice(0, count);
  const modes = sizes.length;
  const all = new Configurations(modes, blocks.map(({ set }) => set.numbers).reduce(joinRows));
  const couplings = couplingsOf(
    operator,
    sizes.map((size) => new Array<number>(size).fill(0)),
  );
  const matrix = scope(() => {
    const columnsOf = (own: SolvedBlock): Tensor =>
      Tensor.join(
        1,
        places.map(({ block, state }) =>
          block === own ? own.vectors.slice(1, state, 1) : Tensor.zeros([own.set.count, 1], 1),
        ),
      );
    const vectors = scope(() => Tensor.join(0, blocks.map(columnsOf)));
    const sum = Tensor.zeros([count, count], 1);
    for (let first = 0; first < all.count; first += ROWS_AT_ONCE) {
      const rows = new Configurations(modes, all.numbers.subarray(first * modes, (first + ROWS_AT_ONCE) * modes));
      scope(() => {
        const images = Sparse.between(couplings, rows, all).times(vectors);
        sum.add(multiply(vectors.slice(0, first, rows.count), images, "transposed"));
      });
      rows.free();
    }
    return sum;
  });
  for (const used of [all, couplings]) used.free();
  return matrix;
}

/** The same for one of the model's operators. */
export function betweenLevels(
  modals: Modals,
  blocks: readonly SolvedBlock[],
  count: number,
  operator: Operator,
): Tensor {
  const modal = betweenFunctions(modals.space, operator, modals.functions);
  const matrix = betweenBlocks(modal, modals.sizes, blocks, count);
  freeFactors(modal);
  return matrix;
}
