// Elementary functions, on numbers and on arrays. AssemblyScript's Math is compiled into the module,
// so it gives the same bits on every host; the hosts' own do not.

import { Doubles } from "../runtime/arrays";

/** `bindings/elementary.ts` holds the names, in this order. */
export enum Unary {
  Exp,
  Log,
  Sqrt,
  Sin,
  Cos,
  Tan,
  Sinh,
  Cosh,
  Tanh,
  Asin,
  Acos,
  Atan,
  Abs,
  Sign,
  Step,
  Ramp,
  Trunc,
}

export enum Binary {
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
  Min,
  Max,
  Atan2,
  Hypot,
}

export function unary(which: Unary, x: f64): f64 {
  switch (which) {
    case Unary.Exp:
      return Math.exp(x);
    case Unary.Log:
      return Math.log(x);
    case Unary.Sqrt:
      return Math.sqrt(x);
    case Unary.Sin:
      return Math.sin(x);
    case Unary.Cos:
      return Math.cos(x);
    case Unary.Tan:
      return Math.tan(x);
    case Unary.Sinh:
      return Math.sinh(x);
    case Unary.Cosh:
      return Math.cosh(x);
    case Unary.Tanh:
      return Math.tanh(x);
    case Unary.Asin:
      return Math.asin(x);
    case Unary.Acos:
      return Math.acos(x);
    case Unary.Atan:
      return Math.atan(x);
    case Unary.Abs:
      return abs(x);
    case Unary.Sign:
      return Math.sign(x);
    case Unary.Step:
      return 0.5 + 0.5 * Math.sign(x);
    case Unary.Trunc:
      return trunc(x);
    default:
      return max(x, 0.0);
  }
}

export function binary(which: Binary, x: f64, y: f64): f64 {
  switch (which) {
    case Binary.Add:
      return x + y;
    case Binary.Subtract:
      return x - y;
    case Binary.Multiply:
      return x * y;
    case Binary.Divide:
      return x / y;
    case Binary.Power:
      return y === 2 ? x * x : x ** y;
    case Binary.Min:
      return min(x, y);
    case Binary.Max:
      return max(x, y);
    case Binary.Atan2:
      return Math.atan2(x, y);
    default:
      return Math.hypot(x, y);
  }
}

export function mapUnary(which: Unary, count: i32, x: Doubles, result: Doubles): void {
  for (let i = 0; i < count; i++) result[i] = unary(which, x[i]);
}

/** A step of 0 repeats an operand's one entry. */
export function mapBinary(
  which: Binary,
  count: i32,
  x: Doubles,
  xStep: i32,
  y: Doubles,
  yStep: i32,
  result: Doubles,
): void {
  for (let i = 0; i < count; i++) result[i] = inline.always(binary(which, x[i * xStep], y[i * yStep]));
}
