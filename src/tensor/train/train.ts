// Tensor trains, and their exact arithmetic (Oseledets, SIAM J. Sci. Comput. 33, 2295 (2011), section 4).
// Nothing here changes its arguments, and no result shares a core with them.

import { type Complex, ONE } from "../../../bindings/complex.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { pickSlices, productCore } from "../../../bindings/train.ts";

/** Cores with the legs left bond, point, right bond. The outermost bonds have size 1. */
export type Train = readonly Tensor[];

export const sizesOf = (train: Train): number[] => train.map(({ shape }) => shape[1]);

/** Of the inner bonds. */
export const ranksOf = (train: Train): number[] => train.slice(1).map(({ shape }) => shape[0]);

export const largestRank = (train: Train): number => train.reduce((most, { shape }) => Math.max(most, shape[0]), 1);

/** A core as a matrix with a column for each value of its right bond. */
export const tall = (core: Tensor): Tensor => core.reshape(core.size / core.shape[2], core.shape[2]);

/** A core as a matrix with a row for each value of its left bond. */
export const wide = (core: Tensor): Tensor => core.reshape(core.shape[0], core.size / core.shape[0]);

/** The matrix times the core, on its left bond. */
export const absorbed = (matrix: Tensor, core: Tensor): Tensor =>
  multiply(matrix, wide(core)).reshape(matrix.shape[0], core.shape[1], core.shape[2]);

/** With its bonds exchanged. */
export function mirrored(core: Tensor): Tensor {
  const [left, points, right] = core.shape;
  return scope(() =>
    core
      .unfold(1)
      .reshape(left, right * points)
      .transpose()
      .reshape(right, points, left),
  );
}

/** A core times a value for each point. */
export function weightedCore(core: Tensor, values: Tensor): Tensor {
  const [left] = core.shape;
  return scope(() =>
    productCore(Tensor.identity(left), values.reshape(1, values.size, 1), core).reshape(...core.shape),
  );
}

/** The train of rank one with these factors. */
export const outer = (vectors: readonly Tensor[]): Train =>
  vectors.map((vector) => vector.copy().reshape(1, vector.size, 1));

export function scaled(train: Train, { re, im }: Complex): Train {
  return train.map((core, site) => (site > 0 ? core.copy() : core.copy(im === 0 ? core.planes : 2).scale(re, im)));
}

/** a + factor b. The ranks add. */
export function sum(a: Train, b: Train, factor: Complex = ONE): Train {
  return scope(() =>
    scaled(b, factor).map((second, site) => {
      const first = a[site];
      const [isFirst, isLast] = [site === 0, site === a.length - 1];
      if (isFirst && isLast) return first.copy(first.planes === 2 ? 2 : second.planes).add(second);
      if (isFirst || isLast) return Tensor.join(isFirst ? 2 : 0, [first, second]);
      return scope(() => {
        const below = Tensor.zeros(second.shape.with(2, first.shape[2]), 1);
        const upper = first.slice(2, 0, first.shape[2] + second.shape[2]);
        return Tensor.join(0, [upper, Tensor.join(2, [below, second])]);
      });
    }),
  );
}

/** The last of a chain of tensors, each made from the one before, which is then freed. */
export function chained<Item>(
  items: readonly Item[],
  first: () => Tensor,
  next: (before: Tensor, item: Item, index: number) => Tensor,
): Tensor {
  return scope(() =>
    items.reduce((before: Tensor, item, index) => {
      const after = scope(() => next(before, item, index));
      before.free();
      return after;
    }, first()),
  );
}

const unit = (): Tensor => Tensor.identity(1);

/** <a|b>, or without the conjugate the plain sum of products. */
export function inner(a: Train, b: Train, conjugated = true): Complex {
  const form = conjugated ? "adjoint" : "transposed";
  return scope(() =>
    chained(a, unit, (overlap, core, site) => multiply(tall(core), tall(absorbed(overlap, b[site])), form)).at(0),
  );
}

/** All entries, with the last index running fastest. */
export function dense(train: Train): Tensor {
  return chained(train, unit, (rows, core) => tall(absorbed(rows, core))).reshape(...sizesOf(train));
}

/** Many points of a grid: for each site, the index of each point. */
export type Points = readonly Int32Array[];

export function entries(train: Train, points: Points): Tensor {
  const count = points[0].length;
  const ones = (): Tensor => Tensor.ones([count, 1]);
  return chained(train, ones, (vectors, core, site) => pickSlices(vectors, core, points[site])).reshape(count);
}

/** Points drawn from a product of densities, which need not be normalised. The same key gives the same points. */
export function drawn(densities: readonly (readonly number[])[], count: number, key: number): Points {
  return scope(() => {
    const random = Tensor.random([densities.length, count], 1, key).re;
    return densities.map((density, site) => {
      let total = 0;
      const sums = density.map((value) => {
        total += value;
        return total;
      });
      return Int32Array.from(random.subarray(site * count, (site + 1) * count), (value) => {
        let [low, high] = [0, sums.length - 1];
        while (low < high) {
          const middle = (low + high) >> 1;
          if (sums[middle] > (total * (value + 1)) / 2) high = middle;
          else low = middle + 1;
        }
        return low;
      });
    });
  });
}

export const uniform = (size: number): number[] => new Array<number>(size).fill(1 / size);

export const kept = (train: Train): Train => train.map((core) => core.keep());

export function release(train: Train): void {
  for (const core of train) core.free();
}
