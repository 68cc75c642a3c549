// The train of a potential that is no product: by SVD where its grid is small, and else by cross approximation.

import { complex } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { type Axis, axisOf, sampleOnGrid } from "../../model/diagonal.ts";
import { hasRealConstants } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import type { Piece } from "../fit/pieces.ts";
import { startDensity } from "../fit/settings.ts";
import { type BlackBox, type Cross, cross } from "./cross.ts";
import { type Accuracy, decomposed } from "./round.ts";
import { sum } from "./train.ts";

interface PotentialTrain extends Pick<Cross, "train" | "largest"> {
  /** If so, `largest` holds only for the points that were tried. */
  sampled: boolean;
}

const MOST_DENSE_POINTS = 1 << 18;

export const sampledRemark = (error: number): string =>
  `The cross approximation of the potential is within ${error.toPrecision(2)} au at the points where it was tried. A feature that none of them touches would be missed.`;

/** Half the start's density and half an even one: it covers the grid, and does not lose the start in many modes. */
export const broadDensity = (model: Model, mode: number): number[] =>
  startDensity(model, mode).map((value, _, all) => (value + 1 / all.length) / 2);

/** Where the potential is tried, beside the whole grid. */
export const focusOf = (model: Model, modes: readonly number[]): number[][][] =>
  [startDensity, broadDensity].map((density) => modes.map((mode) => density(model, mode)));

/** The real or the imaginary part of a piece, with its modes in the given order. */
export const boxOf =
  ({ space }: Model, piece: Piece, modes: readonly number[], part: "re" | "im"): BlackBox =>
  (points) =>
    scope(() => {
      const axis: Axis = new Map(
        modes.map((mode, site) => {
          const grid = space.modes[mode].basis.points;
          return [mode, Array.from(points[site], (index) => grid[index])];
        }),
      );
      const values = sampleOnGrid(space, piece.formula, [axis], piece.place);
      return part === "re" ? values.copy(1) : values.imaginaryPart();
    });

/** The accuracy is that of each value. */
export function potentialTrain(model: Model, piece: Piece, modes: readonly number[], goal: Accuracy): PotentialTrain {
  const { space } = model;
  const sizes = modes.map((mode) => space.modes[mode].basis.size);
  const crossOf = (part: "re" | "im"): Cross =>
    cross(sizes, boxOf(model, piece, modes, part), { ...goal, focus: focusOf(model, modes) });
  return scope(() => {
    if (product(sizes) <= MOST_DENSE_POINTS) {
      const axes = modes.map((mode) => axisOf(space, mode));
      const values = sampleOnGrid(space, piece.formula, axes, piece.place);
      const absolute = Math.max(goal.absolute ?? 0, (goal.relative ?? 0) * values.largest());
      const { train, error } = decomposed(values, { absolute, relative: 1e-15 });
      return { train, largest: error, sampled: false };
    }
    const re = crossOf("re");
    if (hasRealConstants(piece.formula)) return { train: re.train, largest: re.largest, sampled: true };
    const im = crossOf("im");
    return { train: sum(re.train, im.train, complex(0, 1)), largest: re.largest + im.largest, sampled: true };
  });
}

/** A train on some of the sites, ascending, as one on all. The others get their vectors of `fillers`. */
export function embedded(cores: readonly Tensor[], sites: readonly number[], fillers: readonly Tensor[]): Tensor[] {
  let rank = 1;
  return fillers.map((filler, site) => {
    const core = cores[sites.indexOf(site)];
    if (core) {
      rank = core.shape[2];
      return core.copy();
    }
    const passing = Tensor.zeros([rank, filler.size, rank], filler.planes);
    const [source, target] = [filler.block.doubles, passing.block.doubles];
    source.forEach((value, at) => {
      const first = at < filler.size ? at * rank : passing.size + (at - filler.size) * rank;
      for (let bond = 0; bond < rank; bond++) target[first + bond * (filler.size * rank + 1)] = value;
    });
    return passing;
  });
}
