// Rounding takes most from the electronic state whose part is the most entangled, and over many steps that would bias
// the populations. So each state gets back what it has lost, as the unrounded product would have had it.

import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { type Multiplier, roundedProduct } from "../../tensor/train/product.ts";
import { centred, type Measure, rankFor, round } from "../../tensor/train/round.ts";
import { type Train, weightedCore } from "../../tensor/train/train.ts";

/** The projectors have a core with the cube of this many points. */
export const MOST_RESTORED_STATES = 8;

/** For each state s, the matrix conj(U[s, a]) U[s, b] at each point. Its mean is the state's population after U. */
export function projectorsAfter(
  { train, matrixAt }: Required<Multiplier>,
  measure: Measure,
  { error, mostRank }: { error: number; mostRank: number },
): Train {
  return scope(() => {
    const core = train[matrixAt];
    const side = Math.round(Math.sqrt(core.shape[1]));
    const spread = (column: (a: number, b: number) => number): Train => {
      const slices = Array.from({ length: side * side * side }, (_, at) => {
        const row = Math.floor(at / (side * side));
        return core.slice(1, row * side + column(Math.floor(at / side) % side, at % side), 1);
      });
      return train.with(matrixAt, Tensor.join(1, slices));
    };
    const wider = measure.with(matrixAt, new Array<number>(side * side * side).fill(1 / (side * side)));
    const [bra, ket] = [spread((a) => a), spread((_, b) => b)].map((factor) => round(wider.weighted(factor), {}).train);
    const product = roundedProduct({ train: wider.unweighted(bra).map((part) => part.conjugate()) }, ket, {
      rank: (values) => rankFor(values, { relative: error }, train.length - 1),
      resolution: error / Math.sqrt(train.length),
      mostRank,
      normalised: true,
      key: 0,
    });
    return wider.unweighted(product.train);
  });
}

/** Centred, with the states' weights raised from `found` toward `due`. None is more than doubled, lest noise be raised. */
export function restored(train: Train, site: number, found: readonly number[], due: readonly number[]): Train {
  const factors = found.map((weight, state) => Math.sqrt(Math.max(1, Math.min(2, due[state] / weight || 1))));
  return scope(() => centred(train.with(site, weightedCore(train[site], Tensor.from([factors.length], factors)))));
}
