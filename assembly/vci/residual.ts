// The residual of a block of states outside their set of configurations, and from it the second-order energies.
// Each coupling to the outside becomes a record, filed in a bucket by its key; a bucket then sums its own records.
// Records keep their order, so the sums depend neither on the threads nor on how many buckets are filled at a time.

import { Doubles, divideUp, Integers } from "../runtime/arrays";
import { integers, mark, rewind, scratch } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { Configurations, find } from "./configurations";
import { Couplings, newWalker, Visit, Walker, walk, writeVisited } from "./walk";

const BUCKET_BITS: i32 = 9;
const BUCKETS: i32 = 1 << BUCKET_BITS;
const RECORD_BYTES: usize = 20;

@unmanaged
class Coupling {
  key: u64;
  parent: i32;
  /** In a summed bucket: what the configuration would gain. */
  element: f32;
  energy: f32;
}

/** As `bindings/residual.ts` writes it. */
@unmanaged
class Residual {
  /** A coupling counts if its element, times the reach of its member, is above this. */
  least: f64;
  /** Single-precision energies are in this unit, and from this origin. */
  unit: f64;
  origin: f64;
  couplings: Couplings;
  set: Configurations;
  diagonal: Doubles;
  reach: Doubles;
  chunks: i32;
  /** [chunk, bucket]: first the number of records, then where the next one goes. */
  places: Integers;
  firstBucket: i32;
  endBucket: i32;
  records: usize;
  /** By bucket. */
  starts: Integers;
  outsiders: Integers;
  /** The number of states, made a multiple of 4. */
  width: i32;
  /** In f32: the rows of the states, then their energies, then their weights in the gain. */
  states: usize;
  /** In f32, [bucket, width]. */
  corrections: usize;
  /** The outsiders that are being taken in, and the member that leads to each. */
  chosen: Configurations;
  parents: Integers;
}

function recordAt(job: Residual, index: i32): Coupling {
  return changetype<Coupling>(job.records + RECORD_BYTES * <usize>index);
}

function bucketOf(key: u64): i32 {
  return <i32>(key >> (64 - BUCKET_BITS));
}

function countRecord(walker: Walker, key: u64, _element: f64, _shift: f64): void {
  walker.places[bucketOf(key)] += 1;
}

function fileRecord(walker: Walker, key: u64, element: f64, shift: f64): void {
  const job = changetype<Residual>(walker.context);
  const bucket = bucketOf(key);
  if (bucket < job.firstBucket || bucket >= job.endBucket) return;
  const coupling = recordAt(job, walker.places[bucket]);
  walker.places[bucket] += 1;
  coupling.key = key;
  coupling.parent = walker.member;
  coupling.element = <f32>(element / job.unit);
  coupling.energy = <f32>((job.diagonal[walker.member] - job.origin + shift) / job.unit);
}

function adopt(walker: Walker, key: u64, _element: f64, _shift: f64): void {
  const job = changetype<Residual>(walker.context);
  const child = find(job.chosen, key);
  if (child >= 0 && job.parents[child] === walker.member) writeVisited(walker, job.set.modes, job.chosen.row(child));
}

function walkChunk(context: usize, chunk: i32, visit: Visit): void {
  const job = changetype<Residual>(context);
  const position = mark();
  const walker = newWalker(job.couplings, visit, context);
  const share = divideUp(job.set.count, job.chunks);
  walker.places = changetype<Integers>(changetype<usize>(job.places) + 4 * <usize>(chunk * BUCKETS));
  for (let member = chunk * share; member < min(job.set.count, (chunk + 1) * share); member++) {
    if (job.reach[member] === 0) continue;
    walker.least = job.least / job.reach[member];
    walk(walker, job.set, member, false);
  }
  rewind(position);
}

function countChunk(context: usize, chunk: i32): void {
  walkChunk(context, chunk, countRecord);
}

function fileChunk(context: usize, chunk: i32): void {
  walkChunk(context, chunk, fileRecord);
}

function adoptChunk(context: usize, chunk: i32): void {
  walkChunk(context, chunk, adopt);
}

