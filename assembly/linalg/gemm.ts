// Real and complex matrix products, alone or on one leg of a tensor, on threads.
// A complex product is three real ones (the 3M method; Higham, SIAM J. Matrix Anal. Appl. 13, 681 (1992)).

import { Doubles, divideUp } from "../runtime/arrays";
import { doubles, mark, rewind, scratch } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { addMultiple, narrow, setSum, widen } from "./lanes";
import { multiplyReal } from "./tile";

/** Bits of an operand's form. */
export const TRANSPOSED: i32 = 1;
export const CONJUGATED: i32 = 2;
export const ADJOINT: i32 = 3;
/** On the first operand: a product of two complex ones may be taken in f32. Entries below 1e-17 then count as zero. */
export const SINGLE: i32 = 4;

const BLOCK_ENTRIES: i32 = 4096;
const DEPTH_BLOCK: i32 = 256;
/** A product up to this size is one block, and needs no plan of blocks. */
const SMALL_SIDE: i32 = 64;
const DEPTH_CHUNKS: i32 = 8;

/** Strides are in bytes. */
@unmanaged
class Operand {
  address: usize;
  row: usize;
  column: usize;
  /** From one product of a batch to the next. */
  batch: usize;
  /** From the real plane to the imaginary one; 0 for a real operand. */
  imaginary: usize;
  /** -1 for a conjugated operand. */
  sign: f64;
  single: bool;
}

@unmanaged
class Product {
  a: Operand;
  b: Operand;
  c: Operand;
  m: i32;
  n: i32;
  k: i32;
  /** The last product of a batch may have a shorter sum. */
  lastK: i32;
  batches: i32;
  blockRows: i32;
  blockColumns: i32;
  blocksPerChunk: i32;
}

/** For a record whose every field is about to be set. Clearing memory is a call out of Wasm, dearer than a small product. */
function unfilled<T>(): T {
  return changetype<T>(scratch(offsetof<T>()));
}

/** `batches` matrices, one after the other, that are rows x columns once `form` is applied. */
function operand(data: Doubles, planes: i32, form: i32, rows: i32, columns: i32, batches: i32): Operand {
  const view = unfilled<Operand>();
  const bytes: usize = 8 * <usize>rows * <usize>columns;
  view.address = data.address;
  view.row = form & TRANSPOSED ? 8 : 8 * <usize>columns;
  view.column = form & TRANSPOSED ? 8 * <usize>rows : 8;
  view.batch = batches > 1 ? bytes : 0;
  view.imaginary = planes === 2 ? bytes * <usize>batches : 0;
  view.sign = form & CONJUGATED ? -1 : 1;
  view.single = (form & SINGLE) !== 0;
  return view;
}

/** Re + Im of a block, compact and in the orientation in which the operand is stored. */
function sumOfPlanes(view: Operand, address: usize, rows: i32, columns: i32): Operand {
  const byRows = view.column === 8;
  const sum = operand(doubles(rows * columns), 1, byRows ? 0 : TRANSPOSED, rows, columns, 1);
  const stride = byRows ? view.row : view.column;
  let lines = byRows ? rows : columns;
  let length = byRows ? columns : rows;
  if (stride === 8 * <usize>length) {
    length *= lines;
    lines = 1;
  }
  for (let line = 0; line < lines; line++, address += stride) {
    setSum<f64>(length, address, view.sign, address + view.imaginary, sum.address + 8 * <usize>(line * length));
  }
  return sum;
}

function multiplyComplex(product: Product, m: i32, n: i32, k: i32, a: usize, b: usize, c: usize): void {
  const left = product.a;
  const right = product.b;
  const row: usize = 8 * <usize>n;
  const reals = doubles(m * n);
  const imaginaries = doubles(m * n);
  const sums = doubles(m * n);
  for (let first = 0; first < k; first += DEPTH_BLOCK) {
    const position = mark();
    const depth = min(DEPTH_BLOCK, k - first);
    const p = a + <usize>first * left.column;
    const q = b + <usize>first * right.row;
    const add = first > 0;
    const x = sumOfPlanes(left, p, m, depth);
    const y = sumOfPlanes(right, q, depth, n);
    multiplyReal<f64>(m, n, depth, x.address, x.row, x.column, y.address, y.row, y.column, sums.address, row, add);
    multiplyReal<f64>(m, n, depth, p, left.row, left.column, q, right.row, right.column, reals.address, row, add);
    multiplyReal<f64>(
      m,
      n,
      depth,
      p + left.imaginary,
      left.row,
      left.column,
      q + right.imaginary,
      right.row,
      right.column,
      imaginaries.address,
      row,
      add,
    );
    rewind(position);
  }
  const sign = left.sign * right.sign;
  const signs = f64x2.splat(sign);
  for (let i = 0; i < m; i++, c += product.c.row) {
    const re = Doubles.at(c);
    const im = Doubles.at(c + product.c.imaginary);
    let j = 0;
    let at = i * n;
    for (; j + 1 < n; j += 2, at += 2) {
      const first = reals.pair(at);
      const second = f64x2.mul(signs, imaginaries.pair(at));
      re.setPair(j, f64x2.sub(first, second));
      im.setPair(j, f64x2.sub(f64x2.sub(sums.pair(at), first), second));
    }
    if (j < n) {
      re[j] = reals[at] - sign * imaginaries[at];
      im[j] = sums[at] - reals[at] - sign * imaginaries[at];
    }
  }
}

