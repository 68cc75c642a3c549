// The sets' functions stand side by side in one matrix, so that matrices between them are made of blocks.

import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import { ordered } from "../../tensor/network.ts";

export const total = (counts: readonly number[], end = counts.length): number => sum(counts.slice(0, end));

/** Cut off, or filled with zeros; the tensor itself if it has the shape. */
export function resized(tensor: Tensor, shape: readonly number[]): Tensor {
  return shape.reduce((last, size, leg) => {
    if (last.shape[leg] === size) return last;
    const next = last.slice(leg, 0, size);
    if (last !== tensor) last.free();
    return next;
  }, tensor);
}

/** The pieces of a leg, one for each set. */
export function split(tensor: Tensor, leg: number, counts: readonly number[]): Tensor[] {
  return counts.map((count, set) => tensor.slice(leg, total(counts, set), count));
}

export function blockDiagonal(blocks: readonly Tensor[]): Tensor {
  if (blocks.length === 1) return blocks[0];
  const widths = blocks.map((block) => block.shape[1]);
  return scope(() =>
    Tensor.join(
      0,
      blocks.map((block, set) =>
        Tensor.join(1, [Tensor.zeros([block.shape[0], total(widths, set)], 1), block]).slice(1, 0, total(widths)),
      ),
    ),
  );
}

export function diagonalBlocks(matrix: Tensor, counts: readonly number[]): Tensor[] {
  return scope(() => split(matrix, 0, counts).map((rows, set) => rows.slice(1, total(counts, set), counts[set])));
}

/** Clears, in place, what a square matrix has between different sets. */
export function withinSets(matrix: Tensor, counts: readonly number[]): Tensor {
  const [entries, width] = [matrix.block.doubles, matrix.shape[1]];
  for (let plane = 0, at = 0; plane < matrix.planes && counts.length > 1; plane++) {
    counts.forEach((count, set) => {
      const first = total(counts, set);
      for (let row = 0; row < count; row++, at += width)
        entries.fill(0, at, at + first).fill(0, at + first + count, at + width);
    });
  }
  return matrix;
}

/** Applies 1 - P in place, where P projects each set's columns on its own functions. */
export function outside(functions: Tensor, columns: Tensor, counts: readonly number[]): Tensor {
  return scope(() => columns.add(multiply(functions, withinSets(multiply(functions, columns, "adjoint"), counts)), -1));
}

/** The tensors end to end, as one new row. */
export function packed(tensors: readonly Tensor[]): Tensor {
  return Tensor.join(
    1,
    tensors.map((tensor) => tensor.reshape(1, tensor.size)),
  );
}

export function unpacked(row: Tensor, shapes: readonly (readonly number[])[]): Tensor[] {
  return split(row, 1, shapes.map(product)).map((piece, set) => piece.reshape(...shapes[set]));
}

/** A new tensor whose leg i is the leg `order[i]` of this one. */
export function permuted(tensor: Tensor, order: readonly number[]): Tensor {
  const result = ordered({ legs: [...tensor.shape.keys()], tensor }, order);
  return result === tensor ? tensor.copy() : result;
}
