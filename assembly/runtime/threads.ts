// Fork and join on shared memory. Work is cut into chunks that depend on the problem alone, and threads
// claim them one at a time, so neither the bits nor the progress depend on who else is running.

import { fail } from "./fail";
import { allocate, heapAddress, joinHeap, seeGrowth } from "./heap";
import { allowHelpers, book, helpersAllowed, helpersWorking } from "./ledger";
import { rewindAll } from "./scratch";

export type Task = (context: usize, chunk: i32) => void;

/** Asks the host to start more helpers. It does not wait for them. */
declare function recruit(): void;
/** Asks the host to stop every helper. */
declare function dismiss(): void;
/** In milliseconds. */
declare function now(): f64;

export const MOST_CHUNKS: i32 = 0x7fff;
/** Below this many floating-point operations, waking another thread costs more than it gains. */
const LEAST_SHARED_WORK: f64 = 1.2e5;
/** Some tens of microseconds: long enough to bridge the serial work between two forks. */
const SPINS: i32 = 100000;
/** Some tens of milliseconds of work that could be shared: about what it costs to start a thread. */
const WORK_PER_RECRUITMENT: f64 = 2e8;
const SECOND: i64 = 1_000_000_000;
/** No living thread does fewer floating-point operations in a second. */
const SLOWEST_PACE: f64 = 1e7;
/** In place of a `Fault`: a helper trapped, or is gone. */
const HELPER_STOPPED: i32 = -1;

// Offsets in the pool's control block. Words that different threads write have cache lines of their own.
/** The unclaimed chunks: first in the low half, one past the last in the high half. */
const UNCLAIMED: usize = 0;
const TASK: usize = 4;
const CONTEXT: usize = 8;
const UNFINISHED: usize = 64;
const FAULT: usize = 68;
const CALLER_ASLEEP: usize = 72;
const HELPED: usize = 76;
const SLEEPERS: usize = 128;
const ALARM: usize = 132;
const HELPERS: usize = 136;
const CLOSED: usize = 140;
const HEAP: usize = 144;
const ENLISTED: usize = 148;
const POOL_BYTES: usize = 192;

let pool: usize = 0;
let insideChunk = false;
let patience: f64 = 0;
let workPerChunk: f64 = 0;
let unsharedWork: f64 = 0;

/** Returns the address that `enlist` takes. A helper that holds up a join for `seconds` is given up for dead. */
export function createPool(seconds: f64): usize {
  patience = seconds;
  pool = allocate(POOL_BYTES);
  memory.fill(pool, 0, POOL_BYTES);
  store<usize>(pool, heapAddress(), HEAP);
  return pool;
}

/** The most helpers that may take part from now on. */
export function useHelpers(count: i32): void {
  if (!load<i32>(pool, CLOSED)) allowHelpers(count);
}

/** Lets the helpers numbered below `count` claim chunks. */
function admit(count: i32): void {
  if (ASC_FEATURE_THREADS) {
    if (load<i32>(pool, HELPERS) === count) return;
    if (atomic.xchg<i32>(pool, count, HELPERS) < count) atomic.notify(pool + HELPERS, i32.MAX_VALUE);
  }
}

export function helpersEnlisted(): i32 {
  return load<i32>(pool, ENLISTED);
}

/** How many chunks the helpers have run, modulo 2^32. */
export function chunksHelped(): i32 {
  return load<i32>(pool, HELPED);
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
}

/** A blocked caller hears of no worker's death, so it counts idle seconds. A suspended process counts none. */
function join(): void {
  if (ASC_FEATURE_THREADS) {
    for (let spin = 0; spin < SPINS; spin++) if (atomic.load<i32>(pool, UNFINISHED) === 0) return;
    atomic.store<i32>(pool, 1, CALLER_ASLEEP);
    for (let idle: f64 = 0; ; ) {
      const unfinished = atomic.load<i32>(pool, UNFINISHED);
      if (unfinished === 0) break;
      if (atomic.wait<i32>(pool + UNFINISHED, unfinished, SECOND) === AtomicWaitResult.TIMED_OUT) idle++;
      if (idle < patience + workPerChunk / SLOWEST_PACE) continue;
      closePool();
      dismiss();
      atomic.store<i32>(pool, HELPER_STOPPED, FAULT);
      break;
    }
    atomic.store<i32>(pool, 0, CALLER_ASLEEP);
  }
}

function wakeHelpers(): void {
  if (ASC_FEATURE_THREADS) {
    atomic.store<i32>(pool, 0, SLEEPERS);
    atomic.add<i32>(pool, 1, ALARM);
    atomic.notify(pool + ALARM, i32.MAX_VALUE);
  }
}

