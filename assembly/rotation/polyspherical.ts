// The kinetic energy of orthogonal vectors, T = (p G p + p C J + J C^T p + J Gamma J) / 2, at many points (Leforestier et
// al., J. Chem. Phys. 114, 2099 (2001), appendix A, with the signs and the last term of C that the metric requires).
// Vector 0 lies along z and vector 1 in the xz plane. The coordinates are the lengths, the cosines of the angles with
// z from vector 1 on, and the dihedrals from vector 2 on. Their volume element is flat.

import { hermitianEigen } from "../linalg/hermitian";
import { Doubles, divideUp } from "../runtime/arrays";
import { doubles, mark, record, rewind, zeros } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { invert3, turn } from "./inertia";

const POINTS_IN_CHUNK: i32 = 256;

/** One geometry. */
@unmanaged
class Shape {
  vectors: i32;
  size: i32;
  masses: Doubles;
  /** [vector, 3] */
  r: Doubles;
  /** [coordinate, 3]: the derivative of the one vector that the coordinate moves. */
  slopes: Doubles;
  g: Doubles;
  c: Doubles;
  gamma: Doubles;

  @inline
  moved(coordinate: i32): i32 {
    const n = this.vectors;
    return coordinate < n ? coordinate : coordinate < 2 * n - 1 ? coordinate - n + 1 : coordinate - 2 * n + 3;
  }

  @inline
  setG(i: i32, j: i32, value: f64): void {
    this.g[i * this.size + j] = value;
    this.g[j * this.size + i] = value;
  }
}

function set3(rows: Doubles, row: i32, x: f64, y: f64, z: f64): void {
  rows[3 * row] = x;
  rows[3 * row + 1] = y;
  rows[3 * row + 2] = z;
}

/** In the frame of vectors 0 and 1. */
function measure(shape: Shape, s: Doubles): void {
  const position = mark();
  const n = shape.vectors;
  const u = n - 1;
  const f = 2 * n - 3;
  const b = doubles(n);
  const sine = doubles(n);
  const cot = doubles(n);
  const sinF = doubles(n);
  const cosF = doubles(n);
  shape.g.clear(shape.size * shape.size);
  shape.c.clear(3 * shape.size);
  for (let i = 0; i < n; i++) {
    const cosine = i > 0 ? s[u + i] : 1.0;
    b[i] = 1 / (shape.masses[i] * s[i] * s[i]);
    sine[i] = Math.sqrt(1 - cosine * cosine);
    cot[i] = cosine / sine[i];
    sinF[i] = i > 1 ? Math.sin(s[f + i]) : 0;
    cosF[i] = i > 1 ? Math.cos(s[f + i]) : 1;
    set3(shape.slopes, i, sine[i] * cosF[i], sine[i] * sinF[i], cosine);
    set3(shape.r, i, s[i] * sine[i] * cosF[i], s[i] * sine[i] * sinF[i], s[i] * cosine);
    if (i > 0) set3(shape.slopes, u + i, -s[i] * cot[i] * cosF[i], -s[i] * cot[i] * sinF[i], s[i]);
    if (i > 1) set3(shape.slopes, f + i, -shape.r[3 * i + 1], shape.r[3 * i], 0);
    shape.setG(i, i, 1 / shape.masses[i]);
  }
  const bz = b[0];
  const cx = cot[1];
  const twist = b[1] / (sine[1] * sine[1]);
  for (let i = 1; i < n; i++) {
    const h = cot[i] * cosF[i] - cx;
    set3(shape.c, u + i, -bz * sine[i] * sinF[i], bz * sine[i] * cosF[i], -bz * sine[i] * cx * sinF[i]);
    if (i > 1) set3(shape.c, f + i, bz * h, bz * cot[i] * sinF[i], bz * cx * h - twist);
    for (let j = 1; j < n; j++) {
      const cosine = cosF[i] * cosF[j] + sinF[i] * sinF[j];
      const own = i === j ? b[i] : 0;
      shape.setG(u + i, u + j, (bz * cosine + own) * sine[i] * sine[j]);
      if (j < 2) continue;
      shape.setG(u + i, f + j, -bz * sine[i] * (cot[j] * (sinF[i] * cosF[j] - cosF[i] * sinF[j]) - cx * sinF[i]));
      if (i < 2) continue;
      const turning = cot[i] * cot[j] * cosine + cx * cx - cx * (cot[i] * cosF[i] + cot[j] * cosF[j]);
      shape.setG(f + i, f + j, bz * turning + own / (sine[i] * sine[i]) + twist);
    }
  }
  set3(shape.gamma, 0, bz, 0, bz * cx);
  set3(shape.gamma, 1, 0, bz, 0);
  set3(shape.gamma, 2, bz * cx, 0, bz * cx * cx + twist);
  rewind(position);
}

