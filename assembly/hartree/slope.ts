// The equations of time-dependent Hartree, in the linear and the exponential form. A first pass finds the means of the
// factors, and a second applies each mode's mean field. Nothing is divided by a mean, since means vanish.

import { axpy, dot, dotImaginary } from "../linalg/vector";
import { Doubles, divideUp, Integers } from "../runtime/arrays";
import { doubles, integers, mark, record, rewind, zeros } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { modal, sinc } from "./modal";
import { ActiveTerms, Matrix, Mode, termValue, valueImaginary } from "./tables";

const MOST_CHUNKS = 256;
const LEAST_MODES_IN_CHUNK = 32;

@unmanaged
class Slope {
  terms: ActiveTerms;
  clocks: Doubles;
  y: Doubles;
  reference: Doubles;
  target: Doubles;
  plane: i32;
  modesInChunk: i32;
  covariances: bool;
  /** Whether this is the second pass. */
  fields: bool;
  /** The slope is multiplied by this: -i h in real time, -h in imaginary time. */
  re: f64;
  im: f64;
  /** For each chunk: the energy, and what the exponential form adds to the phase. */
  sums: Doubles;
}

/** Two entries of the image, from `row` on, gain (re + i im) (a + i b). */
function addPair(image: Doubles, size: i32, row: i32, re: v128, im: v128, a: v128, b: v128): void {
  image.setPair(row, f64x2.add(image.pair(row), f64x2.sub(f64x2.mul(re, a), f64x2.mul(im, b))));
  image.setPair(size + row, f64x2.add(image.pair(size + row), f64x2.add(f64x2.mul(re, b), f64x2.mul(im, a))));
}

/** image += (re + i im) h f, for a real h: a diagonal, or a dense matrix by columns. */
function addRealImage(values: Doubles, dense: bool, size: i32, re: f64, im: f64, f: Doubles, image: Doubles): void {
  const res = f64x2.splat(re);
  const ims = f64x2.splat(im);
  let row = 0;
  for (; !dense && row + 2 <= size; row += 2) {
    const h = values.pair(row);
    addPair(image, size, row, res, ims, f64x2.mul(h, f.pair(row)), f64x2.mul(h, f.pair(size + row)));
  }
  for (; dense && row + 4 <= size; row += 4) {
    let a0 = f64x2.splat(0);
    let a1 = a0;
    let b0 = a0;
    let b1 = a0;
    for (let column = 0, h = values.from(row); column < size; column++, h = h.from(size)) {
      const x = v128.load64_splat(f.from(column).address);
      const y = v128.load64_splat(f.from(size + column).address);
      a0 = f64x2.add(a0, f64x2.mul(h.pair(0), x));
      b0 = f64x2.add(b0, f64x2.mul(h.pair(0), y));
      a1 = f64x2.add(a1, f64x2.mul(h.pair(2), x));
      b1 = f64x2.add(b1, f64x2.mul(h.pair(2), y));
    }
    addPair(image, size, row, res, ims, a0, b0);
    addPair(image, size, row + 2, res, ims, a1, b1);
  }
  for (; row < size; row++) {
    let a: f64 = 0;
    let b: f64 = 0;
    const end = dense ? size : row + 1;
    for (let column = dense ? 0 : row; column < end; column++) {
      const h = values[dense ? column * size + row : row];
      a += h * f[column];
      b += h * f[size + column];
    }
    image[row] += re * a - im * b;
    image[size + row] += re * b + im * a;
  }
}

function addImage(terms: ActiveTerms, slot: i32, size: i32, re: f64, im: f64, f: Doubles, image: Doubles): void {
  const matrix = Matrix.WORDS * terms.slotMatrix[slot];
  const dense = terms.matrices[matrix + Matrix.DENSE] > 0;
  const values = Doubles.at(terms.matrices[matrix + Matrix.VALUES]);
  addRealImage(values, dense, size, re, im, f, image);
  if (terms.matrices[matrix + Matrix.PLANES] === 2)
    addRealImage(values.from(dense ? size * size : size), dense, size, -im, re, f, image);
}

