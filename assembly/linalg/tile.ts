// The one GEMM kernel: real, serial, in f32 or f64. Every sum runs over k in order, whatever the tiling.
//
// A tile is four rows by two vectors. That is the most that fits: V8 issues an iteration's loads before its
// arithmetic, and eight sums, six operands and one product fill the fifteen registers that it uses on x64.

import { panelBuffer } from "../runtime/scratch";
import { addMultiple } from "./lanes";

const DEPTH_BLOCK: i32 = 256;
const ROW_BLOCK: i32 = 128;
/** The sums of a single row must fit in the panel buffer. */
const COLUMN_BLOCK: i32 = 1024;
const LEAST_SINGLE_ROW: i32 = 12;

function putLanes<T>(address: usize, sums: v128, lanes: i32, add: bool): void {
  if (add) sums = v128.add<T>(v128.load(address), sums);
  const bytes = lanes * <i32>sizeof<T>();
  if (bytes >= 16) v128.store(address, sums);
  else if (bytes === 4) v128.store32_lane(address, sums, 0);
  else {
    v128.store64_lane(address, sums, 0);
    if (bytes === 12) v128.store32_lane(address + 8, sums, 2);
  }
}

function putRow<T>(address: usize, left: v128, right: v128, columns: i32, add: bool): void {
  const lanes = <i32>(16 / sizeof<T>());
  inline.always(putLanes<T>(address, left, columns, add));
  if (columns > lanes) inline.always(putLanes<T>(address + 16, right, columns - lanes, add));
}

/**
 * A column of tiles. `Width` is i64 for two vectors and i32 for one, which makes the choice at compile time.
 * Lanes past the last column are computed and dropped; rows past the last repeat it.
 */
function tileColumn<T, Width>(
  rows: i32,
  columns: i32,
  depth: i32,
  a: usize,
  aRow: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  c: usize,
  cRow: usize,
  add: bool,
): void {
  const wide = sizeof<Width>() === 8;
  const whole = columns * <i32>sizeof<T>() === (wide ? 32 : 16);
  const end = b + <usize>depth * bStep;
  for (; rows > 0; rows -= 4, a += 4 * aRow, c += 4 * cRow) {
    const row1 = rows > 1 ? aRow : 0;
    const row2: usize = rows > 2 ? 2 * aRow : 0;
    const row3: usize = rows > 3 ? 3 * aRow : 0;
    let l0 = i64x2.splat(0),
      l1 = l0,
      l2 = l0,
      l3 = l0,
      r0 = l0,
      r1 = l0,
      r2 = l0,
      r3 = l0;
    let p = a;
    let q = b;
    do {
      const left = v128.load(q);
      const a0 = v128.load_splat<T>(p);
      const a1 = v128.load_splat<T>(p + row1);
      const a2 = v128.load_splat<T>(p + row2);
      const a3 = v128.load_splat<T>(p + row3);
      l0 = v128.add<T>(l0, v128.mul<T>(a0, left));
      l1 = v128.add<T>(l1, v128.mul<T>(a1, left));
      l2 = v128.add<T>(l2, v128.mul<T>(a2, left));
      l3 = v128.add<T>(l3, v128.mul<T>(a3, left));
      if (wide) {
        const right = v128.load(q, 16);
        r0 = v128.add<T>(r0, v128.mul<T>(a0, right));
        r1 = v128.add<T>(r1, v128.mul<T>(a1, right));
        r2 = v128.add<T>(r2, v128.mul<T>(a2, right));
        r3 = v128.add<T>(r3, v128.mul<T>(a3, right));
      }
      p += aStep;
      q += bStep;
    } while (q !== end);
    if (whole && rows >= 4) {
      const all = <i32>((wide ? 32 : 16) / sizeof<T>());
      if (add) {
        inline.always(putRow<T>(c, l0, r0, all, true));
        inline.always(putRow<T>(c + cRow, l1, r1, all, true));
        inline.always(putRow<T>(c + 2 * cRow, l2, r2, all, true));
        inline.always(putRow<T>(c + 3 * cRow, l3, r3, all, true));
      } else {
        inline.always(putRow<T>(c, l0, r0, all, false));
        inline.always(putRow<T>(c + cRow, l1, r1, all, false));
        inline.always(putRow<T>(c + 2 * cRow, l2, r2, all, false));
        inline.always(putRow<T>(c + 3 * cRow, l3, r3, all, false));
      }
    } else {
      inline.always(putRow<T>(c, l0, r0, columns, add));
      if (rows > 1) inline.always(putRow<T>(c + cRow, l1, r1, columns, add));
      if (rows > 2) inline.always(putRow<T>(c + 2 * cRow, l2, r2, columns, add));
      if (rows > 3) inline.always(putRow<T>(c + 3 * cRow, l3, r3, columns, add));
    }
  }
}

