// POTFIT without the full grid. Cross approximation gives the potential as a train, and the train its natural
// potentials. The terms are then found mode by mode: a product's weight bounds that of all the terms that begin with it.

import { multiply, multiplyLeg, qr, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { type BlackBox, type CrossGoal, cross } from "../train/cross.ts";
import { round } from "../train/round.ts";
import { absorbed, drawn, type Points, sizesOf, type Train, tall, uniform, wide } from "../train/train.ts";

/** The products of one more mode: each is an earlier product times a natural potential. */
export interface Level {
  parents: number[];
  potentials: number[];
}

export interface SparseFit {
  /** For each mode but the last: its natural potentials, as rows. */
  natural: Tensor[];
  levels: Level[];
  /** For each product of the last level, the function of the last mode, as a row. */
  contracted: Tensor;
  /** At the trial points. */
  largest: number;
  rms: number;
  evaluations: number;
}

/** The part of the tolerance for the train, and the rest is for the terms that are left out. */
const TRAIN_SHARE = 0.25;
const TRIAL_BLOCKS = 16;
const BLOCK = 128;
/** The cross approximation's own trials have small keys. */
const TRIAL_KEY = 1_000_000;

function rowsOf(matrix: Tensor, rows: ArrayLike<number>): Tensor {
  const [, width] = matrix.shape;
  const picked = Tensor.empty([rows.length, width], 1);
  const [source, target] = [matrix.re, picked.re];
  for (let at = 0; at < rows.length; at++)
    target.set(source.subarray(rows[at] * width, (rows[at] + 1) * width), at * width);
  return picked;
}

/** Of a centred train, but for the last site. */
function naturalPotentials(train: Train): Tensor[] {
  let carried = Tensor.identity(1);
  return train.slice(0, -1).map((core) => {
    const centre = absorbed(carried, core);
    const { u, values } = svd(centre.unfold(1).transpose());
    carried = qr(tall(centre)).r;
    return u.slice(1, 0, Math.max(1, values.filter((value) => value > 1e-15 * values[0]).length)).transpose();
  });
}

/** The products whose squared weight is above `least`, and their vectors on the last bond; undefined if too many. */
function pruned(cores: Train, least: number, most: number): { levels: Level[]; vectors: Tensor } | undefined {
  const levels: Level[] = [];
  let vectors = Tensor.identity(1);
  for (const core of cores) {
    const [level, [, order, right]]: [Level, readonly number[]] = [{ parents: [], potentials: [] }, core.shape];
    const parts: Tensor[] = [Tensor.zeros([0, right], 1)];
    for (let first = 0; first < vectors.shape[0] && level.parents.length <= most; first += BLOCK) {
      const count = Math.min(BLOCK, vectors.shape[0] - first);
      const part = scope(() => {
        const longer = multiply(vectors.slice(0, first, count), wide(core)).reshape(count * order, right);
        const rows = longer.weights(0).flatMap((weight, row) => (weight > least || first + row === 0 ? row : []));
        level.parents.push(...rows.map((row) => first + Math.floor(row / order)));
        level.potentials.push(...rows.map((row) => row % order));
        return rowsOf(longer, rows);
      });
      parts.push(part);
    }
    if (level.parents.length > most) return undefined;
    levels.push(level);
    vectors.free();
    vectors = Tensor.join(0, parts);
    for (const part of parts) part.free();
  }
  return { levels, vectors };
}

/** The sum of the terms at some points. `last` is the train's last core, as a matrix. */
function valuesOf(natural: Train, levels: readonly Level[], vectors: Tensor, last: Tensor, points: Points): Tensor {
  const atPoints = (matrix: Tensor, site: number): Tensor => rowsOf(matrix.transpose(), points[site]).transpose();
  let products = Tensor.ones([1, points[0].length]);
  levels.forEach(({ parents, potentials }, site) => {
    const before = products;
    products = scope(() => multiplyEntries(rowsOf(before, parents), rowsOf(atPoints(natural[site], site), potentials)));
    before.free();
  });
  const byBond = multiplyEntries(multiply(vectors, products, "transposed"), atPoints(last, levels.length));
  return multiply(Tensor.ones([1, last.shape[0]]), byBond);
}

/** Within `absolute` or `relative` at the trial points; or which limit that would pass. */
export function sparseFit(
  sizes: readonly number[],
  box: BlackBox,
  { absolute = 0, relative = 0, focus = [] }: CrossGoal,
  mostTerms: number,
): SparseFit | "rank" | "terms" {
  const found = cross(sizes, box, { absolute: TRAIN_SHARE * absolute, relative: TRAIN_SHARE * relative, focus });
  if (!found.converged) return "rank";
  const tolerance = Math.max(absolute, relative * found.scale, 4 * found.largest, 1e-13 * found.scale);
  // Each site is scaled so that norms are root mean squares, which cannot overflow.
  const roots = sizes.map(Math.sqrt);
  const { train } = round(
    found.train.map((core, site) => core.scale(1 / roots[site])),
    {},
  );
  const natural = naturalPotentials(train);
  const cores = natural.map((rows, site) => multiplyLeg(rows, train[site], 1));
  const last = wide(train[natural.length]).scale(roots[natural.length]);
  for (const [site, rows] of natural.entries()) rows.scale(roots[site]);
  const measures = [sizesOf(train).map(uniform), ...focus];
  const trials = Array.from({ length: TRIAL_BLOCKS * measures.length }, (_, block) => {
    const points = drawn(measures[block % measures.length], BLOCK, TRIAL_KEY + block);
    return { points, values: box(points) };
  });
  for (let least = tolerance / 2; least > 1e-6 * tolerance; least /= 2) {
    const fit = scope(() => {
      const terms = pruned(cores, least * least, mostTerms);
      if (!terms) return "terms";
      let [largest, squares] = [0, 0];
      for (const { points, values } of trials) {
        scope(() => {
          const errors = valuesOf(natural, terms.levels, terms.vectors, last, points).add(values, -1);
          [largest, squares] = [Math.max(largest, errors.largest()), squares + errors.overlap(errors).re];
        });
        if (largest > tolerance) return undefined;
      }
      const rms = Math.sqrt(squares / (trials.length * BLOCK));
      return { levels: terms.levels, contracted: multiply(terms.vectors, last), largest, rms };
    });
    if (fit === "terms") return fit;
    if (fit) return { ...fit, natural, evaluations: found.evaluations + trials.length * BLOCK };
  }
  return "rank";
}