/** A bulk fill is a call out of Wasm, which costs more than the rest of a small mode. */
function complexZeros(count: i32): Doubles {
  const array = doubles(2 * count);
  for (let i = 0; i < count; i++) array.setPair(2 * i, f64x2.splat(0));
  return array;
}

function findMeans(job: Slope, mode: i32, size: i32, f: Doubles): void {
  const terms = job.terms;
  const count = terms.modes[mode + Mode.COUPLED];
  const images = complexZeros(size * count);
  const covariances = terms.covariances.from(2 * terms.modes[mode + Mode.COVARIANCE]);
  for (let j = 0; j < count; j++) {
    const slot = terms.modes[mode + Mode.SLOT] + j;
    const image = images.from(2 * size * j);
    addImage(terms, slot, size, 1, 0, f, image);
    const re = dot(size, f, size, image, size);
    terms.means[2 * slot] = re;
    terms.means[2 * slot + 1] = dotImaginary;
    if (!job.covariances) continue;
    axpy(size, -re, -dotImaginary, f, size, image, size);
    for (let i = 0; i <= j; i++) {
      const value = dot(size, images.from(2 * size * i), size, image, size);
      covariances.setPair(2 * (count * j + i), f64x2(value, -dotImaginary));
      covariances.setPair(2 * (count * i + j), f64x2(value, dotImaginary));
    }
  }
}

/** Turns w = G f into the slope of k, and returns the slope of the phase; both for the step that `job` gives. */
function exponentialSlope(job: Slope, offset: i32, size: i32, angle: f64, w: Doubles): f64 {
  const plane = job.plane;
  const u = job.reference.from(offset);
  const k = job.y.from(offset);
  const target = job.target.from(offset);
  const whole = sinc(angle);
  const half = sinc(angle / 2) * sinc(angle / 2) * 0.5;
  const uRe = dot(size, u, plane, w, size);
  const uIm = dotImaginary;
  axpy(size, -uRe, -uIm, u, plane, w, size);
  const kRe = dot(size, k, plane, w, size);
  axpy(size, -whole * uRe - half * kRe, -whole * uIm - half * dotImaginary, k, plane, w, size);
  axpy(size, job.re / whole, job.im / whole, w, size, target, plane);
  if (angle === 0) return 0;
  const along = dot(size, k, plane, w, size);
  const yRe = (job.re * along - job.im * dotImaginary) / angle;
  const yIm = (job.re * dotImaginary + job.im * along) / angle;
  axpy(size, (yRe - yRe / whole) / angle, (yIm / sinc(2 * angle) - yIm / whole) / angle, k, plane, target, plane);
  return (angle * whole * yIm) / Math.cos(angle);
}

function applyField(job: Slope, mode: i32, size: i32, angle: f64, f: Doubles, sums: Doubles): void {
  const terms = job.terms;
  const offset = terms.modes[mode + Mode.OFFSET];
  const w = complexZeros(size);
  const omitted = integers(1);
  for (let slot = terms.modes[mode + Mode.SLOT]; slot < terms.modes[mode + Mode.WORDS + Mode.SLOT]; slot++) {
    let weight = f64x2.splat(0);
    omitted[0] = slot;
    for (let use = terms.slotFirstUse[slot]; use < terms.slotFirstUse[slot + 1]; use++) {
      const term = terms.uses[use];
      const re = termValue(terms, job.clocks, term, omitted, 0, 1);
      const im = valueImaginary;
      weight = f64x2.add(weight, f64x2(re, im));
      // A term stands in the field of each of its modes, but only once in the energy.
      if (terms.termSlots[terms.termFirstSlot[term]] === slot) continue;
      sums[0] -= re * terms.means[2 * slot] - im * terms.means[2 * slot + 1];
      sums[1] -= re * terms.means[2 * slot + 1] + im * terms.means[2 * slot];
    }
    addImage(terms, slot, size, f64x2.extract_lane(weight, 0), f64x2.extract_lane(weight, 1), f, w);
  }
  const mean = dot(size, f, size, w, size);
  sums[0] += mean;
  sums[1] += dotImaginary;
  if (!job.target.address) return;
  axpy(size, -mean, -dotImaginary, f, size, w, size);
  if (job.reference.address) sums[2] += exponentialSlope(job, offset, size, angle, w);
  else axpy(size, job.re, job.im, w, size, job.target.from(offset), job.plane);
}

