// The plan kernel: y = H x for a sum of products on one tensor, in two forks. The first cuts the tensor into
// blocks of columns and does the steps on leg 0; the second cuts it into slabs of rows and does the rest.

import { narrow, setSum, widen } from "../linalg/lanes";
import { Doubles, divideUp } from "../runtime/arrays";
import { mark, record, rewind, scratch } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { Bound, bind } from "./bind";
import { applyStep, Piece } from "./step";
import { Operator } from "./tables";

/** Pieces of about this many entries keep a plan's registers in the second-level cache. */
export const PIECE_ENTRIES: i32 = 2048;

@unmanaged
class Application {
  bound: Bound;
  x: Doubles;
  y: Doubles;
  blockWidth: i32;
  slabRows: i32;
}

export function wholePlane<T>(bound: Bound): usize {
  return <usize>bound.size * sizeof<T>();
}

export function wholeRegister<T>(bound: Bound, register: i32, offset: i32): usize {
  return bound.whole + <usize>(register * bound.planes) * wholePlane<T>(bound) + <usize>offset * sizeof<T>();
}

function loadInput<T>(bound: Bound, x: Doubles, offset: i32, count: i32): void {
  const plane = wholePlane<T>(bound);
  const target = wholeRegister<T>(bound, 0, offset);
  narrow<T>(count, x.from(offset).address, target);
  if (bound.planes > 1) narrow<T>(count, x.from(bound.size + offset).address, target + plane);
  if (bound.thirdPlane) setSum<T>(count, target, 1, target + plane, target + 2 * plane);
}

function columnBlock<T>(job: Application, block: i32): void {
  const bound = job.bound;
  const position = mark();
  const piece = record<Piece>();
  piece.offset = block * job.blockWidth;
  piece.width = min(job.blockWidth, bound.rowSize - piece.offset);
  piece.outer = 1;
  piece.source = wholeRegister<T>(bound, 0, piece.offset);
  piece.sourcePlane = bound.planes > 1 ? wholePlane<T>(bound) : 0;
  piece.targetPlane = piece.sourcePlane;
  const entire = piece.width === bound.rowSize;
  const runs = entire ? 1 : bound.operator.leg(0).size;
  const length = entire ? bound.size : piece.width;
  for (let run = 0; run < runs; run++) loadInput<T>(bound, job.x, run * bound.rowSize + piece.offset, length);
  for (let i = 0; i < bound.operator.plan.wholeSteps; i++) {
    const step = bound.step(i);
    piece.target = wholeRegister<T>(bound, step.step.target, piece.offset);
    applyStep<T>(bound, step, piece, runs, length);
  }
  rewind(position);
}

/** The distance between the planes of the registers that `runSlab` returns. */
export function slabPlane<T>(bound: Bound, count: i32): usize {
  return <usize>bound.operator.plan.slabRegisters * <usize>count * sizeof<T>();
}

/** Does the slab steps on `count` entries from `offset`. Returns the slab registers, outputs first, on the scratch stack. */
export function runSlab<T>(bound: Bound, offset: i32, count: i32): usize {
  const plan = bound.operator.plan;
  const bytes = <usize>count * sizeof<T>();
  const slabs = scratch(<u64>bytes * plan.slabRegisters * bound.planes);
  const piece = record<Piece>();
  const complex = bound.planes > 1;
  piece.offset = offset;
  piece.targetPlane = complex ? slabPlane<T>(bound, count) : 0;
  for (let i = plan.wholeSteps; i < plan.steps; i++) {
    const step = bound.step(i);
    const source = step.step.source - plan.wholeRegisters;
    piece.source = source < 0 ? wholeRegister<T>(bound, step.step.source, offset) : slabs + <usize>source * bytes;
    piece.sourcePlane = source < 0 && complex ? wholePlane<T>(bound) : piece.targetPlane;
    piece.target = slabs + <usize>(step.step.target - plan.wholeRegisters) * bytes;
    piece.width = step.inner;
    piece.outer = count / (step.size * step.inner);
    applyStep<T>(bound, step, piece, 1, count);
  }
  return slabs;
}

function slab<T>(job: Application, index: i32): void {
  const bound = job.bound;
  const position = mark();
  const offset = index * job.slabRows * bound.rowSize;
  const count = min(job.slabRows * bound.rowSize, bound.size - offset);
  const output = runSlab<T>(bound, offset, count);
  widen<T>(count, output, job.y.from(offset).address);
  if (bound.planes > 1) widen<T>(count, output + slabPlane<T>(bound, count), job.y.from(bound.size + offset).address);
  rewind(position);
}

/** An even number of pieces, so that two threads finish together, each a multiple of `unit` along a leg of `length`. */
export function pieceLength(length: i32, entries: i32, unit: i32): i32 {
  const pieces = entries < PIECE_ENTRIES / 2 ? 1 : min(4096, 2 * divideUp(entries, 2 * PIECE_ENTRIES));
  return unit * divideUp(length, unit * pieces);
}

function columnTask(context: usize, chunk: i32): void {
  const job = changetype<Application>(context);
  if (job.bound.single) columnBlock<f32>(job, chunk);
  else columnBlock<f64>(job, chunk);
}

function slabTask(context: usize, chunk: i32): void {
  const job = changetype<Application>(context);
  if (job.bound.single) slab<f32>(job, chunk);
  else slab<f64>(job, chunk);
}

/** y = H x; y may be x. */
export function applyBound(bound: Bound, x: Doubles, y: Doubles): void {
  const position = mark();
  const job = record<Application>();
  job.bound = bound;
  job.x = x;
  job.y = y;
  const rows = bound.operator.leg(0).size;
  job.blockWidth = pieceLength(bound.rowSize, bound.size / 2, 8);
  job.slabRows = pieceLength(rows, bound.size, 1);
  parallel(columnTask, changetype<usize>(job), divideUp(bound.rowSize, job.blockWidth), bound.work);
  parallel(slabTask, changetype<usize>(job), divideUp(rows, job.slabRows), bound.work);
  rewind(position);
}

export function applyOperator(operator: Operator, x: Doubles, y: Doubles): void {
  const position = mark();
  applyBound(bind(operator, false), x, y);
  rewind(position);
}
