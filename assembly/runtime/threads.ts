// Fork and join on shared memory. Work is cut into chunks that depend on the problem alone, and threads
// claim them one at a time, so neither the bits nor the progress depend on who else is running.

import { fail } from "./fail";
import { allocate, heapAddress, joinHeap, seeGrowth } from "./heap";
import { rewindAll } from "./scratch";

export type Task = (context: usize, chunk: i32) => void;

export const MOST_CHUNKS: i32 = 0x7fff;
/** Below this many floating-point operations, waking another thread costs more than it gains. */
const LEAST_SHARED_WORK: f64 = 1.2e5;
/** Some tens of microseconds: long enough to bridge the serial work between two forks. */
const SPINS: i32 = 100000;

// Offsets in the pool's control block. Words that different threads write have cache lines of their own.
/** The unclaimed chunks: first in the low half, one past the last in the high half. */
const UNCLAIMED: usize = 0;
const TASK: usize = 4;
const CONTEXT: usize = 8;
const UNFINISHED: usize = 64;
const FAULT: usize = 68;
const CALLER_ASLEEP: usize = 72;
const SLEEPERS: usize = 128;
const ALARM: usize = 132;
const HELPERS: usize = 136;
const CLOSED: usize = 140;
const HEAP: usize = 144;
const POOL_BYTES: usize = 192;

let pool: usize = 0;
let insideChunk = false;

/** The address that `serve` takes. The first call creates the pool. */
export function poolAddress(): usize {
  if (!pool) {
    pool = allocate(POOL_BYTES);
    memory.fill(pool, 0, POOL_BYTES);
    store<usize>(pool, heapAddress(), HEAP);
  }
  return pool;
}

/** Lets the helpers numbered below `count` take part from now on. */
export function useHelpers(count: i32): void {
  if (ASC_FEATURE_THREADS) atomic.store<i32>(poolAddress(), count, HELPERS);
}

/** The caller claims from the front and helpers from the back, which keeps each one's data in its own cache. */
function claim(fromFront: bool): i32 {
  if (ASC_FEATURE_THREADS) {
    while (true) {
      const range = atomic.load<i32>(pool, UNCLAIMED);
      const first = range & 0xffff;
      const end = range >> 16;
      if (first >= end) break;
      const rest = fromFront ? range + 1 : range - 0x10000;
      if (atomic.cmpxchg<i32>(pool, range, rest, UNCLAIMED) === range) return fromFront ? first : end - 1;
    }
  }
  return -1;
}

function finishChunk(): void {
  insideChunk = false;
  if (ASC_FEATURE_THREADS) {
    if (atomic.sub<i32>(pool, 1, UNFINISHED) === 1 && atomic.load<i32>(pool, CALLER_ASLEEP)) {
      atomic.notify(pool + UNFINISHED, 1);
    }
  }
}

/** The task is read after the claim: until this chunk is finished, the caller cannot post another. */
function runChunk(chunk: i32): void {
  insideChunk = true;
  seeGrowth();
  const task = load<Task>(pool, TASK);
  task(load<usize>(pool, CONTEXT), chunk);
  finishChunk();
}

function join(): void {
  if (ASC_FEATURE_THREADS) {
    for (let spin = 0; ; spin++) {
      const unfinished = atomic.load<i32>(pool, UNFINISHED);
      if (unfinished === 0) break;
      if (spin < SPINS) continue;
      atomic.store<i32>(pool, 1, CALLER_ASLEEP);
      atomic.wait<i32>(pool + UNFINISHED, unfinished, -1);
      atomic.store<i32>(pool, 0, CALLER_ASLEEP);
    }
  }
}

function wakeHelpers(): void {
  if (ASC_FEATURE_THREADS) {
    atomic.add<i32>(pool, 1, ALARM);
    atomic.notify(pool + ALARM, i32.MAX_VALUE);
  }
}

/**
 * Runs `task(context, chunk)` for every chunk, in any order and on any thread.
 * `work` is the rough number of floating-point operations in all. A fork inside a chunk runs serially.
 */
export function parallel(task: Task, context: usize, chunks: i32, work: f64): void {
  if (ASC_FEATURE_THREADS) {
    const worthwhile = chunks > 1 && chunks <= MOST_CHUNKS && work >= LEAST_SHARED_WORK;
    if (worthwhile && pool && !insideChunk && load<i32>(pool, HELPERS) > 0) {
      store<Task>(pool, task, TASK);
      store<usize>(pool, context, CONTEXT);
      atomic.store<i32>(pool, chunks, UNFINISHED);
      atomic.store<i32>(pool, chunks << 16, UNCLAIMED);
      if (atomic.xchg<i32>(pool, 0, SLEEPERS)) wakeHelpers();
      for (let chunk = claim(true); chunk >= 0; chunk = claim(true)) runChunk(chunk);
      join();
      const fault = atomic.xchg<i32>(pool, 0, FAULT);
      if (fault) fail(fault);
      return;
    }
  }
  for (let chunk = 0; chunk < chunks; chunk++) task(context, chunk);
}

/** The life of helper number `index` (from 0). It returns once the pool is closed. */
export function serve(address: usize, index: i32): void {
  if (ASC_FEATURE_THREADS) {
    pool = address;
    joinHeap(load<usize>(pool, HEAP));
    for (let spin = 0; !atomic.load<i32>(pool, CLOSED); spin++) {
      const wanted = index < atomic.load<i32>(pool, HELPERS);
      const chunk = wanted ? claim(false) : -1;
      if (chunk >= 0) {
        runChunk(chunk);
        spin = 0;
      } else if (!wanted || spin >= SPINS) {
        // A fork between the last claim and this sleep is missed, which is harmless: the caller does its chunks.
        const alarm = atomic.load<i32>(pool, ALARM);
        atomic.store<i32>(pool, 1, SLEEPERS);
        if (!atomic.load<i32>(pool, CLOSED)) atomic.wait<i32>(pool + ALARM, alarm, -1);
        spin = 0;
      }
    }
  }
}

export function closePool(): void {
  if (ASC_FEATURE_THREADS) {
    useHelpers(0);
    atomic.store<i32>(pool, 1, CLOSED);
    wakeHelpers();
  }
}

/** After an exception on a helper: hands `fault` to the caller, and makes the helper ready to `serve` again. */
export function recoverHelper(fault: i32): void {
  rewindAll();
  if (ASC_FEATURE_THREADS) {
    if (!insideChunk) return;
    atomic.store<i32>(pool, fault, FAULT);
    finishChunk();
  }
}

/** After an exception on the calling thread: drops the unclaimed chunks, waits for the rest and frees the scratch. */
export function recoverCaller(): void {
  if (ASC_FEATURE_THREADS) {
    if (insideChunk) {
      finishChunk();
      while (claim(true) >= 0) finishChunk();
      join();
      atomic.store<i32>(pool, 0, FAULT);
    }
  }
  rewindAll();
}
