// The kernels of `assembly/hartree`, and the tables that they read.

import { type Complex, complex } from "./complex.ts";
import { kernels } from "./instance.ts";
import { Block, scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

type Pointer = number;

interface Kernels {
  hartreeSlope(
    terms: Pointer,
    clocks: Pointer,
    plane: number,
    y: Pointer,
    reference: Pointer,
    re: number,
    im: number,
    target: Pointer,
    covariances: boolean,
    result: Pointer,
  ): void;
  hartreeResidual(terms: Pointer, clocks: Pointer, sets: Pointer, length: number): number;
  rotateModals(
    modes: number,
    offsets: Pointer,
    plane: number,
    y: Pointer,
    reference: Pointer,
    limit: number,
    modals: Pointer,
  ): number;
  logOverlap(
    modes: number,
    offsets: Pointer,
    plane: number,
    bra: Pointer,
    ket: Pointer,
    conjugated: boolean,
    result: Pointer,
  ): void;
  clusterFunctions(points: number, clusters: number, offsets: Pointer, y: Pointer, functions: Pointer): void;
  addClusterTerm(
    points: number,
    clusters: number,
    offsets: Pointer,
    count: number,
    pairs: Pointer,
    values: Pointer,
    functions: Pointer,
    images: Pointer,
    re: number,
    im: number,
    target: Pointer,
  ): void;
}

/** Whole numbers in Wasm memory, which belong to the owner. */
export function integerTable(values: ArrayLike<number>): Block {
  const block = new Block(4 * values.length).keep();
  block.integers.set(values);
  return block;
}

/** Where each of several vectors begins when they stand one after another. */
export class Offsets {
  readonly starts: Int32Array;
  readonly count: number;
  readonly total: number;
  readonly block: Block;

  constructor(sizes: readonly number[]) {
    this.count = sizes.length;
    this.starts = new Int32Array(sizes.length + 1);
    for (let index = 0; index < sizes.length; index++) this.starts[index + 1] = this.starts[index] + sizes[index];
    this.total = this.starts[sizes.length];
    this.block = integerTable(this.starts);
  }
}

/** As `assembly/hartree/tables.ts` describes them. */
export interface ActiveLists {
  modes: Int32Array;
  /** Dense matrices are transposed and have two legs, and diagonal ones one. They must outlive the table. */
  matrices: readonly Tensor[];
  slotMatrix: Int32Array;
  slotFirstUse: Int32Array;
  uses: Int32Array;
  termFirstSlot: Int32Array;
  termSlots: Int32Array;
  termClock: Int32Array;
  coefficients: Float64Array;
}

export const MODE = { offset: 0, size: 1, slot: 2, coupled: 3, covariance: 4, words: 5 } as const;

export interface SlopeRequest {
  clocks: readonly Complex[];
  /** For the exponential form. */
  reference?: Tensor;
  /** Gets `factor` times the action of the mean fields. */
  target?: Tensor;
  factor?: Complex;
  residual?: boolean;
}

export class ActiveTerms {
  readonly #record: Block;
  readonly #sets: Block | undefined;

  /** With `sets`, the excitations that `hartreeResidual` reads, it can give the residual. */
  constructor(lists: ActiveLists, sets?: ArrayLike<number>) {
    const { modes, slotMatrix, slotFirstUse, uses, termFirstSlot, termSlots, termClock, coefficients } = lists;
    const matrices = lists.matrices.flatMap(({ pointer, shape, planes }) => [pointer, shape.length - 1, planes]);
    const covariances = sets ? modes[modes.length - MODE.words + MODE.covariance] : 0;
    const tables = [
      ...[modes, matrices, slotMatrix, slotFirstUse, uses, termFirstSlot, termSlots, termClock].map(integerTable),
      Tensor.from([coefficients.length], coefficients).keep(),
      ...[slotMatrix.length, covariances].map((count) => Tensor.empty([count], 2).keep()),
    ];
    this.#record = integerTable([modes.length / MODE.words - 1, ...tables.map(({ pointer }) => pointer)]);
    this.#sets = sets && integerTable(sets);
  }

  /** The mean in the product `y`; the phase that the exponential form adds; and the norm of what TDH leaves out. */
  slope(y: Tensor, request: SlopeRequest): { mean: Complex; phase: number; residual: number } {
    const { clocks, reference, target, factor = complex(0) } = request;
    const sets = request.residual ? this.#sets : undefined;
    return scope(() => {
      const { hartreeSlope, hartreeResidual } = kernels<Kernels>();
      const fields = Tensor.from(
        [2 * clocks.length],
        clocks.flatMap(({ re, im }) => [re, im]),
      ).pointer;
      const [terms, result] = [this.#record.pointer, Tensor.empty([3], 1)];
      const [from, to] = [reference?.pointer ?? 0, target?.pointer ?? 0];
      hartreeSlope(terms, fields, y.size, y.pointer, from, factor.re, factor.im, to, Boolean(sets), result.pointer);
      const [re, im, phase] = result.re;
      const squared = sets ? hartreeResidual(terms, fields, sets.pointer, sets.bytes / 4) : 0;
      return { mean: complex(re, im), phase, residual: Math.sqrt(squared) };
    });
  }
}

/** Writes the modals of the exponential form, resets those that have turned beyond `limit`, and counts these. */
export function rotateModals(offsets: Offsets, y: Tensor, reference: Tensor, limit: number, modals: Tensor): number {
  const { count, block } = offsets;
  return kernels<Kernels>().rotateModals(
    count,
    block.pointer,
    y.size,
    y.pointer,
    reference.pointer,
    limit,
    modals.pointer,
  );
}

/** The logarithm of the product of the modals' overlaps. */
export function logOverlap({ count, block }: Offsets, bra: Tensor, ket: Tensor, conjugated: boolean): Complex {
  return scope(() => {
    const result = Tensor.empty([], 2);
    kernels<Kernels>().logOverlap(count, block.pointer, bra.size, bra.pointer, ket.pointer, conjugated, result.pointer);
    return result.at(0);
  });
}

/** Puts the normalised functions of a CC-TDSCF state into `functions`, wherever it has any amplitude. */
export function clusterFunctions({ count, block }: Offsets, y: Tensor, functions: Tensor): Tensor {
  kernels<Kernels>().clusterFunctions(y.shape[0], count, block.pointer, y.pointer, functions.pointer);
  return functions;
}

/** The elements of an operator on the system's points: rows and columns in turn, and complex values. */
export interface SparseElements {
  pairs: Block;
  values: Tensor;
}

export function addClusterTerm(
  { count, block }: Offsets,
  { pairs, values }: SparseElements,
  [functions, images]: readonly [Tensor, Tensor],
  { re, im }: Complex,
  target: Tensor,
): void {
  kernels<Kernels>().addClusterTerm(
    functions.shape[0],
    count,
    block.pointer,
    values.size,
    pairs.pointer,
    values.pointer,
    functions.pointer,
    images.pointer,
    re,
    im,
    target.pointer,
  );
}