/** A block in f32, compact and in the orientation in which it is stored: Re, Im and their sum, `imaginary` apart. */
function narrowed(view: Operand, address: usize, rows: i32, columns: i32): Operand {
  const byRows = view.column === 8;
  const block = unfilled<Operand>();
  block.imaginary = 4 * <usize>(rows * columns);
  block.address = scratch(3 * block.imaginary);
  block.row = byRows ? 4 * <usize>columns : 4;
  block.column = byRows ? 4 : 4 * <usize>rows;
  const stride = byRows ? view.row : view.column;
  let lines = byRows ? rows : columns;
  let length = byRows ? columns : rows;
  if (stride === 8 * <usize>length) {
    length *= lines;
    lines = 1;
  }
  for (let line = 0, re = block.address; line < lines; line++, address += stride, re += 4 * <usize>length) {
    narrow<f32>(length, address, re);
    narrow<f32>(length, address + view.imaginary, re + block.imaginary);
  }
  const first = block.address;
  setSum<f32>(rows * columns, first, <f32>view.sign, first + block.imaginary, first + 2 * block.imaginary);
  return block;
}

function multiplySingle(product: Product, m: i32, n: i32, k: i32, a: usize, b: usize, c: usize): void {
  const row: usize = 4 * <usize>n;
  const plane = row * <usize>m;
  const parts = scratch(3 * plane);
  for (let first = 0; first < k; first += DEPTH_BLOCK) {
    const position = mark();
    const depth = min(DEPTH_BLOCK, k - first);
    const x = narrowed(product.a, a + <usize>first * product.a.column, m, depth);
    const y = narrowed(product.b, b + <usize>first * product.b.row, depth, n);
    for (let part: usize = 0; part < 3; part++) {
      const p = x.address + part * x.imaginary;
      const q = y.address + part * y.imaginary;
      multiplyReal<f32>(m, n, depth, p, x.row, x.column, q, y.row, y.column, parts + part * plane, row, first > 0);
    }
    rewind(position);
  }
  const sign = <f32>(product.a.sign * product.b.sign);
  addMultiple<f32>(m * n, -1, parts, parts + 2 * plane);
  addMultiple<f32>(m * n, -sign, parts + plane, parts + 2 * plane);
  addMultiple<f32>(m * n, -sign, parts + plane, parts);
  for (let i = 0, re = parts; i < m; i++, c += product.c.row, re += row) {
    widen<f32>(n, re, c);
    widen<f32>(n, re + 2 * plane, c + product.c.imaginary);
  }
}

/** At most one operand is complex. */
function multiplyByPlanes(product: Product, m: i32, n: i32, k: i32, a: usize, b: usize, c: usize): void {
  const left = product.a;
  const right = product.b;
  const row = product.c.row;
  multiplyReal<f64>(m, n, k, a, left.row, left.column, b, right.row, right.column, c, row, false);
  if (!product.c.imaginary) return;
  c += product.c.imaginary;
  multiplyReal<f64>(
    m,
    n,
    k,
    a + left.imaginary,
    left.row,
    left.column,
    b + right.imaginary,
    right.row,
    right.column,
    c,
    row,
    false,
  );
  if ((left.imaginary ? left.sign : right.sign) > 0) return;
  for (let i = 0; i < m; i++, c += row) {
    const line = Doubles.at(c);
    for (let j = 0; j < n; j++) line[j] = -line[j];
  }
}

function multiplyChunk(context: usize, chunk: i32): void {
  const product = changetype<Product>(context);
  const across = divideUp(product.n, product.blockColumns);
  const blocks = across * divideUp(product.m, product.blockRows);
  const end = min(blocks * product.batches, (chunk + 1) * product.blocksPerChunk);
  for (let block = chunk * product.blocksPerChunk; block < end; block++) {
    const position = mark();
    const batch = block / blocks;
    const i = ((block % blocks) / across) * product.blockRows;
    const j = (block % across) * product.blockColumns;
    const m = min(product.blockRows, product.m - i);
    const n = min(product.blockColumns, product.n - j);
    const k = batch === product.batches - 1 ? product.lastK : product.k;
    const a = product.a.address + <usize>batch * product.a.batch + <usize>i * product.a.row;
    const b = product.b.address + <usize>batch * product.b.batch + <usize>j * product.b.column;
    const c = product.c.address + <usize>batch * product.c.batch + <usize>i * product.c.row + 8 * <usize>j;
    if (!product.a.imaginary || !product.b.imaginary) multiplyByPlanes(product, m, n, k, a, b, c);
    else if (product.a.single) multiplySingle(product, m, n, k, a, b, c);
    else multiplyComplex(product, m, n, k, a, b, c);
    rewind(position);
  }
}

