// The loops over the cores of a tensor train that are no single GEMM. A core's legs are left bond, point, right bond.

import { multiply, SINGLE, TRANSPOSED } from "../linalg/gemm";
import { copyLines } from "../linalg/layout";
import { axpy } from "../linalg/vector";
import { Doubles, Integers } from "../runtime/arrays";
import { doubles, mark, record, rewind } from "../runtime/scratch";
import { parallel } from "../runtime/threads";

@unmanaged
class Product {
  /** With its first two legs exchanged. */
  left: Doubles;
  u: Doubles;
  x: Doubles;
  result: Doubles;
  planes: i32;
  rows: i32;
  points: i32;
  uLeft: i32;
  uRight: i32;
  xLeft: i32;
  xRight: i32;
  /** 0 or `SINGLE`. */
  precision: i32;
}

function sliceAt(core: Doubles, lines: i32, points: i32, right: i32, point: i32): Doubles {
  const slice = doubles(lines * right);
  copyLines(core.from(point * right), points * right, slice, right, lines, right);
  return slice;
}

function productAtPoint(context: usize, point: i32): void {
  const job = changetype<Product>(context);
  const position = mark();
  const planes = job.planes;
  const size = job.rows * job.xRight;
  const half = doubles(planes * job.uLeft * size);
  const whole = doubles(planes * job.uRight * size);
  const x = sliceAt(job.x, planes * job.xLeft, job.points, job.xRight, point);
  const u = sliceAt(job.u, planes * job.uLeft, job.points, job.uRight, point);
  multiply(job.left, planes, job.precision, x, planes, 0, half, job.uLeft * job.rows, job.xRight, job.xLeft);
  multiply(u, planes, TRANSPOSED | job.precision, half, planes, 0, whole, job.uRight, size, job.uLeft);
  for (let line = 0; line < planes * job.uRight; line++) {
    const block = ((line / job.uRight) * job.rows * job.points + point) * job.uRight + (line % job.uRight);
    const target = job.result.from(block * job.xRight);
    copyLines(whole.from(line * size), job.xRight, target, job.points * job.uRight * job.xRight, job.rows, job.xRight);
  }
  rewind(position);
}

/**
 * result[k, i, b, d] = sum over a and c of left[k, a, c] u[a, i, b] x[c, i, d]: a core of the elementwise product,
 * with its left bond projected, and without forming that core. All four have the same planes.
 */
export function productCore(
  left: Doubles,
  u: Doubles,
  x: Doubles,
  result: Doubles,
  planes: i32,
  rows: i32,
  points: i32,
  uLeft: i32,
  uRight: i32,
  xLeft: i32,
  xRight: i32,
  single: bool,
): void {
  const position = mark();
  const job = record<Product>();
  job.precision = single ? SINGLE : 0;
  job.left = doubles(planes * rows * uLeft * xLeft);
  for (let line = 0; line < planes * uLeft; line++) {
    const source = left.from(((line / uLeft) * rows * uLeft + (line % uLeft)) * xLeft);
    copyLines(source, uLeft * xLeft, job.left.from(line * rows * xLeft), xLeft, rows, xLeft);
  }
  job.u = u;
  job.x = x;
  job.result = result;
  job.planes = planes;
  job.rows = rows;
  job.points = points;
  job.uLeft = uLeft;
  job.uRight = uRight;
  job.xLeft = xLeft;
  job.xRight = xRight;
  const work = 2.0 * planes * planes * rows * points * uLeft * xRight * (xLeft + uRight);
  parallel(productAtPoint, changetype<usize>(job), points, work);
  rewind(position);
}

/** result[p, b] = sum over a of vectors[p, a] core[a, picks[p], b]: one core's step toward many entries of a train. */
export function pickSlices(
  vectors: Doubles,
  core: Doubles,
  picks: Integers,
  result: Doubles,
  planes: i32,
  count: i32,
  left: i32,
  points: i32,
  right: i32,
): void {
  const imaginary = planes - 1;
  result.clear(planes * count * right);
  for (let p = 0; p < count; p++) {
    for (let a = 0; a < left; a++) {
      const im = imaginary ? vectors[(count + p) * left + a] : 0;
      const slice = core.from((a * points + picks[p]) * right);
      const target = result.from(p * right);
      axpy(
        right,
        vectors[p * left + a],
        im,
        slice,
        imaginary * left * points * right,
        target,
        imaginary * count * right,
      );
    }
  }
}
