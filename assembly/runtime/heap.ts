// The allocator: free lists by size class, with boundary tags so that neighbours coalesce.
// Its state lives in the memory and behind a lock, so that every thread can use it.

import { Fault, fail } from "./fail";
import { CHECKED, checkFence, fence, spoil } from "./guard";

const LINE: usize = 64;
const PAGE: usize = 65536;
const CLASSES: i32 = 104;
const MOST_PAGES: u64 = 65535;
/** Holes of one class that are just too small may number thousands, and any block of the next class will do. */
const MOST_TRIES: i32 = 32;

/** Stands in the cache line before its payload, which also makes it safe to read a vector past an array's end. */
@unmanaged
class Header {
  size: usize;
  sizeBefore: usize;
  free: bool;
  next: usize;
  previous: usize;
  /** Where the fence begins, in the checked build. */
  payloadEnd: usize;
}

@unmanaged
class Heap {
  lock: i32;
  pages: i32;
  /** The empty header that closes the newest stretch of memory. */
  end: usize;
  used: usize;
  /** The most that may be in use; 0 for no limit. */
  limit: usize;
}

let heap = changetype<Heap>(0);

function header(address: usize): Header {
  return changetype<Header>(address);
}

/** Four classes to each power of two. */
function sizeClass(size: usize): i32 {
  const lines = <i32>(size >> 6);
  if (lines < 4) return lines;
  const power = 31 - clz(lines);
  return 4 * (power - 1) + ((lines >> (power - 2)) & 3);
}

function listOf(index: i32): usize {
  return changetype<usize>(heap) + LINE + 4 * <usize>index;
}

function unlink(address: usize): void {
  const block = header(address);
  if (block.previous) header(block.previous).next = block.next;
  else store<usize>(listOf(sizeClass(block.size)), block.next);
  if (block.next) header(block.next).previous = block.previous;
  block.free = false;
}

function link(address: usize): void {
  let size = header(address).size;
  if (header(address + size).free) {
    unlink(address + size);
    size += header(address + size).size;
  }
  const before = header(address).sizeBefore;
  if (before && header(address - before).free) {
    address -= before;
    unlink(address);
    size += before;
  }
  const block = header(address);
  const list = listOf(sizeClass(size));
  block.size = size;
  block.free = true;
  block.previous = 0;
  block.next = load<usize>(list);
  if (block.next) header(block.next).previous = address;
  store<usize>(list, address);
  header(address + size).sizeBefore = size;
}

function find(size: usize): usize {
  for (let index = sizeClass(size); index < CLASSES; index++) {
    let tries = MOST_TRIES;
    for (let address = load<usize>(listOf(index)); address && tries-- > 0; address = header(address).next) {
      if (header(address).size >= size) return address;
    }
  }
  return 0;
}

function extend(size: usize): bool {
  const start = <usize>memory.size() * PAGE;
  const adjoins = heap.end + LINE === start;
  if (adjoins) {
    const last = header(heap.end - header(heap.end).sizeBefore);
    if (last.free) size -= last.size;
  }
  // Growing is slow on shared memory, so ask for an eighth more than there is when that fits.
  const needed = (<u64>size + <u64>(PAGE + LINE)) >> 16;
  const room = MOST_PAGES - <u64>memory.size();
  if (needed > room) return false;
  const pages = <i32>min(room, max(needed, max<u64>(16, memory.size() >> 3)));
  if (memory.grow(pages) < 0) return false;
  heap.pages = memory.size();
  const address = adjoins ? heap.end : start;
  heap.end = start + <usize>pages * PAGE - LINE;
  header(address).size = heap.end - address;
  link(address);
  return true;
}

function lock(): void {
  if (ASC_FEATURE_THREADS) {
    while (atomic.xchg<i32>(changetype<usize>(heap), 1)) {}
    seeGrowth();
  }
}

function unlock(): void {
  if (ASC_FEATURE_THREADS) atomic.store<i32>(changetype<usize>(heap), 0);
}

/** Engines check bulk copies against the size that this thread last saw, and refresh it on `grow`. */
export function seeGrowth(): void {
  if (memory.size() < heap.pages) memory.grow(0);
}

/** The heap's address, by which other threads join it. The first call creates it. */
export function heapAddress(): usize {
  if (!changetype<usize>(heap)) heap = changetype<Heap>(<usize>memory.grow(1) * PAGE);
  return changetype<usize>(heap);
}

export function joinHeap(address: usize): void {
  heap = changetype<Heap>(address);
}

/** Uninitialised memory on a cache line. */
export function allocate(bytes: usize): usize {
  if (bytes > <usize>0xfff00000) fail(Fault.OutOfMemory);
  const size = (bytes + (CHECKED ? 3 : 2) * LINE - 1) & ~(LINE - 1);
  heapAddress();
  lock();
  const allowed = !heap.limit || <u64>heap.used + <u64>size <= <u64>heap.limit;
  let address: usize = allowed ? find(size) : 0;
  if (allowed && !address && extend(size)) address = find(size);
  if (address) {
    unlink(address);
    const spare = header(address).size - size;
    if (spare >= 2 * LINE) {
      header(address).size = size;
      header(address + size).size = spare;
      header(address + size).sizeBefore = size;
      link(address + size);
    }
    heap.used += header(address).size;
  }
  unlock();
  if (!address) fail(Fault.OutOfMemory);
  if (CHECKED) {
    const block = header(address);
    block.payloadEnd = address + LINE + ((bytes + 3) & ~3);
    fence(address + LINE / 2, address + LINE);
    spoil(address + LINE, block.payloadEnd);
    fence(block.payloadEnd, address + block.size);
  }
  return address + LINE;
}

export function release(payload: usize): void {
  if (CHECKED) {
    const block = header(payload - LINE);
    assert(block.payloadEnd >= payload);
    checkFence(payload - LINE / 2, payload);
    checkFence(block.payloadEnd, payload - LINE + block.size);
    fence(payload, block.payloadEnd);
    block.payloadEnd = 0;
  }
  lock();
  heap.used -= header(payload - LINE).size;
  link(payload - LINE);
  unlock();
}

export function limitHeap(bytes: f64): void {
  changetype<Heap>(heapAddress()).limit = bytes < 4e9 ? <usize>bytes : 0;
}

export function bytesInUse(): f64 {
  return <f64>changetype<Heap>(heapAddress()).used;
}
