// Fourier transforms along one leg of a tensor. Lines are gathered a few at a time into a compact block,
// so that the passes run in cache and with full vectors.

import { addMultiple } from "../linalg/lanes";
import { transpose } from "../linalg/layout";
import { Doubles, divideUp } from "../runtime/arrays";
import { doubles, mark, record, rewind } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { scaleRows, transformBlock } from "./fft";

const LINES: i32 = 8;

/** A loop, since `memory.copy` is a call out of Wasm that costs more than these few entries. */
function copyRows(rows: i32, count: i32, source: Doubles, sourceRow: i32, target: Doubles, targetRow: i32): void {
  for (; rows > 0; rows--, source = source.from(sourceRow), target = target.from(targetRow)) {
    if (count === LINES) {
      target.setPair(0, source.pair(0));
      target.setPair(2, source.pair(2));
      target.setPair(4, source.pair(4));
      target.setPair(6, source.pair(6));
    } else {
      for (let r = 0; r < count; r++) target[r] = source[r];
    }
  }
}

/** A set of lines of length n: entry j of line r stands at j * step + r * lineStep. One of the two is 1. */
@unmanaged
export class Lines {
  n: i32;
  step: i32;
  lineStep: i32;
  table: Doubles;

  gather(count: i32, source: Doubles, block: Doubles): void {
    if (this.step === 1) transpose(count, this.n, source, this.lineStep, block, count);
    else copyRows(this.n, count, source, this.step, block, count);
  }

  scatter(count: i32, block: Doubles, target: Doubles): void {
    if (this.step === 1) transpose(this.n, count, block, count, target, this.lineStep);
    else copyRows(this.n, count, block, count, target, this.step);
  }

  add(count: i32, block: Doubles, target: Doubles): void {
    if (this.step === 1) {
      for (let r = 0; r < count; r++)
        for (let j = 0; j < this.n; j++) target[r * this.lineStep + j] += block[j * count + r];
    } else {
      for (let j = 0; j < this.n; j++)
        addMultiple<f64>(count, 1, block.from(j * count).address, target.from(j * this.step).address);
    }
  }
}

/**
 * target += F^-1 diag(spectrum) F source, on `count` lines; `spectrum` already holds the factor 1/n.
 * A plane distance of 0 marks a real array.
 */
export function addFiltered(
  lines: Lines,
  count: i32,
  spectrum: Doubles,
  spectrumPlane: i32,
  source: Doubles,
  sourcePlane: i32,
  target: Doubles,
  targetPlane: i32,
): void {
  const position = mark();
  const plane = lines.n * min(LINES, count) + 8;
  const block = doubles(2 * plane);
  for (let first = 0; first < count; first += LINES) {
    const width = min(LINES, count - first);
    const offset = first * lines.lineStep;
    lines.gather(width, source.from(offset), block);
    if (sourcePlane) lines.gather(width, source.from(sourcePlane + offset), block.from(plane));
    else block.from(plane).clear(plane);
    transformBlock(lines.n, lines.table, block, block.from(plane), width);
    scaleRows(lines.n, width, spectrum, spectrumPlane, block, plane);
    transformBlock(lines.n, lines.table, block.from(plane), block, width);
    lines.add(width, block, target.from(offset));
    if (targetPlane) lines.add(width, block.from(plane), target.from(targetPlane + offset));
  }
  rewind(position);
}

@unmanaged
class LegTransform {
  lines: Lines;
  re: Doubles;
  im: Doubles;
  /** Lines in one batch, and the distance from batch to batch. */
  count: i32;
  batchStep: i32;
  blocks: i32;
  blocksPerChunk: i32;
}

function transformChunk(context: usize, chunk: i32): void {
  const job = changetype<LegTransform>(context);
  const lines = job.lines;
  const position = mark();
  const re = doubles(lines.n * min(LINES, job.count) + 8);
  const im = doubles(lines.n * min(LINES, job.count) + 8);
  const perBatch = divideUp(job.count, LINES);
  for (let block = chunk * job.blocksPerChunk; block < min(job.blocks, (chunk + 1) * job.blocksPerChunk); block++) {
    const first = (block % perBatch) * LINES;
    const width = min(LINES, job.count - first);
    const offset = (block / perBatch) * job.batchStep + first * lines.lineStep;
    lines.gather(width, job.re.from(offset), re);
    lines.gather(width, job.im.from(offset), im);
    transformBlock(lines.n, lines.table, re, im, width);
    lines.scatter(width, re, job.re.from(offset));
    lines.scatter(width, im, job.im.from(offset));
  }
  rewind(position);
}

export function linesOf(n: i32, inner: i32, table: Doubles): Lines {
  const lines = record<Lines>();
  lines.n = n;
  lines.step = inner;
  lines.lineStep = inner === 1 ? n : 1;
  lines.table = table;
  return lines;
}

/** The unnormalised transform of a complex tensor[outer, n, inner] along its middle leg, in place. */
export function fourierLeg(tensor: Doubles, outer: i32, n: i32, inner: i32, table: Doubles, inverse: bool): void {
  const size = outer * n * inner;
  if (size === 0) return;
  const position = mark();
  const job = record<LegTransform>();
  job.lines = linesOf(n, inner, table);
  job.re = tensor.from(inverse ? size : 0);
  job.im = tensor.from(inverse ? 0 : size);
  job.count = inner === 1 ? outer : inner;
  job.batchStep = n * inner;
  job.blocks = (inner === 1 ? 1 : outer) * divideUp(job.count, LINES);
  job.blocksPerChunk = divideUp(job.blocks, 64);
  parallel(transformChunk, changetype<usize>(job), divideUp(job.blocks, job.blocksPerChunk), 60.0 * size);
  rewind(position);
}
