// Stockham passes. Each reads x[part, p, q] and writes y[p, part, q], for p < length and q < run: the vector lanes
// go along q. `roots` holds exp(-2 pi i j / n).

import { Doubles } from "../runtime/arrays";
import { doubles } from "../runtime/scratch";

/** Stores (re + i im)(wr + i wi): both lanes, or the first alone at the end of an odd run. */
function putTwiddled(yr: Doubles, yi: Doubles, at: i32, both: bool, re: v128, im: v128, wr: v128, wi: v128): void {
  const real = f64x2.sub(f64x2.mul(re, wr), f64x2.mul(im, wi));
  const imaginary = f64x2.add(f64x2.mul(re, wi), f64x2.mul(im, wr));
  if (both) {
    yr.setPair(at, real);
    yi.setPair(at, imaginary);
  } else {
    yr[at] = f64x2.extract_lane(real, 0);
    yi[at] = f64x2.extract_lane(imaginary, 0);
  }
}

function putPlain(yr: Doubles, yi: Doubles, at: i32, both: bool, re: v128, im: v128): void {
  if (both) {
    yr.setPair(at, re);
    yi.setPair(at, im);
  } else {
    yr[at] = f64x2.extract_lane(re, 0);
    yi[at] = f64x2.extract_lane(im, 0);
  }
}

export function radix2Pass(
  n: i32,
  roots: Doubles,
  length: i32,
  run: i32,
  xr: Doubles,
  xi: Doubles,
  yr: Doubles,
  yi: Doubles,
): void {
  const part = length * run;
  const turn = n / (2 * length);
  for (let p = 0; p < length; p++) {
    const wr = f64x2.splat(roots[p * turn]),
      wi = f64x2.splat(roots[n + p * turn]);
    for (let q = 0, from = p * run, to = 2 * p * run; q < run; q += 2, from += 2, to += 2) {
      const both = q + 1 < run;
      const ar = xr.pair(from),
        ai = xi.pair(from),
        br = xr.pair(from + part),
        bi = xi.pair(from + part);
      inline.always(putPlain(yr, yi, to, both, f64x2.add(ar, br), f64x2.add(ai, bi)));
      inline.always(putTwiddled(yr, yi, to + run, both, f64x2.sub(ar, br), f64x2.sub(ai, bi), wr, wi));
    }
  }
}

export function radix4Pass(
  n: i32,
  roots: Doubles,
  length: i32,
  run: i32,
  xr: Doubles,
  xi: Doubles,
  yr: Doubles,
  yi: Doubles,
): void {
  const part = length * run;
  const turn = n / (4 * length);
  for (let p = 0; p < length; p++) {
    const j = p * turn;
    const w1r = f64x2.splat(roots[j]),
      w1i = f64x2.splat(roots[n + j]);
    const w2r = f64x2.splat(roots[2 * j]),
      w2i = f64x2.splat(roots[n + 2 * j]);
    const w3r = f64x2.splat(roots[3 * j]),
      w3i = f64x2.splat(roots[n + 3 * j]);
    for (let q = 0, from = p * run, to = 4 * p * run; q < run; q += 2, from += 2, to += 2) {
      const both = q + 1 < run;
      const ar = xr.pair(from),
        ai = xi.pair(from),
        cr = xr.pair(from + 2 * part),
        ci = xi.pair(from + 2 * part);
      const br = xr.pair(from + part),
        bi = xi.pair(from + part),
        dr = xr.pair(from + 3 * part),
        di = xi.pair(from + 3 * part);
      const sr = f64x2.add(ar, cr),
        si = f64x2.add(ai, ci),
        tr = f64x2.sub(ar, cr),
        ti = f64x2.sub(ai, ci);
      const ur = f64x2.add(br, dr),
        ui = f64x2.add(bi, di),
        vr = f64x2.sub(br, dr),
        vi = f64x2.sub(bi, di);
      inline.always(putPlain(yr, yi, to, both, f64x2.add(sr, ur), f64x2.add(si, ui)));
      inline.always(putTwiddled(yr, yi, to + run, both, f64x2.add(tr, vi), f64x2.sub(ti, vr), w1r, w1i));
      inline.always(putTwiddled(yr, yi, to + 2 * run, both, f64x2.sub(sr, ur), f64x2.sub(si, ui), w2r, w2i));
      inline.always(putTwiddled(yr, yi, to + 3 * run, both, f64x2.sub(tr, vi), f64x2.add(ti, vr), w3r, w3i));
    }
  }
}

/** Any odd radix. Parts j and radix - j enter by their sum and difference, which halves the products. */
export function oddPass(
  radix: i32,
  n: i32,
  roots: Doubles,
  length: i32,
  run: i32,
  xr: Doubles,
  xi: Doubles,
  yr: Doubles,
  yi: Doubles,
): void {
  const part = length * run;
  const turn = n / (radix * length);
  const unit = n / radix;
  const half = radix >> 1;
  const folded = doubles(8 * half + 8);
  for (let p = 0; p < length; p++) {
    for (let q = 0, from = p * run, to = radix * p * run; q < run; q += 2, from += 2, to += 2) {
      const both = q + 1 < run;
      const firstRe = xr.pair(from),
        firstIm = xi.pair(from);
      let totalRe = firstRe,
        totalIm = firstIm;
      for (let j = 1; j <= half; j++) {
        const ar = xr.pair(from + j * part),
          ai = xi.pair(from + j * part);
        const br = xr.pair(from + (radix - j) * part),
          bi = xi.pair(from + (radix - j) * part);
        folded.setPair(8 * j, f64x2.add(ar, br));
        folded.setPair(8 * j + 2, f64x2.add(ai, bi));
        folded.setPair(8 * j + 4, f64x2.sub(ar, br));
        folded.setPair(8 * j + 6, f64x2.sub(ai, bi));
        totalRe = f64x2.add(totalRe, f64x2.add(ar, br));
        totalIm = f64x2.add(totalIm, f64x2.add(ai, bi));
      }
      inline.always(putPlain(yr, yi, to, both, totalRe, totalIm));
      for (let k = 1; k <= half; k++) {
        let evenRe = firstRe,
          evenIm = firstIm,
          oddRe = f64x2.splat(0),
          oddIm = oddRe;
        for (let j = 1, power = k; j <= half; j++, power += power + k >= radix ? k - radix : k) {
          const c = f64x2.splat(roots[power * unit]),
            s = f64x2.splat(roots[n + power * unit]);
          evenRe = f64x2.add(evenRe, f64x2.mul(c, folded.pair(8 * j)));
          evenIm = f64x2.add(evenIm, f64x2.mul(c, folded.pair(8 * j + 2)));
          oddRe = f64x2.sub(oddRe, f64x2.mul(s, folded.pair(8 * j + 6)));
          oddIm = f64x2.add(oddIm, f64x2.mul(s, folded.pair(8 * j + 4)));
        }
        const up = k * p * turn,
          down = (radix - k) * p * turn;
        inline.always(
          putTwiddled(
            yr,
            yi,
            to + k * run,
            both,
            f64x2.add(evenRe, oddRe),
            f64x2.add(evenIm, oddIm),
            f64x2.splat(roots[up]),
            f64x2.splat(roots[n + up]),
          ),
        );
        inline.always(
          putTwiddled(
            yr,
            yi,
            to + (radix - k) * run,
            both,
            f64x2.sub(evenRe, oddRe),
            f64x2.sub(evenIm, oddIm),
            f64x2.splat(roots[down]),
            f64x2.splat(roots[n + down]),
          ),
        );
      }
    }
  }
}
