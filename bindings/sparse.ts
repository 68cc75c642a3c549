// Operators between sets of configurations as sparse matrices: the record of `assembly/vci/sparse.ts`.

import { charge } from "./allowance.ts";
import type { Configurations } from "./configurations.ts";
import type { Couplings } from "./couplings.ts";
import { KernelError } from "./errors.ts";
import { kernels } from "./instance.ts";
import { Block, scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  assembleSparse(couplings: number, rows: number, columns: number, least: number, half: boolean, matrix: number): void;
  mirrorSparse(half: number, whole: number, diagonal: number): void;
  multiplySparse(matrix: number, x: number, width: number, y: number): void;
  divideByGaps(block: number, rows: number, size: number, diagonal: number, energies: number, floor: number): void;
}

const HEADER_WORDS = 4;

export class Sparse {
  /** The record, and after it the starts of the rows. */
  readonly #head: Block;
  #body: Block | undefined;
  /** The number of elements that it stores. */
  elements = 0;

  private constructor(
    readonly rows: number,
    readonly columns: number,
  ) {
    this.#head = new Block(4 * (HEADER_WORDS + rows + 1));
    this.#head.integers.set([rows, this.#head.pointer + 4 * HEADER_WORDS, 0, 0, 0]);
  }

  #reserve(elements: number): void {
    if (elements > 0x7fffffff) throw new KernelError("memory");
    this.elements = elements;
    this.#body = new Block(12 * elements);
    this.#head.integers.set([this.#body.pointer + 8 * elements, this.#body.pointer], 2);
  }

  static #assemble(couplings: Couplings, rows: Configurations, columns: Configurations, least: number, half: boolean) {
    charge(1e5 * rows.count);
    const matrix = new Sparse(rows.count, columns.count);
    const pass = (): void =>
      kernels<Kernels>().assembleSparse(
        couplings.block.pointer,
        rows.block.pointer,
        columns.block.pointer,
        least,
        half,
        matrix.#head.pointer,
      );
    pass();
    const starts = matrix.#head.integers.subarray(HEADER_WORDS);
    let total = 0;
    for (let row = 1; row <= rows.count; row++) starts[row] = total += starts[row];
    matrix.#reserve(total);
    pass();
    return matrix;
  }

  /** <row|operator|column>, in the present scope. */
  static between(couplings: Couplings, rows: Configurations, columns: Configurations): Sparse {
    return Sparse.#assemble(couplings, rows, columns, 0, false);
  }

  /** A symmetric operator without the elements up to `least`, and its diagonal, in the present scope. */
  static symmetric(couplings: Couplings, set: Configurations, least: number): { matrix: Sparse; diagonal: Tensor } {
    const half = Sparse.#assemble(couplings, set, set, least, true);
    const matrix = new Sparse(set.count, set.count);
    const diagonal = Tensor.empty([set.count], 1);
    matrix.#reserve(2 * half.elements - set.count);
    kernels<Kernels>().mirrorSparse(half.#head.pointer, matrix.#head.pointer, diagonal.pointer);
    half.free();
    return { matrix, diagonal };
  }

  /** The matrix times the columns of a real matrix. */
  times(x: Tensor): Tensor {
    if (x.shape[0] !== this.columns || x.planes !== 1)
      throw new RangeError(`A real matrix of ${this.columns} columns meets ${x.shape.join(" x ")}.`);
    charge(this.elements * (10 + 2 * x.shape[1]));
    const y = Tensor.empty([this.rows, x.shape[1]], 1);
    kernels<Kernels>().multiplySparse(this.#head.pointer, x.pointer, x.shape[1], y.pointer);
    return y;
  }

  /** The dense matrix of some rows, and of the columns with the same numbers. */
  dense(members: readonly number[]): Tensor {
    const size = members.length;
    const dense = Tensor.zeros([size, size], 1);
    const places = new Int32Array(this.columns).fill(-1);
    members.forEach((member, place) => {
      places[member] = place;
    });
    const { doubles, integers } = this.#body as Block;
    const [starts, entries] = [this.#head.integers.subarray(HEADER_WORDS), dense.re];
    members.forEach((member, row) => {
      for (let at = starts[member]; at < starts[member + 1]; at++) {
        const column = places[integers[2 * this.elements + at]];
        if (column >= 0) entries[row * size + column] = doubles[at];
      }
    });
    return dense;
  }

  keep(): this {
    this.#head.keep();
    this.#body?.keep();
    return this;
  }

  free(): void {
    this.#head.free();
    this.#body?.free();
  }
}

/** Divides each row by diagonal - its energy, or by `floor` where that is smaller, in place. */
export function divideByGaps(rows: Tensor, diagonal: Tensor, energies: readonly number[], floor: number): Tensor {
  scope(() => {
    const { pointer } = Tensor.from([energies.length], energies);
    kernels<Kernels>().divideByGaps(rows.pointer, energies.length, diagonal.size, diagonal.pointer, pointer, floor);
  });
  return rows;
}