function recruitsAfter(work: f64): bool {
  unsharedWork += work;
  if (unsharedWork < WORK_PER_RECRUITMENT) return false;
  unsharedWork = 0;
  recruit();
  return true;
}

/** Returns false, with nothing done, if no helper is to take part. */
function fork(task: Task, context: usize, chunks: i32, work: f64): bool {
  if (ASC_FEATURE_THREADS) {
    let start = now();
    const helpers = helpersWorking(start);
    admit(helpers);
    if (helpers === 0) return false;
    if (atomic.load<i32>(pool, ENLISTED) < helpers && recruitsAfter(work)) start = now();
    workPerChunk = work / chunks;
    store<Task>(pool, task, TASK);
    store<usize>(pool, context, CONTEXT);
    atomic.store<i32>(pool, chunks, UNFINISHED);
    atomic.store<i32>(pool, chunks << 16, UNCLAIMED);
    if (atomic.load<i32>(pool, SLEEPERS)) wakeHelpers();
    const posted = now();
    let own = 0;
    for (let chunk = claim(true); chunk >= 0; chunk = claim(true)) {
      runChunk(chunk);
      finishChunk();
      own++;
    }
    const worked = now();
    join();
    const end = now();
    // Alone, the caller would have done all chunks at the pace of its own. Waking counts as a cost, since on a
    // crowded machine the helper wakes on the caller's core.
    book(end, ((worked - posted) * chunks) / max(own, 1) - (end - start));
    const fault = atomic.xchg<i32>(pool, 0, FAULT);
    if (fault) fail(fault);
  }
  return true;
}

/**
 * Runs `task(context, chunk)` for every chunk, in any order and on any thread.
 * `work` is the rough number of floating-point operations in all. A fork inside a chunk runs serially.
 */
export function parallel(task: Task, context: usize, chunks: i32, work: f64): void {
  if (ASC_FEATURE_THREADS) {
    const worthwhile = chunks > 1 && chunks <= MOST_CHUNKS && work >= LEAST_SHARED_WORK;
    if (worthwhile && !insideChunk && helpersAllowed() > 0 && fork(task, context, chunks, work)) return;
  }
  for (let chunk = 0; chunk < chunks; chunk++) task(context, chunk);
}

/** Makes this instance a helper of the pool at `address`. */
export function enlist(address: usize): void {
  if (ASC_FEATURE_THREADS) {
    pool = address;
    joinHeap(load<usize>(pool, HEAP));
    atomic.add<i32>(pool, 1, ENLISTED);
  }
}

/** The caller posts and then looks for sleepers; a helper signs in as one and then looks for work. One sees the other. */
function sleepUntilFork(): void {
  if (ASC_FEATURE_THREADS) {
    const alarm = atomic.load<i32>(pool, ALARM);
    atomic.store<i32>(pool, 1, SLEEPERS);
    const range = atomic.load<i32>(pool, UNCLAIMED);
    if ((range & 0xffff) >= range >> 16 && !atomic.load<i32>(pool, CLOSED)) atomic.wait<i32>(pool + ALARM, alarm, -1);
  }
}

/** The life of helper number `index` (from 0). It returns once the pool is closed. */
export function serve(index: i32): void {
  if (ASC_FEATURE_THREADS) {
    for (let spin = 0; ; spin++) {
      const helpers = atomic.load<i32>(pool, HELPERS);
      if (atomic.load<i32>(pool, CLOSED)) return;
      if (index >= helpers) {
        // Not on the alarm, or every fork of a run on fewer threads would wake this helper.
        atomic.wait<i32>(pool + HELPERS, helpers, -1);
        continue;
      }
      const chunk = claim(false);
      if (chunk >= 0) {
        runChunk(chunk);
        atomic.add<i32>(pool, 1, HELPED);
        finishChunk();
        spin = 0;
      } else if (spin >= SPINS) {
        sleepUntilFork();
        spin = 0;
      }
    }
  }
}

function closePool(): void {
  if (ASC_FEATURE_THREADS) {
    allowHelpers(0);
    atomic.store<i32>(pool, 1, CLOSED);
    atomic.store<i32>(pool, -1, HELPERS);
    atomic.notify(pool + HELPERS, i32.MAX_VALUE);
    wakeHelpers();
  }
}

/** After an exception on a helper: hands `fault` (0 for a trap) to the caller, and makes the helper ready to `serve` again. */
export function recoverHelper(fault: i32): void {
  rewindAll();
  if (ASC_FEATURE_THREADS) {
    if (!insideChunk) return;
    atomic.store<i32>(pool, fault ? fault : HELPER_STOPPED, FAULT);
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
