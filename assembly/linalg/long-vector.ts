// Sums and updates of whole tensors, on threads. Partial sums are added in the order of their chunks.

import { Doubles, divideUp } from "../runtime/arrays";
import { doubles, mark, record, rewind } from "../runtime/scratch";
import { parallel, Task } from "../runtime/threads";
import { axpy, dot, dotImaginary, dotReal, scale } from "./vector";

const LEAST_CHUNK: i32 = 2048;
const MOST_CHUNKS: i32 = 256;
/** These loops wait for memory, so an entry costs more time than its few operations. */
const WORK_PER_ENTRY: f64 = 12;

@unmanaged
export class VectorJob {
  count: i32;
  chunk: i32;
  /** The distance to the imaginary plane; 0 for real vectors. */
  plane: i32;
  re: f64;
  im: f64;
  x: Doubles;
  y: Doubles;
  /** Whatever else a task needs. */
  extra: usize;
  /** A real and an imaginary part for each chunk; after `run`, the first two are the totals. */
  sums: Doubles;

  static create(count: i32, planes: i32, x: Doubles, y: Doubles): VectorJob {
    const job = record<VectorJob>();
    job.count = count;
    job.chunk = max(LEAST_CHUNK, (divideUp(count, MOST_CHUNKS) + 7) & ~7);
    job.plane = planes === 2 ? count : 0;
    job.x = x;
    job.y = y;
    job.sums = doubles(2 * divideUp(count, job.chunk) + 2);
    return job;
  }

  length(chunk: i32): i32 {
    return min(this.chunk, this.count - chunk * this.chunk);
  }

  run(task: Task, passes: i32): void {
    const chunks = divideUp(this.count, this.chunk);
    const sums = this.sums;
    sums.clear(2 * chunks + 2);
    parallel(task, changetype<usize>(this), chunks, WORK_PER_ENTRY * passes * (this.count + this.plane));
    for (let i = 2; i < 2 * chunks; i++) sums[i & 1] += sums[i];
  }
}

function overlapChunk(context: usize, chunk: i32): void {
  const job = changetype<VectorJob>(context);
  const first = chunk * job.chunk;
  const count = job.length(chunk);
  const x = job.x.from(first);
  const y = job.y.from(first);
  if (job.plane && !job.extra) {
    job.sums[2 * chunk] = dotReal(count, x, y) - dotReal(count, x.from(job.plane), y.from(job.plane));
    job.sums[2 * chunk + 1] = dotReal(count, x, y.from(job.plane)) + dotReal(count, x.from(job.plane), y);
  } else {
    job.sums[2 * chunk] = dot(count, x, job.plane, y, job.plane);
    job.sums[2 * chunk + 1] = dotImaginary;
  }
}

/** result = sum of conj(x) y, or of x y. */
export function overlap(count: i32, planes: i32, x: Doubles, y: Doubles, conjugate: bool, result: Doubles): void {
  const position = mark();
  const job = VectorJob.create(count, planes, x, y);
  job.extra = conjugate ? 1 : 0;
  job.run(overlapChunk, 1);
  result.copy(job.sums, 2);
  rewind(position);
}

/** Re <x|y> */
export function realOverlap(count: i32, planes: i32, x: Doubles, y: Doubles): f64 {
  const position = mark();
  const job = VectorJob.create(count, planes, x, y);
  job.run(realOverlapChunk, 1);
  const sum = job.sums[0];
  rewind(position);
  return sum;
}

function realOverlapChunk(context: usize, chunk: i32): void {
  const job = changetype<VectorJob>(context);
  const x = job.x.from(chunk * job.chunk);
  const y = job.y.from(chunk * job.chunk);
  const count = job.length(chunk);
  job.sums[2 * chunk] = dotReal(count, x, y) + (job.plane ? dotReal(count, x.from(job.plane), y.from(job.plane)) : 0);
}

function addChunk(context: usize, chunk: i32): void {
  const job = changetype<VectorJob>(context);
  const first = chunk * job.chunk;
  axpy(job.length(chunk), job.re, job.im, job.x.from(first), job.plane, job.y.from(first), job.plane);
}

function scaleChunk(context: usize, chunk: i32): void {
  const job = changetype<VectorJob>(context);
  scale(job.length(chunk), job.re, job.im, job.y.from(chunk * job.chunk), job.plane);
}

function update(task: Task, count: i32, planes: i32, re: f64, im: f64, x: Doubles, y: Doubles): void {
  const position = mark();
  const job = VectorJob.create(count, planes, x, y);
  job.re = re;
  job.im = im;
  job.run(task, 1);
  rewind(position);
}

/** y += (re + i im) x */
export function addScaled(count: i32, planes: i32, re: f64, im: f64, x: Doubles, y: Doubles): void {
  update(addChunk, count, planes, re, im, x, y);
}

/** y *= re + i im */
export function scaleAll(count: i32, planes: i32, re: f64, im: f64, y: Doubles): void {
  update(scaleChunk, count, planes, re, im, y, y);
}