function runProduct(a: Operand, b: Operand, c: Operand, m: i32, n: i32, k: i32, lastK: i32, batches: i32): void {
  const product = unfilled<Product>();
  product.a = a;
  product.b = b;
  product.c = c;
  product.m = m;
  product.n = n;
  product.k = k;
  product.lastK = lastK;
  product.batches = batches;
  const entries = k > 64 ? 2 * BLOCK_ENTRIES : BLOCK_ENTRIES;
  product.blockColumns = min(n, max(64, min(256, (entries / m) & ~3)));
  product.blockRows = min(m, min(256, (entries / product.blockColumns) & ~3));
  const blocks = batches * divideUp(m, product.blockRows) * divideUp(n, product.blockColumns);
  product.blocksPerChunk = divideUp(blocks, 256);
  const work = (c.imaginary ? 6.0 : 2.0) * m * n * k * batches;
  parallel(multiplyChunk, changetype<usize>(product), divideUp(blocks, product.blocksPerChunk), work);
}

/** A small result of a long sum, as in a Gram matrix: threads share the sum, and its parts are added in order. */
function multiplyInParts(a: Operand, b: Operand, c: Doubles, planes: i32, m: i32, n: i32, k: i32): void {
  const depth = max(DEPTH_BLOCK / 2, divideUp(k, DEPTH_CHUNKS));
  const parts = divideUp(k, depth);
  const size = m * n;
  const partial = doubles(planes * parts * size);
  a.batch = <usize>depth * a.column;
  b.batch = <usize>depth * b.row;
  runProduct(a, b, operand(partial, planes, 0, m, n, parts), m, n, depth, k - (parts - 1) * depth, parts);
  c.clear(planes * size);
  for (let part = 0; part < planes * parts; part++) {
    addMultiple<f64>(size, 1, partial.from(part * size).address, c.from((part / parts) * size).address);
  }
}

/** C = form(A) form(B), of m x k and k x n. C is complex if either is. */
export function multiply(
  a: Doubles,
  aPlanes: i32,
  aForm: i32,
  b: Doubles,
  bPlanes: i32,
  bForm: i32,
  c: Doubles,
  m: i32,
  n: i32,
  k: i32,
): void {
  const planes = max(aPlanes, bPlanes);
  if (m === 0 || n === 0 || k === 0) {
    c.clear(planes * m * n);
    return;
  }
  if (planes === 1 && max(max(m, n), k) <= SMALL_SIDE) {
    const aRow: usize = aForm & TRANSPOSED ? 8 : 8 * k;
    const aStep: usize = aForm & TRANSPOSED ? 8 * m : 8;
    const bStep: usize = bForm & TRANSPOSED ? 8 : 8 * n;
    const bColumn: usize = bForm & TRANSPOSED ? 8 * k : 8;
    multiplyReal<f64>(m, n, k, a.address, aRow, aStep, b.address, bStep, bColumn, c.address, 8 * n, false);
    return;
  }
  const position = mark();
  const left = operand(a, aPlanes, aForm, m, k, 1);
  const right = operand(b, bPlanes, bForm, k, n, 1);
  if (k >= DEPTH_BLOCK && m * n <= 4 * BLOCK_ENTRIES) multiplyInParts(left, right, c, planes, m, n, k);
  else runProduct(left, right, operand(c, planes, 0, m, n, 1), m, n, k, k, 1);
  rewind(position);
}

/** result[o, i, r] = sum_j form(matrix)[i, j] tensor[o, j, r], with i < rows and j < columns. */
export function multiplyLeg(
  matrix: Doubles,
  matrixPlanes: i32,
  form: i32,
  tensor: Doubles,
  tensorPlanes: i32,
  result: Doubles,
  outer: i32,
  rows: i32,
  columns: i32,
  inner: i32,
): void {
  const planes = max(matrixPlanes, tensorPlanes);
  if (inner === 1) {
    multiply(tensor, tensorPlanes, 0, matrix, matrixPlanes, form ^ TRANSPOSED, result, outer, rows, columns);
  } else if (outer * rows * inner === 0 || columns === 0) {
    result.clear(planes * outer * rows * inner);
  } else {
    const position = mark();
    const left = operand(matrix, matrixPlanes, form, rows, columns, 1);
    const right = operand(tensor, tensorPlanes, 0, columns, inner, outer);
    runProduct(left, right, operand(result, planes, 0, rows, inner, outer), rows, inner, columns, columns, outer);
    rewind(position);
  }
}
