// The discrete Fourier transform of any length along one leg of a complex tensor: Stockham's self-sorting passes
// (Van Loan, Computational Frameworks for the FFT, section 1.7), and Bluestein's convolution for large prime factors.

import { scale } from "../linalg/vector";
import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind, zeros } from "../runtime/scratch";
import { oddPass, radix2Pass, radix4Pass } from "./passes";

const LARGEST_RADIX: i32 = 31;

function nextRadix(n: i32): i32 {
  if (n % 4 === 0) return 4;
  for (let radix = 2; radix <= LARGEST_RADIX; radix++) if (n % radix === 0) return radix;
  return 0;
}

/** The length of Bluestein's convolution, or 0 if the passes can do without. */
function paddedLength(n: i32): i32 {
  let rest = n;
  while (rest > 1 && nextRadix(rest)) rest /= nextRadix(rest);
  return rest > 1 ? 1 << (32 - clz(2 * n - 2)) : 0;
}

/** The number of entries that `fillFourierTable` writes. */
export function fourierTableSize(n: i32): i32 {
  const padded = paddedLength(n);
  return 2 * n + 4 * padded;
}

/**
 * The roots exp(-2 pi i j / n), as two planes. For Bluestein: the chirp exp(-pi i j^2 / n) in their place,
 * then the transform of its padded conjugate, then the table of the padded length.
 */
export function fillFourierTable(n: i32, table: Doubles): void {
  const padded = paddedLength(n);
  for (let j = 0; j < n; j++) {
    const halfTurns = padded ? <f64>((<i64>j * j) % (2 * n)) : 2.0 * j;
    table[j] = Math.cos((Math.PI * halfTurns) / n);
    table[n + j] = -Math.sin((Math.PI * halfTurns) / n);
  }
  if (!padded) return;
  const filter = table.from(2 * n);
  const roots = filter.from(2 * padded);
  fillFourierTable(padded, roots);
  filter.clear(2 * padded);
  for (let j = 0; j < n; j++) {
    for (let side = 0; side < 2; side++) {
      const at = side ? (padded - j) % padded : j;
      filter[at] = table[j] / padded;
      filter[padded + at] = -table[n + j] / padded;
    }
  }
  stockham(padded, roots, filter, filter.from(padded), 1);
}

function stockham(n: i32, roots: Doubles, re: Doubles, im: Doubles, inner: i32): void {
  const position = mark();
  let xr = re,
    xi = im,
    yr = doubles(n * inner + 8),
    yi = doubles(n * inner + 8);
  for (let length = n, run = inner; length > 1; ) {
    const radix = nextRadix(length);
    length /= radix;
    if (radix === 4) radix4Pass(n, roots, length, run, xr, xi, yr, yi);
    else if (radix === 2) radix2Pass(n, roots, length, run, xr, xi, yr, yi);
    else oddPass(radix, n, roots, length, run, xr, xi, yr, yi);
    run *= radix;
    const oldRe = xr,
      oldIm = xi;
    xr = yr;
    xi = yi;
    yr = oldRe;
    yi = oldIm;
  }
  if (xr.address !== re.address) {
    re.copy(xr, n * inner);
    im.copy(xi, n * inner);
  }
  rewind(position);
}

/** Multiplies row j of a block of `rows` x `inner` by factors[j]. */
export function scaleRows(rows: i32, inner: i32, factors: Doubles, factorPlane: i32, block: Doubles, plane: i32): void {
  for (let j = 0; j < rows; j++)
    scale(inner, factors[j], factorPlane ? factors[factorPlane + j] : 0, block.from(j * inner), plane);
}

function bluestein(n: i32, padded: i32, table: Doubles, re: Doubles, im: Doubles, inner: i32): void {
  const position = mark();
  const plane = padded * inner;
  const work = zeros(2 * plane);
  const roots = table.from(2 * n + 2 * padded);
  work.copy(re, n * inner);
  work.from(plane).copy(im, n * inner);
  scaleRows(n, inner, table, n, work, plane);
  stockham(padded, roots, work, work.from(plane), inner);
  scaleRows(padded, inner, table.from(2 * n), padded, work, plane);
  stockham(padded, roots, work.from(plane), work, inner);
  scaleRows(n, inner, table, n, work, plane);
  re.copy(work, n * inner);
  im.copy(work.from(plane), n * inner);
  rewind(position);
}

/**
 * x[k, r] = sum_j exp(-2 pi i j k / n) x[j, r], in place, for r < inner.
 * With the planes exchanged it is the inverse transform, times n.
 */
export function transformBlock(n: i32, table: Doubles, re: Doubles, im: Doubles, inner: i32): void {
  const padded = paddedLength(n);
  if (padded) bluestein(n, padded, table, re, im, inner);
  else stockham(n, table, re, im, inner);
}