/** Adds an outsider's second-order energies to `corrections`, and returns their weighted magnitude. */
function secondOrder(job: Residual, first: i32, head: i32, next: Integers, corrections: usize): f32 {
  const line = <usize>job.width * 4;
  const energies = job.states + line * <usize>job.set.count;
  const energy = f32x4.splat(recordAt(job, first + head).energy);
  const sign = f32x4.splat(-0.0);
  let gain = f32x4.splat(0);
  for (let at: usize = 0; at < line; at += 16) {
    let residual = f32x4.splat(0);
    for (let index = head; index >= 0; index = next[index]) {
      const coupling = recordAt(job, first + index);
      const amplitudes = v128.load(job.states + line * <usize>coupling.parent + at);
      residual = f32x4.add(residual, f32x4.mul(f32x4.splat(coupling.element), amplitudes));
    }
    // The residual in the denominator keeps a resonance to the size that it has between two levels.
    const gap = f32x4.sub(v128.load(energies + at), energy);
    const size = f32x4.add(f32x4.abs(residual), f32x4.splat(1e-15));
    const change = f32x4.div(f32x4.mul(size, size), f32x4.add(f32x4.abs(gap), size));
    v128.store(corrections + at, f32x4.add(v128.load(corrections + at), v128.or(change, v128.and(gap, sign))));
    gain = f32x4.add(gain, f32x4.mul(change, v128.load(energies + line + at)));
  }
  return (
    f32x4.extract_lane(gain, 0) +
    f32x4.extract_lane(gain, 1) +
    f32x4.extract_lane(gain, 2) +
    f32x4.extract_lane(gain, 3)
  );
}

/** Leaves one record for each outsider at the bucket's start. */
function sumBucket(context: usize, chunk: i32): void {
  const job = changetype<Residual>(context);
  const bucket = job.firstBucket + chunk;
  const first = job.starts[bucket];
  const count = job.starts[bucket + 1] - first;
  const position = mark();
  const mask = (4 << (31 - clz(count | 1))) - 1;
  const slots = scratch(4 * (<u64>mask + 1));
  const next = integers(count);
  const heads = integers(count);
  memory.fill(slots, 0xff, 4 * (<usize>mask + 1));
  let distinct = 0;
  for (let index = 0; index < count; index++) {
    const key = recordAt(job, first + index).key;
    let slot = <i32>key & mask;
    let head = load<i32>(slots + 4 * <usize>slot);
    while (head >= 0 && recordAt(job, first + head).key !== key) {
      slot = (slot + 1) & mask;
      head = load<i32>(slots + 4 * <usize>slot);
    }
    if (head < 0) {
      store<i32>(slots + 4 * <usize>slot, index);
      next[index] = -1;
      heads[distinct++] = index;
    } else {
      next[index] = next[head];
      next[head] = index;
    }
  }
  const corrections = job.corrections + 4 * <usize>(bucket * job.width);
  let outsiders = 0;
  for (let index = 0; index < distinct; index++) {
    const head = recordAt(job, first + heads[index]);
    if (find(job.set, head.key) >= 0) continue;
    const gain = secondOrder(job, first, heads[index], next, corrections);
    // This overwrites only records that have been summed.
    const outsider = recordAt(job, first + outsiders++);
    outsider.key = head.key;
    outsider.parent = head.parent;
    outsider.element = gain;
  }
  job.outsiders[bucket] = outsiders;
  rewind(position);
}

function workOf(job: Residual): f64 {
  return <f64>job.set.count * job.couplings.end;
}

export function countResidual(job: Residual): void {
  parallel(countChunk, changetype<usize>(job), job.chunks, workOf(job));
}

export function sumResidual(job: Residual): void {
  parallel(fileChunk, changetype<usize>(job), job.chunks, workOf(job));
  parallel(sumBucket, changetype<usize>(job), job.endBucket - job.firstBucket, workOf(job));
}

/** Writes the quantum numbers of the chosen outsiders. */
export function adoptOutsiders(job: Residual): void {
  parallel(adoptChunk, changetype<usize>(job), job.chunks, workOf(job));
}
