// Bounds checks, in the build that the tests make with them. Kernels have bare pointers and no lengths, so the heap
// fences each block with a value that no computation gives, and fills freed blocks with it. A view that meets it traps.

// @ts-expect-error: the target "checked" of asconfig.json defines it.
export const CHECKED: bool = isDefined(BOUNDS_CHECKS);

const FENCE: u32 = 0x7ff4fe9c;
/** What a new block holds: a NaN in either precision, and too large for an index. Reading it spoils the result. */
const UNWRITTEN: u32 = 0x7ffbad00;

function fill(from: usize, to: usize, word: u32): void {
  for (let address = from; address < to; address += 4) store<u32>(address, word);
}

export function fence(from: usize, to: usize): void {
  fill(from, to, FENCE);
}

export function spoil(from: usize, to: usize): void {
  fill(from, to, UNWRITTEN);
}

/** Finds the stores that went round the views. */
export function checkFence(from: usize, to: usize): void {
  for (let address = from; address < to; address += 4) assert(load<u32>(address) === FENCE);
}

/** Of a double it takes the high word, which arithmetic changes, so that what was made from a fence is none. */
export function checkInside(view: usize, index: i32, bytes: usize): void {
  assert(load<u32>(view + <usize>(index + 1) * bytes - 4) !== FENCE);
}