/** One row of C, which a tile would compute four times over. B is read once, along its rows, four at a time. */
function singleRow<T>(
  columns: i32,
  depth: i32,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  c: usize,
  add: bool,
): void {
  const sums = panelBuffer();
  const bytes = <usize>columns * sizeof<T>();
  for (let j: usize = 0; j < bytes; j += 16) v128.store(sums + j, i64x2.splat(0));
  for (; depth >= 4; depth -= 4, a += 4 * aStep, b += 4 * bStep) {
    const a0 = v128.load_splat<T>(a);
    const a1 = v128.load_splat<T>(a + aStep);
    const a2 = v128.load_splat<T>(a + 2 * aStep);
    const a3 = v128.load_splat<T>(a + 3 * aStep);
    let p = sums;
    let q = b;
    do {
      let sum = v128.add<T>(v128.load(p), v128.mul<T>(a0, v128.load(q)));
      sum = v128.add<T>(sum, v128.mul<T>(a1, v128.load(q + bStep)));
      sum = v128.add<T>(sum, v128.mul<T>(a2, v128.load(q + 2 * bStep)));
      v128.store(p, v128.add<T>(sum, v128.mul<T>(a3, v128.load(q + 3 * bStep))));
      p += 16;
      q += 16;
    } while (p < sums + bytes);
  }
  for (; depth > 0; depth--, a += aStep, b += bStep) addMultiple<T>(columns, load<T>(a), b, sums);
  for (let j: usize = 0; j < bytes; j += 16)
    putLanes<T>(c + j, v128.load(sums + j), <i32>((bytes - j) / sizeof<T>()), add);
}

function packPanel<T>(depth: i32, columns: i32, b: usize, bStep: usize, bColumn: usize): usize {
  const panel = panelBuffer();
  const end = panel + 32 * <usize>depth;
  for (let p = panel; p < end; p += 32, b += bStep) {
    if (bColumn === sizeof<T>()) {
      v128.store(p, v128.load(b));
      v128.store(p, v128.load(b, 16), 16);
    } else {
      for (let j: usize = 0; j < <usize>columns; j++) store<T>(p + j * sizeof<T>(), load<T>(b + j * bColumn));
    }
  }
  return panel;
}

/** C = A B, or C += A B, for A of m x k and B of k x n, with k > 0. Strides are in bytes; rows of C are contiguous. */
export function multiplyReal<T>(
  m: i32,
  n: i32,
  k: i32,
  a: usize,
  aRow: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  bColumn: usize,
  c: usize,
  cRow: usize,
  add: bool,
): void {
  const lanes = <i32>(16 / sizeof<T>());
  // Rows whose distance has a large power of two in it share cache sets, and evict each other unless packed.
  const alignment = min<usize>(4096, bStep & (0 - bStep));
  for (let first = 0; first < k; first += DEPTH_BLOCK) {
    const depth = min(DEPTH_BLOCK, k - first);
    for (let i = 0; i < m; i += ROW_BLOCK) {
      const rows = min(ROW_BLOCK, m - i);
      const pack = bColumn !== sizeof<T>() || (rows >= 16 && <usize>depth * alignment > 16384);
      const left = a + <usize>i * aRow + <usize>first * aStep;
      const adding = add || first > 0;
      if (rows === 1 && !pack && n >= LEAST_SINGLE_ROW) {
        for (let j = 0; j < n; j += COLUMN_BLOCK) {
          const right = b + <usize>first * bStep + <usize>j * bColumn;
          const target = c + <usize>i * cRow + <usize>j * sizeof<T>();
          singleRow<T>(min(COLUMN_BLOCK, n - j), depth, left, aStep, right, bStep, target, adding);
        }
        continue;
      }
      for (let j = 0; j < n; j += 2 * lanes) {
        const columns = min(2 * lanes, n - j);
        const target = c + <usize>i * cRow + <usize>j * sizeof<T>();
        let panel = b + <usize>first * bStep + <usize>j * bColumn;
        if (pack) panel = packPanel<T>(depth, columns, panel, bStep, bColumn);
        const step: usize = pack ? 32 : bStep;
        if (columns > lanes)
          tileColumn<T, i64>(rows, columns, depth, left, aRow, aStep, panel, step, target, cRow, adding);
        else tileColumn<T, i32>(rows, columns, depth, left, aRow, aStep, panel, step, target, cRow, adding);
      }
    }
  }
}
