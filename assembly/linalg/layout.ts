// Moving entries: transposition, resizing a leg, and sums over all legs but one.

import { Doubles, divideUp } from "../runtime/arrays";
import { mark, record, rewind } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { dotReal } from "./vector";

/** target[j, i] = source[i, j]; the strides are those of the rows, in entries. */
export function transpose(
  rows: i32,
  columns: i32,
  source: Doubles,
  sourceRow: i32,
  target: Doubles,
  targetRow: i32,
): void {
  for (let first = 0; first < rows; first += 8) {
    const end = min(rows, first + 8);
    let j = 0;
    for (; j + 1 < columns; j += 2) {
      let i = first;
      for (; i + 1 < end; i += 2) {
        const upper = source.pair(i * sourceRow + j);
        const lower = source.pair((i + 1) * sourceRow + j);
        target.setPair(j * targetRow + i, v128.shuffle<f64>(upper, lower, 0, 2));
        target.setPair((j + 1) * targetRow + i, v128.shuffle<f64>(upper, lower, 1, 3));
      }
      if (i < end) {
        target[j * targetRow + i] = source[i * sourceRow + j];
        target[(j + 1) * targetRow + i] = source[i * sourceRow + j + 1];
      }
    }
    if (j < columns) for (let i = first; i < end; i++) target[j * targetRow + i] = source[i * sourceRow + j];
  }
}

@unmanaged
class Swap {
  source: Doubles;
  target: Doubles;
  batches: i32;
  rows: i32;
  columns: i32;
  batchesPerChunk: i32;
}

function swapChunk(context: usize, chunk: i32): void {
  const swap = changetype<Swap>(context);
  const size = swap.rows * swap.columns;
  const end = min(swap.batches, (chunk + 1) * swap.batchesPerChunk);
  for (let batch = chunk * swap.batchesPerChunk; batch < end; batch++) {
    transpose(
      swap.rows,
      swap.columns,
      swap.source.from(batch * size),
      swap.columns,
      swap.target.from(batch * size),
      swap.rows,
    );
  }
}

/** target[b, j, i] = source[b, i, j]. The planes of a complex tensor count as batches. */
export function swapLastLegs(source: Doubles, target: Doubles, batches: i32, rows: i32, columns: i32): void {
  if (rows <= 1 || columns <= 1 || batches === 0) {
    target.copy(source, batches * rows * columns);
    return;
  }
  const position = mark();
  const swap = record<Swap>();
  swap.source = source;
  swap.target = target;
  swap.batches = batches;
  swap.rows = rows;
  swap.columns = columns;
  swap.batchesPerChunk = divideUp(batches, 8);
  parallel(
    swapChunk,
    changetype<usize>(swap),
    divideUp(batches, swap.batchesPerChunk),
    12.0 * batches * rows * columns,
  );
  rewind(position);
}

/** Copies `count` contiguous entries from each of `lines` lines; the strides are in entries. */
export function copyLines(
  source: Doubles,
  sourceLine: i32,
  target: Doubles,
  targetLine: i32,
  lines: i32,
  count: i32,
): void {
  for (let line = 0; line < lines; line++) target.from(line * targetLine).copy(source.from(line * sourceLine), count);
}

/** weights[j] = sum over o and r of tensor[o, j, r] squared. The planes of a complex tensor count in `outer`. */
export function legWeights(tensor: Doubles, outer: i32, size: i32, inner: i32, weights: Doubles): void {
  weights.clear(size);
  for (let o = 0; o < outer; o++) {
    for (let j = 0; j < size; j++) {
      const line = tensor.from((o * size + j) * inner);
      weights[j] += inner === 1 ? line[0] * line[0] : dotReal(inner, line, line);
    }
  }
}

export function setIdentity(matrix: Doubles, planes: i32, rows: i32, columns: i32): void {
  matrix.clear(planes * rows * columns);
  for (let i = 0; i < min(rows, columns); i++) matrix[i * columns + i] = 1;
}
