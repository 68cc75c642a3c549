// Rounding by QR and SVD (Oseledets, SIAM J. Sci. Comput. 33, 2295 (2011), algorithms 1 and 2).
// A train is "centred" if all cores but the first are isometries toward it. The first then holds the norm.

import { multiply, qr, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { absorbed, mirrored, type Train, tall, weightedCore } from "./train.ts";

export interface Rounded {
  /** Centred. */
  train: Train;
  /** The norm of what was cut off. The cuts are orthogonal to each other, so it is the true error. */
  error: number;
}

/** The error may be the larger of `absolute` and `relative` times the norm. `mostRank` overrules both. */
export interface Accuracy {
  absolute?: number;
  relative?: number;
  mostRank?: number;
  /** Up to this rank a bond is cut only where that is a thousand times within the error. */
  cheapRank?: number;
}

export const reversed = (train: Train): Train => train.map(mirrored).reverse();

/** The sum of the squares from `first` on. */
export const tailOf = (values: readonly number[], first = 0): number =>
  values.slice(first).reduceRight((total, value) => total + value * value, 0);

/** How many of a bond's descending singular values to keep, if `bonds` bonds share the error. */
export function rankFor(values: readonly number[], accuracy: Accuracy, bonds: number): number {
  const { absolute = 0, relative = 0, mostRank = Infinity, cheapRank } = accuracy;
  if (cheapRank) {
    const finer = { absolute: absolute / 1000, relative: relative / 1000, mostRank: Math.min(mostRank, cheapRank) };
    return Math.max(rankFor(values, finer, bonds), rankFor(values, { absolute, relative, mostRank }, bonds));
  }
  // In units of the largest value, lest the squares overflow or vanish.
  const parts = values.map((value) => value / values[0] || 0);
  const allowed = Math.max(absolute / values[0] || 0, relative * Math.sqrt(tailOf(parts)));
  let [rank, left] = [parts.length, (allowed * allowed) / bonds];
  for (; rank > 1 && parts[rank - 1] * parts[rank - 1] <= left; rank--) left -= parts[rank - 1] * parts[rank - 1];
  return Math.min(rank, mostRank);
}

type Split = (matrix: Tensor) => { q: Tensor; r: Tensor };

/** Moves the centre from the first core to the last. */
function swept(train: Train, split: Split): Train {
  return scope(() => {
    let carried = Tensor.identity(1);
    return train.map((given, site) => {
      const [core, rest] = scope(() => {
        const centre = absorbed(carried, given);
        if (site === train.length - 1) return [centre, carried];
        const { q, r } = split(tall(centre));
        return [q.reshape(...centre.shape.with(2, q.shape[1])), r];
      });
      carried = rest;
      return core;
    });
  });
}

export const centred = (train: Train): Train => scope(() => reversed(swept(reversed(train), qr)));

/** Cuts by SVD, and tells the norm of all that it has cut. */
function cutter(accuracy: Accuracy, bonds: number): { split: Split; error(): number } {
  const cuts: number[] = [];
  return {
    split(matrix) {
      const { u, values } = svd(matrix);
      const q = u.slice(1, 0, rankFor(values, accuracy, bonds));
      cuts.push(...values.slice(q.shape[1]));
      return { q, r: multiply(q, matrix, "adjoint") };
    },
    error() {
      const most = cuts.reduce((a, b) => Math.max(a, b), 0);
      return most && most * Math.sqrt(tailOf(cuts.map((value) => value / most)));
    },
  };
}

export function round(train: Train, accuracy: Accuracy): Rounded {
  const { split, error } = cutter(accuracy, train.length - 1);
  return { train: scope(() => reversed(swept(reversed(swept(train, qr)), split))), error: error() };
}

/** The train of a whole tensor. */
export function decomposed(tensor: Tensor, accuracy: Accuracy): Rounded {
  const { split, error } = cutter(accuracy, tensor.shape.length - 1);
  const train = scope(() => {
    let rest = tensor.reshape(1, tensor.size);
    const cores = tensor.shape.map((points, site) => {
      const rows = rest.shape[0] * points;
      if (site === tensor.shape.length - 1) return rest.reshape(rest.shape[0], points, 1);
      const { q, r } = scope(() => split(rest.reshape(rows, rest.size / rows)));
      rest = r;
      return q.reshape(rows / points, points, q.shape[1]);
    });
    return centred(cores);
  });
  return { train, error: error() };
}

/** A product of positive, normalised densities. The norm of a weighted function is its root mean square. */
export class Measure {
  constructor(readonly densities: readonly (readonly number[])[]) {}

  with(site: number, density: readonly number[]): Measure {
    return new Measure(this.densities.with(site, density));
  }

  weighted(train: Train): Train {
    return this.#times(train, Math.sqrt);
  }

  unweighted(train: Train): Train {
    return this.#times(train, (value) => 1 / Math.sqrt(value));
  }

  #times(train: Train, factor: (density: number) => number): Train {
    return train.map((core, site) =>
      scope(() => weightedCore(core, Tensor.from([core.shape[1]], this.densities[site].map(factor)))),
    );
  }
}