/** The rotation that brings the vectors nearest to the reference, by its quaternion (Horn, J. Opt. Soc. Am. A 4, 629). */
function eckartRotation(shape: Shape, reference: Doubles, rotation: Doubles): void {
  const position = mark();
  const m = zeros(9);
  const key = doubles(16);
  const vectors = doubles(16);
  for (let i = 0; i < shape.vectors; i++) {
    for (let at = 0; at < 9; at++) m[at] += shape.masses[i] * shape.r[3 * i + at / 3] * reference[3 * i + (at % 3)];
  }
  const trace = m[0] + m[4] + m[8];
  key[0] = trace;
  for (let a = 0; a < 3; a++) {
    const torque = m[3 * ((a + 1) % 3) + ((a + 2) % 3)] - m[3 * ((a + 2) % 3) + ((a + 1) % 3)];
    key[a + 1] = torque;
    key[4 * a + 4] = torque;
    for (let b = 0; b < 3; b++) key[4 * a + b + 5] = m[3 * a + b] + m[3 * b + a] - (a === b ? trace : 0);
  }
  hermitianEigen(key, 1, 4, m, vectors);
  const w = vectors[3];
  const x = vectors[7];
  const y = vectors[11];
  const z = vectors[15];
  set3(rotation, 0, 1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y));
  set3(rotation, 1, 2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x));
  set3(rotation, 2, 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y));
  rewind(position);
}

function turnInPlace(count: i32, rotation: Doubles, rows: Doubles): void {
  const position = mark();
  const turned = doubles(3 * count);
  turn(count, rotation, rows, turned);
  rows.copy(turned, 3 * count);
  rewind(position);
}

/**
 * Carries C and Gamma to the Eckart frame, in whose axes the vectors and slopes already stand. That frame turns faster
 * than the vectors' own by W ds/dt, which keeps sum_i m_i reference_i x r_i at zero.
 */
function toEckartFrame(shape: Shape, reference: Doubles, rotation: Doubles): void {
  const position = mark();
  const size = shape.size;
  const m = zeros(9);
  const inverse = doubles(9);
  const w = doubles(3 * size);
  turnInPlace(size, rotation, shape.c);
  turn(3, rotation, shape.gamma, inverse);
  for (let at = 0; at < 9; at++) shape.gamma[at] = inverse[3 * (at % 3) + at / 3];
  turnInPlace(3, rotation, shape.gamma);
  for (let i = 0; i < shape.vectors; i++) {
    for (let at = 0; at < 9; at++) {
      const part = shape.masses[i] * shape.r[3 * i + at / 3] * reference[3 * i + (at % 3)];
      m[at] -= part;
      if (at % 4 === 0) for (let a = 0; a < 9; a += 4) m[a] += part;
    }
  }
  invert3(m, inverse);
  for (let n = 0; n < size; n++) {
    const mass = shape.masses[shape.moved(n)];
    const arm = reference.from(3 * shape.moved(n));
    const slope = shape.slopes.from(3 * n);
    for (let a = 0; a < 3; a++)
      w[3 * n + a] = mass * (arm[(a + 1) % 3] * slope[(a + 2) % 3] - arm[(a + 2) % 3] * slope[(a + 1) % 3]);
  }
  turnInPlace(size, inverse, w);
  for (let n = 0; n < size; n++) {
    for (let a = 0; a < 3; a++) {
      const before = shape.c[3 * n + a];
      let after = before;
      for (let l = 0; l < size; l++) after += shape.g[n * size + l] * w[3 * l + a];
      shape.c[3 * n + a] = after;
      for (let b = 0; b < 3; b++) {
        shape.gamma[3 * a + b] += before * w[3 * n + b];
        shape.gamma[3 * b + a] += w[3 * n + b] * after;
      }
    }
  }
  rewind(position);
}

@unmanaged
class Sampling {
  vectors: i32;
  points: i32;
  masses: Doubles;
  reference: Doubles;
  coordinates: Doubles;
  eckart: bool;
  fields: Doubles;
}

function sampleChunk(context: usize, chunk: i32): void {
  const job = changetype<Sampling>(context);
  const position = mark();
  const shape = record<Shape>();
  const size = 3 * job.vectors - 3;
  const length = 3 * job.vectors + size * (size + 6) + 9;
  shape.vectors = job.vectors;
  shape.size = size;
  shape.masses = job.masses;
  shape.r = doubles(length);
  shape.slopes = shape.r.from(3 * job.vectors);
  shape.g = shape.slopes.from(3 * size);
  shape.c = shape.g.from(size * size);
  shape.gamma = shape.c.from(3 * size);
  const s = doubles(size);
  const rotation = doubles(9);
  for (let point = chunk * POINTS_IN_CHUNK; point < min(job.points, (chunk + 1) * POINTS_IN_CHUNK); point++) {
    for (let n = 0; n < size; n++) s[n] = job.coordinates[n * job.points + point];
    measure(shape, s);
    eckartRotation(shape, job.reference, rotation);
    turnInPlace(job.vectors + size, rotation, shape.r);
    if (job.eckart) toEckartFrame(shape, job.reference, rotation);
    for (let at = 0; at < length; at++) job.fields[at * job.points + point] = shape.r[at];
  }
  rewind(position);
}

/**
 * `coordinates` has a row of `points` values for each coordinate, with positive lengths and cosines inside (-1, 1).
 * `fields` gets such rows for: the vectors and their slopes, in the Eckart axes of `reference`; G; and C and Gamma, in
 * the Eckart frame if `eckart`, and else in the vectors' own.
 */
export function polysphericalMetric(
  vectors: i32,
  points: i32,
  masses: Doubles,
  reference: Doubles,
  coordinates: Doubles,
  eckart: bool,
  fields: Doubles,
): void {
  const position = mark();
  const job = record<Sampling>();
  job.vectors = vectors;
  job.points = points;
  job.masses = masses;
  job.reference = reference;
  job.coordinates = coordinates;
  job.eckart = eckart;
  job.fields = fields;
  parallel(sampleChunk, changetype<usize>(job), divideUp(points, POINTS_IN_CHUNK), 5000.0 * points);
  rewind(position);
}
