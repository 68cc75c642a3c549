// Between a pruned product basis and a pruned product grid: the tables of `assembly/rotation/pruned.ts`.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { Block } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  prunedStep(
    prefixes: number,
    children: number,
    firstPoints: number,
    suffixes: number,
    starts: number,
    table: number,
    functions: number,
    basis: number,
    grid: number,
    toGrid: boolean,
  ): void;
  weighEntries(points: number, field: number, given: number, sum: number, adds: boolean): void;
}

/** The vectors that are transformed at once, as columns. */
export const WIDTH = 8;

/** What one mode's step needs. */
interface PrunedMode {
  /** For each choice of points of the earlier modes: where its choices with this mode begin, and then their end. */
  children: readonly number[];
  /** The point of this mode at which each of those runs begins. */
  firstPoints: readonly number[];
  /** For each choice of functions of the later modes: where its choices with this mode begin, and then their end. */
  starts: readonly number[];
  /** [points, functions] */
  table: Tensor;
}

/** It keeps its tables until `free`. */
export class PrunedTransform {
  readonly #steps: { lists: Block[]; table: Tensor; counts: number[]; entries: number[] }[];

  constructor(modes: readonly PrunedMode[]) {
    this.#steps = modes.map(({ children, firstPoints, starts, table }) => {
      const lists = [children, firstPoints, starts].map((list) => {
        const block = new Block(4 * list.length).keep();
        block.integers.set(list);
        return block;
      });
      const [prefixes, suffixes] = [children.length - 1, starts.length - 1];
      const entries = [prefixes * starts[suffixes], children[prefixes] * suffixes];
      return { lists, table: table.copy().keep(), counts: [prefixes, suffixes], entries };
    });
  }

  #through(given: Tensor, toGrid: boolean): Tensor {
    return (toGrid ? this.#steps : this.#steps.toReversed()).reduce((last, { lists, table, counts, entries }) => {
      if (last.size !== WIDTH * entries[Number(!toGrid)])
        throw new RangeError(`${last.shape.join(" x ")} does not fit.`);
      charge(WIDTH * entries[1] * table.shape[1]);
      const next = Tensor.empty([entries[Number(toGrid)], WIDTH], 1);
      const [basis, grid] = toGrid ? [last, next] : [next, last];
      kernels<Kernels>().prunedStep(
        counts[0],
        lists[0].pointer,
        lists[1].pointer,
        counts[1],
        lists[2].pointer,
        table.pointer,
        table.shape[1],
        basis.pointer,
        grid.pointer,
        toGrid,
      );
      if (last !== given) last.free();
      return next;
    }, given);
  }

  /** From [functions, WIDTH] to [points, WIDTH], weights included. */
  toGrid(amplitudes: Tensor): Tensor {
    return this.#through(amplitudes, true);
  }

  /** The transposed map. */
  toBasis(values: Tensor): Tensor {
    return this.#through(values, false);
  }

  free(): void {
    for (const { lists, table } of this.#steps) for (const part of [...lists, table]) part.free();
  }
}

/** sum_i fields_i values_i, where a field has a number for each point, and the values are [points, WIDTH]. */
export function weighted(fields: readonly Tensor[], values: readonly Tensor[]): Tensor {
  charge(10 * fields.length * values[0].size);
  const sum = Tensor.empty(values[0].shape, 1);
  fields.forEach((field, term) => {
    kernels<Kernels>().weighEntries(field.size, field.pointer, values[term].pointer, sum.pointer, term > 0);
  });
  return sum;
}
