// Eigenvalues and eigenvectors of a real symmetric or complex Hermitian matrix, by way of its tridiagonal form.

import { Doubles, divideUp } from "../runtime/arrays";
import { doubles, mark, record, rewind, zeros } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { makeReflector, reflect } from "./householder";
import { setIdentity, swapLastLegs } from "./layout";
import { tridiagonalEigen } from "./tridiagonal";
import { axpy, dot, dotImaginary, scale } from "./vector";

const VECTORS_PER_CHUNK: i32 = 8;

/**
 * `columns` holds column j of the matrix in its row j. Afterwards that row holds reflector j beyond the diagonal,
 * and `heads` the complex subdiagonal.
 */
function tridiagonalise(columns: Doubles, plane: i32, n: i32, diagonal: Doubles, heads: Doubles): void {
  const w = doubles(2 * n);
  const wPlane = plane ? n : 0;
  for (let j = 0; j < n; j++) {
    diagonal[j] = columns[j * n + j];
    const count = n - j - 1;
    if (count === 0) break;
    const v = columns.from(j * n + j + 1);
    const block = v.from(n);
    makeReflector(count, v, plane, heads.from(2 * j));
    // With w = A v - (v^+ A v / 2) v, the reflected block is A - v w^+ - w v^+.
    for (let i = 0; i < count; i++) {
      w[i] = dot(count, block.from(i * n), plane, v, plane);
      w[n + i] = dotImaginary;
    }
    axpy(count, -0.5 * dot(count, v, plane, w, wPlane), 0, v, plane, w, wPlane);
    for (let i = 0; i < count; i++) {
      axpy(count, -w[i], w[n + i], v, plane, block.from(i * n), plane);
      axpy(count, -v[i], plane ? v[plane + i] : 0, w, wPlane, block.from(i * n), plane);
    }
  }
}

@unmanaged
class BackTransform {
  reflectors: Doubles;
  vectors: Doubles;
  phases: Doubles;
  plane: i32;
  n: i32;
}

function transformChunk(context: usize, chunk: i32): void {
  const job = changetype<BackTransform>(context);
  const n = job.n;
  const first = chunk * VECTORS_PER_CHUNK;
  const end = min(n, first + VECTORS_PER_CHUNK);
  for (let j = n - 2; j >= 0; j--) {
    for (let i = first; i < end; i++) {
      const tail = job.vectors.from(i * n + j + 1);
      scale(1, job.phases[2 * j], job.phases[2 * j + 1], tail, job.plane);
      reflect(n - j - 1, job.reflectors.from(j * n + j + 1), job.plane, tail, job.plane);
    }
  }
}

/** Sets `values`, ascending, and unless `vectors` is null its columns to the eigenvectors. The matrix is kept. */
export function hermitianEigen(matrix: Doubles, planes: i32, n: i32, values: Doubles, vectors: Doubles): void {
  const position = mark();
  const plane = planes === 2 ? n * n : 0;
  const columns = doubles(planes * n * n);
  const phases = zeros(2 * n);
  const offDiagonal = doubles(n);
  swapLastLegs(matrix, columns, planes, n, n);
  tridiagonalise(columns, plane, n, values, phases);
  // A phase on each basis vector makes the subdiagonal real.
  let re = 1.0;
  let im = 0.0;
  for (let j = 0; j < n - 1; j++) {
    const size = Math.hypot(phases[2 * j], phases[2 * j + 1]);
    offDiagonal[j] = size;
    if (size >= f64.MIN_NORMAL_VALUE) {
      const a = phases[2 * j] / size;
      const b = phases[2 * j + 1] / size;
      const next = re * a - im * b;
      im = re * b + im * a;
      re = next;
    }
    phases[2 * j] = re;
    phases[2 * j + 1] = im;
  }
  if (vectors.address) {
    const job = record<BackTransform>();
    job.reflectors = columns;
    job.vectors = doubles(planes * n * n);
    job.phases = phases;
    job.plane = plane;
    job.n = n;
    setIdentity(job.vectors, planes, n, n);
    tridiagonalEigen(n, values, offDiagonal, job.vectors, n);
    parallel(transformChunk, changetype<usize>(job), divideUp(n, VECTORS_PER_CHUNK), 4.0 * planes * n * n * n);
    swapLastLegs(job.vectors, vectors, planes, n, n);
  } else {
    tridiagonalEigen(n, values, offDiagonal, vectors, 0);
  }
  rewind(position);
}
