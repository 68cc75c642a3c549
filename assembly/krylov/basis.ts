// A Krylov basis of a plan, by the Lanczos recurrence for a Hermitian operator and by Arnoldi's for any other.

import { addMultiple } from "../linalg/lanes";
import { addScaled, overlap, realOverlap, scaleAll, VectorJob } from "../linalg/long-vector";
import { axpy, dotReal, scale } from "../linalg/vector";
import { applyBound } from "../plan/apply";
import { Bound } from "../plan/bind";
import { Doubles } from "../runtime/arrays";
import { Fault, fail } from "../runtime/fail";
import { doubles, mark, record, rewind, scratch, zeros } from "../runtime/scratch";

@unmanaged
export class Krylov {
  bound: Bound;
  hermitian: bool;
  mostOrder: i32;
  /** Vectors on which H has acted. Vector `order` is the residual, whose norm is beta[order - 1]. */
  order: i32;
  allocated: i32;
  vectors: usize;
  /** The real diagonal and the subdiagonal of the projected operator. */
  alpha: Doubles;
  beta: Doubles;
  /** Arnoldi only: column j of the projected operator down to its diagonal, as (re, im) pairs from 2 j mostOrder. */
  columns: Doubles;
  weights: Doubles;

  /** On the scratch stack. `start` becomes the first vector. */
  static create(bound: Bound, start: Doubles, mostOrder: i32, hermitian: bool): Krylov {
    const space = record<Krylov>();
    space.bound = bound;
    space.hermitian = hermitian;
    space.mostOrder = mostOrder;
    space.vectors = scratch(4 * (mostOrder + 1));
    space.alpha = doubles(mostOrder + 1);
    space.beta = doubles(mostOrder + 1);
    space.weights = doubles(2 * mostOrder + 2);
    if (!hermitian) space.columns = zeros(2 * mostOrder * mostOrder);
    store<Doubles>(space.vectors, start);
    space.allocated = 1;
    return space;
  }

  vector(index: i32): Doubles {
    return load<Doubles>(this.vectors + 4 * <usize>index);
  }

  get planes(): i32 {
    return this.bound.operator.planes;
  }

  /** Begins again from the first vector, which it normalises. Returns its norm. */
  restart(): f64 {
    const first = this.vector(0);
    const norm = Math.sqrt(realOverlap(this.bound.size, this.planes, first, first));
    if (!isFinite(norm)) fail(Fault.NotFinite);
    if (norm > 0) scaleAll(this.bound.size, this.planes, 1 / norm, 0, first);
    this.order = 0;
    return norm;
  }

  /** Applies H once more. The last residual must not be zero. */
  extend(): void {
    const j = this.order++;
    const size = this.bound.size;
    if (this.allocated === j + 1) {
      store<Doubles>(this.vectors + 4 * <usize>this.allocated, doubles(this.planes * size));
      this.allocated++;
    }
    if (j > 0) scaleAll(size, this.planes, 1 / this.beta[j - 1], 0, this.vector(j));
    applyBound(this.bound, this.vector(j), this.vector(j + 1));
    this.beta[j] = Math.sqrt(this.hermitian ? lanczosResidual(this, j) : arnoldiResidual(this, j));
    if (!isFinite(this.beta[j])) fail(Fault.NotFinite);
  }

  /** Overwrites the first vector with the sum of the first `count`, by `weights` as (re, im) pairs. */
  combine(count: i32): void {
    const position = mark();
    const job = VectorJob.create(this.bound.size, this.planes, this.vector(0), this.vector(0));
    job.extra = changetype<usize>(this);
    job.re = count;
    job.run(combineChunk, count);
    rewind(position);
  }
}

function combineChunk(context: usize, chunk: i32): void {
  const job = changetype<VectorJob>(context);
  const space = changetype<Krylov>(job.extra);
  const first = chunk * job.chunk;
  const target = job.y.from(first);
  scale(job.length(chunk), space.weights[0], space.weights[1], target, job.plane);
  for (let j = 1; j < <i32>job.re; j++) {
    axpy(
      job.length(chunk),
      space.weights[2 * j],
      space.weights[2 * j + 1],
      space.vector(j).from(first),
      job.plane,
      target,
      job.plane,
    );
  }
}

/** y -= re x + im extra, and its squared norm. */
function recurrenceChunk(context: usize, chunk: i32): void {
  const job = changetype<VectorJob>(context);
  const count = job.length(chunk);
  const planes = job.plane ? 2 : 1;
  for (let plane = 0, first = chunk * job.chunk; plane < planes; plane++, first += job.plane) {
    const y = job.y.from(first);
    addMultiple<f64>(count, -job.re, job.x.from(first).address, y.address);
    if (job.extra) addMultiple<f64>(count, -job.im, Doubles.at(job.extra).from(first).address, y.address);
    job.sums[2 * chunk] += dotReal(count, y, y);
  }
}

function lanczosResidual(space: Krylov, j: i32): f64 {
  const position = mark();
  const job = VectorJob.create(space.bound.size, space.planes, space.vector(j), space.vector(j + 1));
  space.alpha[j] = realOverlap(job.count, space.planes, job.x, job.y);
  job.re = space.alpha[j];
  if (j > 0) {
    job.im = space.beta[j - 1];
    job.extra = space.vector(j - 1).address;
  }
  job.run(recurrenceChunk, 2);
  const square = job.sums[0];
  rewind(position);
  return square;
}

/** Modified Gram-Schmidt, from the newest vector back, since the last two carry nearly all of the overlap. */
function arnoldiResidual(space: Krylov, j: i32): f64 {
  const size = space.bound.size;
  const residual = space.vector(j + 1);
  const column = space.columns.from(2 * j * space.mostOrder);
  for (let i = j; i >= 0; i--) {
    overlap(size, space.planes, space.vector(i), residual, true, column.from(2 * i));
    addScaled(size, space.planes, -column[2 * i], -column[2 * i + 1], space.vector(i), residual);
  }
  space.alpha[j] = column[2 * j];
  return realOverlap(size, space.planes, residual, residual);
}
