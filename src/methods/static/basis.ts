// A fixed set of product functions on some modes, times the whole grid of the others, made orthonormal. The functions
// live on the model's own grids, so the method is variational within the very model that the exact methods solve.

import { ONE } from "../../../bindings/complex.ts";
import { addEntrywise, orthogonalised } from "../../../bindings/gram.ts";
import { multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { outerProduct } from "../../model/diagonal.ts";
import { applyFactor } from "../../model/matrices.ts";
import type { ModeFactor, Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import type { Product } from "../../model/start.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import { elementsOf, type Functions, freeImages, imagesOf, probed } from "./elements.ts";

export interface ProductSet {
  /** Ascending. */
  modes: readonly number[];
  /** Each member of the set is the sum of its products in all of these. They are kept. */
  variants: readonly Functions[];
}

/** A sum of `whole` x `matrix`: on the grid of the other modes, and on the orthonormal functions. */
export type BasisOperator = readonly { whole: Tensor; matrix: Tensor }[];

/** A calculation that pauses, and must keep what it holds across a pause. */
export type Work<Value> = Generator<undefined, Value>;

/** A function with less of its squared norm outside the others is left out. Rounding errors grow as its inverse. */
const INDEPENDENT = 1e-9;
/** The side of a block of elements: a few of them stay in cache. */
const TILE = 128;

const IDENTITY: Operator = [{ coefficient: ONE, factors: [], place: { path: "" } }];

const tilesOf = (count: number): [first: number, count: number][] =>
  Array.from({ length: Math.ceil(count / TILE) }, (_, tile) => [tile * TILE, Math.min(TILE, count - tile * TILE)]);

const cut = (functions: Functions, [first, count]: [number, number]): Functions =>
  functions.map((columns) => columns.slice(1, first, count));

function joined(leg: number, parts: readonly Tensor[]): Tensor {
  const whole = Tensor.join(leg, parts).keep();
  for (const part of parts) part.free();
  return whole;
}

/** The operator between the members of the set, with `finish` applied to each block of columns. It is kept. */
export function* matrixIn(
  space: Space,
  { modes, variants }: ProductSet,
  operator: Operator,
  finish = (columns: Tensor): Tensor => columns,
): Work<Tensor> {
  const tiles = tilesOf(variants[0][0].shape[1]);
  const blocks: Tensor[] = [];
  for (const columns of tiles) {
    const sums = tiles.map(([, rows]) => Tensor.zeros([rows, columns[1]], variants[0][0].planes).keep());
    for (const variant of variants) {
      const kets = cut(variant, columns).map((own) => own.keep());
      const images = scope(() => imagesOf(space, operator, modes, kets));
      for (const [index, rows] of tiles.entries()) {
        for (const other of variants) scope(() => void sums[index].add(elementsOf(cut(other, rows), kets, images)));
        yield;
      }
      freeImages(images, kets);
      for (const ket of kets) ket.free();
    }
    const block = joined(0, sums);
    blocks.push(finish(block).keep());
    if (blocks.at(-1) !== block) block.free();
  }
  return joined(1, blocks);
}

/** Its vectors are [point of the other modes, orthonormal function]. */
export class StaticBasis {
  readonly rank: number;
  /** The modes that keep their whole grids, and its number of points. The electronic one is the last. */
  readonly others: readonly number[];
  readonly points: number;

  private constructor(
    readonly space: Space,
    /** Of the independent members alone. */
    readonly set: ProductSet,
    readonly recipes: Tensor,
  ) {
    this.rank = recipes.shape[0];
    this.others = [...space.modes.keys()].filter((mode) => !set.modes.includes(mode));
    this.points = product(this.others.map((mode) => space.modes[mode].basis.size));
  }

  static *of(space: Space, set: ProductSet): Work<StaticBasis> {
    const overlaps = yield* matrixIn(space, set, IDENTITY);
    const { chosen, recipes } = yield* orthogonalised(overlaps, INDEPENDENT);
    overlaps.free();
    const picked = (columns: Tensor): Tensor =>
      scope(() =>
        Tensor.join(
          1,
          chosen.map((member) => columns.slice(1, member, 1)),
        ).keep(),
      );
    return new StaticBasis(space, { ...set, variants: set.variants.map((own) => own.map(picked)) }, recipes);
  }

  #whole(factors: readonly ModeFactor[]): Tensor {
    const sizes = this.others.map((mode) => this.space.modes[mode].basis.size);
    return scope(() =>
      factors
        .reduce(
          (tensor, factor) => {
            const leg = this.others.indexOf(factor.mode);
            return applyFactor(this.space.matrix(factor), tensor.unfold(leg).transpose())
              .transpose()
              .fold(tensor.shape, leg);
          },
          Tensor.identity(this.points).reshape(...sizes, this.points),
        )
        .reshape(this.points, this.points),
    );
  }

  *operator(operator: Operator): Work<BasisOperator> {
    const outside = (factors: readonly ModeFactor[]): ModeFactor[] =>
      factors.filter(({ mode }) => this.others.includes(mode));
    const groups = new Map<string, Operator>();
    for (const term of operator) {
      const key = outside(term.factors)
        .map(({ mode, text }) => `${mode} ${text}`)
        .join();
      groups.set(key, [...(groups.get(key) ?? []), term]);
    }
    const parts: BasisOperator[number][] = [];
    for (const terms of groups.values())
      parts.push({ whole: this.#whole(outside(terms[0].factors)).keep(), matrix: yield* this.#matrix(terms) });
    return parts;
  }

  *#matrix(terms: Operator): Work<Tensor> {
    const { recipes, rank } = this;
    if (terms.every(({ factors }) => factors.every(({ mode }) => this.others.includes(mode)))) {
      const [re, im] = (["re", "im"] as const).map((part) =>
        terms.reduce((sum, term) => sum + term.coefficient[part], 0),
      );
      return Tensor.identity(rank, rank, im ? 2 : 1)
        .scale(re, im)
        .keep();
    }
    const half = yield* matrixIn(this.space, this.set, terms, (columns) => multiply(recipes, columns, "conjugated"));
    const blocks: Tensor[] = [];
    for (const [first, count] of tilesOf(rank)) {
      // The recipes are triangular.
      const [own, used] = [recipes.slice(0, first, count).slice(1, 0, first + count), half.slice(1, 0, first + count)];
      blocks.push(multiply(used, own, "plain", "transposed").keep());
      yield;
    }
    half.free();
    return joined(1, blocks);
  }

  /** The operator on each row. */
  apply(operator: BasisOperator, rows: Tensor): Tensor {
    const given = rows.reshape(rows.shape[0], this.points, this.rank);
    const sum = Tensor.zeros(rows.shape, 2);
    for (const { whole, matrix } of operator)
      scope(() => void sum.add(multiplyLeg(matrix, multiplyLeg(whole, given, 1), 2)));
    return sum;
  }

  /** As one matrix, which is kept. The parts are freed. */
  dense(operator: BasisOperator): Tensor {
    const { points, rank } = this;
    const planes = operator.some(({ whole, matrix }) => whole.planes + matrix.planes > 2) ? 2 : 1;
    const block = (place: number): Tensor =>
      operator.reduce(
        (sum, { whole, matrix }) => sum.add(matrix, whole.at(place).re, whole.at(place).im),
        Tensor.zeros([rank, rank], planes),
      );
    const indices = Array.from({ length: points }, (_, index) => index);
    const rows = indices.map((row) =>
      joined(
        1,
        indices.map((column) => block(row * points + column)),
      ),
    );
    for (const { matrix } of operator) matrix.free();
    return joined(0, rows);
  }

  /** [1, vector]: the part that the basis holds of a sum of products, if that were normalised. */
  projected(start: readonly Product[]): Tensor {
    const { modes, variants } = this.set;
    const members = (mode: number): Tensor =>
      Tensor.join(
        1,
        start.map(({ functions }) => functions[mode].reshape(functions[mode].size, 1)),
      ).withPlanes(2);
    return scope(() => {
      const columns = this.space.modes.map((_, mode) => members(mode));
      const overlaps = (bras: Functions, kets: Functions): Tensor =>
        bras.map((bra, leg) => multiply(bra, kets[leg], "adjoint")).reduce((a, b) => addEntrywise(a, b));
      const [re, im] = (["re", "im"] as const).map((part) => start.map(({ weight }) => weight[part]));
      const weights = Tensor.from([start.length, 1], re, im);
      const norm = Math.sqrt(weights.overlap(multiply(overlaps(columns, columns), weights)).re);
      const rest = Tensor.join(
        1,
        start.map(({ weight, functions }) =>
          outerProduct(
            this.others.map((mode) => functions[mode]),
            weight,
          ).reshape(this.points, 1),
        ),
      );
      const shares = variants
        .map((variant) =>
          overlaps(
            variant,
            modes.map((mode) => columns[mode]),
          ),
        )
        .reduce((a, b) => a.add(b));
      const vector = multiply(rest, multiply(this.recipes, shares, "conjugated"), "plain", "transposed");
      return vector.scale(1 / norm).reshape(1, vector.size);
    });
  }

  /** By mode: the mean weight of the rows at the edges of its grid. */
  *edges(rows: Tensor): Work<EdgeWeight[]> {
    const { space, rank, set } = this;
    const count = rows.shape[0];
    const coefficients = multiply(rows.reshape(count * this.points, rank), this.recipes)
      .withPlanes(2)
      .keep();
    const rowsAt = (tensor: Tensor, indices: readonly number[]): Tensor =>
      Tensor.join(0, [Tensor.zeros([1, tensor.shape[1]], 1), ...indices.map((index) => tensor.slice(0, index, 1))]);
    const probes = set.modes.map((mode) => {
      const { basis } = space.modes[mode];
      return [
        (functions: Tensor): Tensor => rowsAt(functions, basis.edges.points),
        (functions: Tensor): Tensor => rowsAt(basis.toFunctions(functions, 0), basis.edges.functions),
      ];
    });
    const weights = space.modes.map(() => ({ position: 0, momentum: 0 }));
    for (const bras of tilesOf(rank)) {
      for (const kets of tilesOf(rank)) {
        const density = multiply(coefficients.slice(1, ...bras), coefficients.slice(1, ...kets), "adjoint");
        for (const [left, right] of set.variants.flatMap((own) => set.variants.map((other) => [own, other]))) {
          const found = scope(() => probed(cut(left, bras), cut(right, kets), density, probes));
          for (const [leg, [position, momentum]] of found.entries()) {
            weights[set.modes[leg]].position += position / count;
            weights[set.modes[leg]].momentum += momentum / count;
          }
        }
        yield;
      }
    }
    return weights;
  }
}
