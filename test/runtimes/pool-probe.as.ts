// AssemblyScript: forks whose chunks can be counted, and made to fail on a chosen thread.

import { Fault, fail } from "../../assembly/runtime/fail";
import { allocate, release } from "../../assembly/runtime/heap";
import { mark, rewind, scratch } from "../../assembly/runtime/scratch";
import { parallel } from "../../assembly/runtime/threads";

export * from "../../assembly/runtime/exports";

const WORK: f64 = 1e6;

/** The context is a number of bytes to fill and check, then a counter for each chunk. */
function countChunk(context: usize, chunk: i32): void {
  const position = mark();
  const bytes = load<usize>(context);
  const block = scratch(bytes);
  memory.fill(block, <u8>chunk, bytes);
  const intact = load<u8>(block) === <u8>chunk && load<u8>(block + bytes - 1) === <u8>chunk;
  if (intact) atomic.add<i32>(context + 4 + 4 * chunk, 1);
  rewind(position);
}

/** How many chunks were not run exactly once. Each fork's chunks need `growth` more bytes of scratch. */
export function miscounts(forks: i32, growth: i32): i32 {
  const context = allocate(256);
  let wrong = 0;
  for (let fork = 0; fork < forks; fork++) {
    const chunks = 2 + (fork % 13);
    memory.fill(context, 0, 256);
    store<usize>(context, 4096 + fork * growth);
    parallel(countChunk, context, chunks, WORK);
    for (let chunk = 0; chunk < chunks; chunk++) wrong += i32(load<i32>(context + 4 + 4 * chunk) !== 1);
  }
  release(context);
  return wrong;
}

const STAGE = memory.data(4);

/** The caller's chunk waits until a helper has the other. */
function failingChunk(how: usize, chunk: i32): void {
  if (chunk === 0) {
    while (!atomic.load<i32>(STAGE)) {}
    if (how === 2) fail(Fault.TooStiff);
    return;
  }
  atomic.store<i32>(STAGE, 1);
  if (how === 0) fail(Fault.NotFinite);
  if (how === 1) unreachable();
  atomic.wait<i32>(STAGE, 1, 100_000_000);
  atomic.store<i32>(STAGE, 2);
}

/** 0: a fault on the helper; 1: a trap there; 2: a fault on the caller while the helper is still at work. */
export function failingFork(how: i32): void {
  atomic.store<i32>(STAGE, 0);
  parallel(failingChunk, how, 2, WORK);
}

export function helperFinished(): bool {
  return atomic.load<i32>(STAGE) === 2;
}
