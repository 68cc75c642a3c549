// Elementary functions with the same bits on every host. The linter bans the host's own.

import { charge } from "./allowance.ts";
import { type Complex, complex } from "./complex.ts";
import { kernels } from "./instance.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  unary(which: number, x: number): number;
  binary(which: number, x: number, y: number): number;
  mapUnary(which: number, count: number, x: number, result: number): void;
  mapBinary(which: number, count: number, x: number, xStep: number, y: number, yStep: number, result: number): void;
}

/** In the order of `assembly/elementary/elementary.ts`. */
export const UNARY = [
  "exp",
  "log",
  "sqrt",
  "sin",
  "cos",
  "tan",
  "sinh",
  "cosh",
  "tanh",
  "asin",
  "acos",
  "atan",
  "abs",
  "sign",
  "step",
  "ramp",
  "trunc",
] as const;
export const BINARY = ["+", "-", "*", "/", "^", "min", "max", "atan2", "hypot"] as const;

export type Unary = (typeof UNARY)[number];
export type Binary = (typeof BINARY)[number];

export const unary = (name: Unary, x: number): number => kernels<Kernels>().unary(UNARY.indexOf(name), x);
export const binary = (name: Binary, x: number, y: number): number =>
  kernels<Kernels>().binary(BINARY.indexOf(name), x, y);

export const exp = (x: number): number => unary("exp", x);
export const log = (x: number): number => unary("log", x);
export const sin = (x: number): number => unary("sin", x);
export const cos = (x: number): number => unary("cos", x);
export const pow = (x: number, y: number): number => binary("^", x, y);

/** exp(i angle) */
export const phase = (angle: number): Complex => complex(cos(angle), sin(angle));

/** Entry by entry, on the real plane. */
export function mapUnary(name: Unary, x: Tensor): Tensor {
  charge(100 * x.size);
  const result = Tensor.empty(x.shape, 1);
  kernels<Kernels>().mapUnary(UNARY.indexOf(name), x.size, x.pointer, result.pointer);
  return result;
}

/** Entry by entry, on the real planes. A tensor of one entry meets every entry of the other. */
export function mapBinary(name: Binary, x: Tensor, y: Tensor): Tensor {
  if (x.size !== y.size && x.size !== 1 && y.size !== 1) throw new RangeError(`${x.size} entries meet ${y.size}.`);
  const result = Tensor.empty(x.size === 1 ? y.shape : x.shape, 1);
  kernels<Kernels>().mapBinary(
    BINARY.indexOf(name),
    result.size,
    x.pointer,
    Number(x.size > 1),
    y.pointer,
    Number(y.size > 1),
    result.pointer,
  );
  return result;
}