function slopeChunk(context: usize, chunk: i32): void {
  const job = changetype<Slope>(context);
  const modes = job.terms.modes;
  const end = min(job.terms.modeCount, (chunk + 1) * job.modesInChunk);
  for (let mode = Mode.WORDS * chunk * job.modesInChunk; mode < Mode.WORDS * end; mode += Mode.WORDS) {
    const top = mark();
    const size = modes[mode + Mode.SIZE];
    const f = doubles(2 * size);
    const angle = modal(size, job.y, job.reference, modes[mode + Mode.OFFSET], job.plane, f);
    if (job.fields) applyField(job, mode, size, angle, f, job.sums.from(8 * chunk));
    else findMeans(job, mode, size, f);
    rewind(top);
  }
}

/**
 * target += (re + i im) times the mean fields' action on the state y, if there is a target. `result` gets the energy's
 * two parts, and the change of phase that the exponential form adds.
 */
export function hartreeSlope(
  terms: ActiveTerms,
  clocks: Doubles,
  plane: i32,
  y: Doubles,
  reference: Doubles,
  re: f64,
  im: f64,
  target: Doubles,
  covariances: bool,
  result: Doubles,
): void {
  const top = mark();
  const job = record<Slope>();
  job.terms = terms;
  job.clocks = clocks;
  job.y = y;
  job.reference = reference;
  job.target = target;
  job.plane = plane;
  job.modesInChunk = max(LEAST_MODES_IN_CHUNK, divideUp(terms.modeCount, MOST_CHUNKS));
  job.covariances = covariances;
  job.re = re;
  job.im = im;
  const chunks = divideUp(terms.modeCount, job.modesInChunk);
  job.sums = zeros(8 * chunks);
  for (let pass = 0; pass < 2; pass++) {
    job.fields = pass === 1;
    parallel(slopeChunk, changetype<usize>(job), chunks, 100 * <f64>plane);
  }
  result.clear(3);
  for (let at = 0; at < 3 * chunks; at++) result[at % 3] += job.sums[8 * (at / 3) + (at % 3)];
  rewind(top);
}

/**
 * |(1 - P) H psi|^2 from the means and covariances of the last slope: the sum, over every set of two or more modes, of
 * the squared part of H psi in which just those are excited. A set is given by its numbers of modes and of excitations,
 * its modes, and for each excitation its slots, a number of terms and those.
 */
export function hartreeResidual(terms: ActiveTerms, clocks: Doubles, sets: Integers, length: i32): f64 {
  let sum: f64 = 0;
  for (let at = 0; at < length; ) {
    const top = mark();
    const order = sets[at];
    const count = sets[at + 1];
    const modes = at + 2;
    const amplitudes = complexZeros(count);
    const slots = integers(count);
    at = modes + order;
    for (let j = 0; j < count; j++) {
      slots[j] = at;
      at += order + 1;
      for (const end = at + sets[at - 1]; at < end; at++) {
        amplitudes[2 * j] += termValue(terms, clocks, sets[at], sets, slots[j], order);
        amplitudes[2 * j + 1] += valueImaginary;
      }
      for (let i = 0; i <= j; i++) {
        let re = amplitudes[2 * i] * amplitudes[2 * j] + amplitudes[2 * i + 1] * amplitudes[2 * j + 1];
        let im = amplitudes[2 * i] * amplitudes[2 * j + 1] - amplitudes[2 * i + 1] * amplitudes[2 * j];
        for (let leg = 0; leg < order; leg++) {
          const mode = Mode.WORDS * sets[modes + leg];
          const first = terms.modes[mode + Mode.SLOT];
          const row = (sets[slots[i] + leg] - first) * terms.modes[mode + Mode.COUPLED];
          const value = terms.covariances.from(
            2 * (terms.modes[mode + Mode.COVARIANCE] + row + sets[slots[j] + leg] - first),
          );
          const next = re * value[0] - im * value[1];
          im = re * value[1] + im * value[0];
          re = next;
        }
        sum += i < j ? 2 * re : re;
      }
    }
    rewind(top);
  }
  return max(sum, 0);
}
