// `psitree/train`: tensor trains for other programs. Whatever is exported here stays. See docs/trains.md.

import { fourier } from "../../bindings/dvr.ts";
import { multiplyLeg } from "../../bindings/linalg.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import { cross as crossOf } from "../tensor/train/cross.ts";
import { accurateProduct } from "../tensor/train/product.ts";
import { centred, decomposed, round as roundCores } from "../tensor/train/round.ts";
import * as exact from "../tensor/train/train.ts";
import {
  type Accuracy,
  checkedAccuracy,
  checkShape,
  computed,
  coresOf,
  type Dense,
  denseOf,
  type Numbers,
  pairOf,
  type Train,
  tensorOf,
  trainOf,
} from "./data.ts";

export type { Accuracy, Dense, Train };

export interface Approximation extends Train {
  error: number;
}

export interface CrossApproximation extends Approximation {
  /** Whether `error`, the largest at some thousand new points, meets the accuracy. */
  converged: boolean;
  evaluations: number;
}

/** For one site: a matrix with a column for each point, a unitary Fourier transform, or nothing. */
export type Transform = Dense<Numbers> | "fourier" | "inverse-fourier" | null | undefined;

const MOST_ENTRIES = 1e8;

const approximation = ({ train, error }: { train: exact.Train; error: number }): Approximation => ({
  ...trainOf(train),
  error,
});

/** The train of a whole array. `error` is the norm of the difference. */
export const fromDense = (array: Dense<Numbers>, accuracy: Accuracy = {}): Promise<Approximation> =>
  computed(() => approximation(decomposed(tensorOf(array, "array"), checkedAccuracy(accuracy))));

export const toDense = (train: Train<Numbers>): Promise<Dense> =>
  computed(() => {
    const cores = coresOf(train, "train");
    const size = product(exact.sizesOf(cores));
    if (size > MOST_ENTRIES)
      throw new InputError(`${size.toPrecision(2)} entries are too many to write out. Ask for some with entries().`);
    return denseOf(exact.dense(cores));
  });

/** The values at some points, each a list of one index for each site. */
export const entries = (train: Train<Numbers>, points: readonly Numbers[]): Promise<Dense> =>
  computed(() => {
    const cores = coresOf(train, "train");
    const sizes = exact.sizesOf(cores);
    if (!Array.isArray(points)) throw new InputError("This must be a list of points.", "points");
    const isPoint = (point: Numbers): boolean =>
      point?.length === sizes.length &&
      sizes.every((size, site) => Number.isInteger(point[site]) && point[site] >= 0 && point[site] < size);
    const bad = points.findIndex((point) => !isPoint(point));
    if (bad >= 0) throw new InputError(`This is no point of the grid ${sizes.join(" x ")}.`, `points.${bad}`);
    const bySite = sizes.map((_, site) => Int32Array.from(points, (point) => point[site]));
    return denseOf(exact.entries(cores, bySite));
  });

/** With the least ranks that the accuracy allows each bond. `error` is the norm of the difference. */
export const round = (train: Train<Numbers>, accuracy: Accuracy = {}): Promise<Approximation> =>
  computed(() => approximation(roundCores(coresOf(train, "train"), checkedAccuracy(accuracy))));

/** a + factor b, exactly. The ranks add. */
export const add = (
  a: Train<Numbers>,
  b: Train<Numbers>,
  factor: number | { re: number; im: number } = 1,
): Promise<Train> =>
  computed(() => {
    const value = typeof factor === "number" ? { re: factor, im: 0 } : factor;
    if (!Number.isFinite(value?.re) || !Number.isFinite(value.im))
      throw new InputError("This must be a finite number, or { re, im }.", "factor");
    return trainOf(exact.sum(...pairOf(a, b), value));
  });

/** The elementwise product, rounded without being formed. `error` estimates the norm of the difference. */
export const multiply = (a: Train<Numbers>, b: Train<Numbers>, accuracy: Accuracy = {}): Promise<Approximation> =>
  computed(() => approximation(accurateProduct(...pairOf(a, b), checkedAccuracy(accuracy))));

/** The sum of conj(a) b over the grid. */
export const inner = (a: Train<Numbers>, b: Train<Numbers>): Promise<{ re: number; im: number }> =>
  computed(() => exact.inner(...pairOf(a, b)));

/** By QR, so that the norm of a small difference keeps its digits. */
export const norm = (train: Train<Numbers>): Promise<number> =>
  computed(() => {
    const [first] = centred(coresOf(train, "train"));
    const largest = first.largest();
    return largest && largest * first.scale(1 / largest).norm();
  });

/** One transform for each site. The ranks stay. */
export const transform = (train: Train<Numbers>, transforms: readonly Transform[]): Promise<Train> =>
  computed(() => {
    const cores = coresOf(train, "train");
    if (transforms?.length !== cores.length)
      throw new InputError(`Give one for each of the ${cores.length} sites, or null.`, "transforms");
    const changed = cores.map((core, site) => {
      const [given, size, path] = [transforms[site], core.shape[1], `transforms.${site}`];
      if (given === null || given === undefined) return core;
      if (given === "fourier" || given === "inverse-fourier")
        return fourier(core, 1, given !== "fourier").scale(1 / Math.sqrt(size));
      if (given.shape?.length !== 2 || given.shape[1] !== size)
        throw new InputError(`This must be "fourier", "inverse-fourier" or a matrix of ${size} columns.`, path);
      return multiplyLeg(tensorOf(given, path), core, 1);
    });
    return trainOf(changed);
  });

/** The train of a real function of the indices, from a few of its values. The accuracy is that of each value. */
export const cross = (
  shape: readonly number[],
  value: (point: number[]) => number,
  options: Accuracy & { seed?: number } = {},
): Promise<CrossApproximation> =>
  computed(() => {
    checkShape(shape, "shape");
    const [accuracy, { seed: key = 0 }] = [checkedAccuracy(options, ["seed"]), options];
    if (!Number.isInteger(key) || key < 0 || key >= 1e6)
      throw new InputError("This must be a whole number from 0 to 999,999.", "accuracy.seed");
    if (typeof value !== "function") throw new InputError("This must be a function of a list of indices.", "value");
    const box = (points: exact.Points): Tensor => {
      const values = Array.from(points[0], (_, at) => {
        const point = (): number[] => points.map((indices) => indices[at]);
        const found = value(point());
        if (!Number.isFinite(found))
          throw new InputError(`The function gave ${String(found)} at [${point().join(", ")}].`);
        return found;
      });
      return Tensor.from([values.length], values);
    };
    const { train, largest, converged, evaluations } = crossOf(shape, box, { ...accuracy, key });
    return { ...trainOf(train), error: largest, converged, evaluations };
  });
