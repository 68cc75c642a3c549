// Serial sums and updates of real and complex vectors. A complex vector is given by its real plane and the
// distance to its imaginary plane, in entries; a distance of 0 marks a real vector.

import { Doubles } from "../runtime/arrays";
import { addMultiple } from "./lanes";

export function dotReal(count: i32, x: Doubles, y: Doubles): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    s0 = f64x2.add(s0, f64x2.mul(x.pair(i), y.pair(i)));
    s1 = f64x2.add(s1, f64x2.mul(x.pair(i + 2), y.pair(i + 2)));
  }
  let sum = sumOfLanes(f64x2.add(s0, s1));
  for (; i < count; i++) sum += x[i] * y[i];
  return sum;
}

function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function normSquared(count: i32, x: Doubles, plane: i32): f64 {
  return dotReal(count, x, x) + (plane ? dotReal(count, x.from(plane), x.from(plane)) : 0);
}

/** The imaginary part of this thread's last `dot`. */
export let dotImaginary: f64 = 0;

/** The real part of <x|y>. Both vectors are real or both complex. */
export function dot(count: i32, x: Doubles, xPlane: i32, y: Doubles, yPlane: i32): f64 {
  dotImaginary = 0;
  if (!xPlane) return dotReal(count, x, y);
  const xi = x.from(xPlane);
  const yi = y.from(yPlane);
  let res = f64x2.splat(0);
  let ims = res;
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const a = x.pair(i),
      b = xi.pair(i),
      c = y.pair(i),
      d = yi.pair(i);
    res = f64x2.add(res, f64x2.add(f64x2.mul(a, c), f64x2.mul(b, d)));
    ims = f64x2.add(ims, f64x2.sub(f64x2.mul(a, d), f64x2.mul(b, c)));
  }
  let re = sumOfLanes(res);
  dotImaginary = sumOfLanes(ims);
  if (i < count) {
    re += x[i] * y[i] + xi[i] * yi[i];
    dotImaginary += x[i] * yi[i] - xi[i] * y[i];
  }
  return re;
}

/** y += (re + i im) x. For a real y, `im` is ignored. */
export function axpy(count: i32, re: f64, im: f64, x: Doubles, xPlane: i32, y: Doubles, yPlane: i32): void {
  if (!xPlane) {
    addMultiple<f64>(count, re, x.address, y.address);
    if (yPlane) addMultiple<f64>(count, im, x.address, y.from(yPlane).address);
    return;
  }
  const xi = x.from(xPlane);
  const yi = y.from(yPlane);
  const res = f64x2.splat(re);
  const ims = f64x2.splat(im);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const a = x.pair(i),
      b = xi.pair(i);
    y.setPair(i, f64x2.add(y.pair(i), f64x2.sub(f64x2.mul(res, a), f64x2.mul(ims, b))));
    yi.setPair(i, f64x2.add(yi.pair(i), f64x2.add(f64x2.mul(res, b), f64x2.mul(ims, a))));
  }
  if (i < count) {
    const a = x[i],
      b = xi[i];
    y[i] += re * a - im * b;
    yi[i] += re * b + im * a;
  }
}

export function scaleReal(count: i32, factor: f64, x: Doubles): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 2 <= count; i += 2) x.setPair(i, f64x2.mul(factors, x.pair(i)));
  if (i < count) x[i] *= factor;
}

/** x *= re + i im. For a real x, `im` is ignored. */
export function scale(count: i32, re: f64, im: f64, x: Doubles, plane: i32): void {
  if (!plane || im === 0) {
    scaleReal(count, re, x);
    if (plane) scaleReal(count, re, x.from(plane));
  } else {
    rotate(count, re, im, x, x.from(plane));
  }
}

/** (x, y) = (c x - s y, s x + c y) */
export function rotate(count: i32, c: f64, s: f64, x: Doubles, y: Doubles): void {
  const cs = f64x2.splat(c);
  const ss = f64x2.splat(s);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const a = x.pair(i),
      b = y.pair(i);
    x.setPair(i, f64x2.sub(f64x2.mul(cs, a), f64x2.mul(ss, b)));
    y.setPair(i, f64x2.add(f64x2.mul(ss, a), f64x2.mul(cs, b)));
  }
  if (i < count) {
    const a = x[i],
      b = y[i];
    x[i] = c * a - s * b;
    y[i] = s * a + c * b;
  }
}

/** The largest magnitude among the entries; NaN if there is one. */
export function largest(count: i32, x: Doubles): f64 {
  let most = 0.0;
  for (let i = 0; i < count; i++) most = max(most, abs(x[i]));
  return most;
}

/** The power of two that brings `magnitude` near 1, so that squares neither overflow nor vanish. */
export function balancingFactor(magnitude: f64): f64 {
  if (magnitude === 0) return 1;
  const exponent = <i32>(reinterpret<u64>(magnitude) >> 52) - 1023;
  return NativeMath.scalbn(1, max(-1000, min(1000, -exponent)));
}
