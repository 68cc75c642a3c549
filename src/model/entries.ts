// Real and complex arithmetic on tensors, entry by entry. A tensor of one entry meets every entry of the other.

import type { Complex } from "../../bindings/complex.ts";
import { type Binary, mapBinary, mapUnary, type Unary } from "../../bindings/elementary.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";

/** Up to here repeated squaring is faster than the general power, and within a few roundings of it. */
const MOST_SQUARED_POWER = 16;

export const scalar = ({ re, im }: Complex): Tensor => Tensor.from([], [re], im === 0 ? undefined : [im]);
const real = (value: number): Tensor => Tensor.from([], [value]);

function fromParts(re: Tensor, im: Tensor): Tensor {
  const joined = Tensor.empty(re.shape, 2);
  joined.re.set(re.re);
  joined.im.set(im.re);
  return joined;
}

export function addEntries(a: Tensor, b: Tensor): Tensor {
  const re = mapBinary("+", a, b);
  return a.planes + b.planes === 2 ? re : fromParts(re, mapBinary("+", a.imaginaryPart(), b.imaginaryPart()));
}

export function multiplyEntries(a: Tensor, b: Tensor): Tensor {
  if (a.planes + b.planes === 2) return mapBinary("*", a, b);
  return scope(() => {
    // A real factor has no zeros to turn an infinity into NaN.
    if (a.planes === 1) return fromParts(mapBinary("*", a, b), mapBinary("*", a, b.imaginaryPart()));
    if (b.planes === 1) return multiplyEntries(b, a);
    const [aIm, bIm] = [a.imaginaryPart(), b.imaginaryPart()];
    const re = mapBinary("-", mapBinary("*", a, b), mapBinary("*", aIm, bIm));
    return fromParts(re, mapBinary("+", mapBinary("*", a, bIm), mapBinary("*", aIm, b)));
  });
}

function reciprocal(z: Tensor): Tensor {
  if (z.planes === 1) return mapBinary("/", real(1), z);
  const inverseSize = reciprocal(callComplex("abs", z));
  return multiplyEntries(inverseSize, multiplyEntries(inverseSize, z.conjugate()));
}

function wholePower(base: Tensor, exponent: number): Tensor {
  if (exponent < 0) return reciprocal(wholePower(base, -exponent));
  if (exponent === 1) return base.copy();
  const half = exponent < 4 ? base : wholePower(base, Math.floor(exponent / 2));
  const square = multiplyEntries(half, half);
  return exponent % 2 === 0 ? square : multiplyEntries(square, base);
}

export function raiseEntries(base: Tensor, exponent: Tensor): Tensor {
  const times = exponent.shape.length === 0 && exponent.planes === 1 ? exponent.re[0] : Number.NaN;
  if (times === 0) return mapBinary("^", base, exponent);
  if (Number.isInteger(times) && (base.planes === 2 || Math.abs(times) <= MOST_SQUARED_POWER))
    return wholePower(base, times);
  if (base.planes + exponent.planes === 2) return mapBinary("^", base, exponent);
  return callComplex("exp", multiplyEntries(exponent, callComplex("log", base)));
}

/** Functions without a complex form give NaN, which the caller reports. */
function callComplex(name: string, z: Tensor): Tensor {
  const y = z.imaginaryPart();
  const pair = (ofX: Unary, ofY: Unary): Tensor => mapBinary("*", mapUnary(ofX, z), mapUnary(ofY, y));
  const ratio = (above: string, below: string): Tensor =>
    multiplyEntries(callComplex(above, z), reciprocal(callComplex(below, z)));
  if (name === "exp") return fromParts(pair("exp", "cos"), pair("exp", "sin"));
  if (name === "sin") return fromParts(pair("sin", "cosh"), pair("cos", "sinh"));
  if (name === "cos") return fromParts(pair("cos", "cosh"), pair("sin", "sinh").scale(-1));
  if (name === "tan") return ratio("sin", "cos");
  if (name === "sinh") return fromParts(pair("sinh", "cos"), pair("cosh", "sin"));
  if (name === "cosh") return fromParts(pair("cosh", "cos"), pair("sinh", "sin"));
  if (name === "tanh") return ratio("sinh", "cosh");
  if (name === "abs") return mapBinary("hypot", z, y);
  // Adding 0 turns -0 into 0, so that the negative axis lies above the cut however it was reached.
  if (name === "log")
    return fromParts(mapUnary("log", mapBinary("hypot", z, y)), mapBinary("atan2", mapBinary("+", y, real(0)), z));
  if (name === "sqrt") return raiseEntries(z, real(0.5));
  return mapBinary("*", z, real(Number.NaN));
}

export function callOnEntries(name: string, operands: readonly Tensor[]): Tensor {
  if (operands.some((operand) => operand.planes === 2)) return callComplex(name, operands[0]);
  return operands.length === 1
    ? mapUnary(name as Unary, operands[0])
    : mapBinary(name as Binary, operands[0], operands[1]);
}
