// Runs a routine: straight-line code on registers that hold one number for each of LANES trajectories. Potentials,
// their gradients, integrators and samplers are all compiled to routines, so no model needs a compiler at run time.

import { mapBinary, mapUnary } from "../elementary/elementary";
import { Doubles } from "../runtime/arrays";
import { eigenvector, evolve } from "./electrons";
import { exponential, LANES, spline, turn } from "./lanes";
import { register, Word } from "./word";

/** `bindings/machine.ts` holds the names, in this order. */
export enum Operation {
  End,
  Sum,
  Exp,
  Root,
  Divide,
  Turn,
  Select,
  Unary,
  Binary,
  Spline,
  Evolve,
  Eigenvector,
}

/** The head's number, plus each operand's number times its one or two registers. */
function sum(registers: usize, head: Word, count: i32): void {
  let s0 = f64x2.splat(head.number);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  for (let term = head.after(1); count > 0; count--, term = term.after(1)) {
    const c = f64x2.splat(term.number);
    const a = registers + <usize>term.first;
    if (term.second < 0) {
      s0 = f64x2.add(s0, f64x2.mul(c, v128.load(a)));
      s1 = f64x2.add(s1, f64x2.mul(c, v128.load(a, 16)));
      s2 = f64x2.add(s2, f64x2.mul(c, v128.load(a, 32)));
      s3 = f64x2.add(s3, f64x2.mul(c, v128.load(a, 48)));
      s4 = f64x2.add(s4, f64x2.mul(c, v128.load(a, 64)));
      s5 = f64x2.add(s5, f64x2.mul(c, v128.load(a, 80)));
      s6 = f64x2.add(s6, f64x2.mul(c, v128.load(a, 96)));
      s7 = f64x2.add(s7, f64x2.mul(c, v128.load(a, 112)));
      continue;
    }
    const b = registers + <usize>term.second;
    s0 = f64x2.add(s0, f64x2.mul(f64x2.mul(c, v128.load(a)), v128.load(b)));
    s1 = f64x2.add(s1, f64x2.mul(f64x2.mul(c, v128.load(a, 16)), v128.load(b, 16)));
    s2 = f64x2.add(s2, f64x2.mul(f64x2.mul(c, v128.load(a, 32)), v128.load(b, 32)));
    s3 = f64x2.add(s3, f64x2.mul(f64x2.mul(c, v128.load(a, 48)), v128.load(b, 48)));
    // A branch that is never taken: V8 would else issue all sixteen loads first, and spill the sums.
    if (!b) break;
    s4 = f64x2.add(s4, f64x2.mul(f64x2.mul(c, v128.load(a, 64)), v128.load(b, 64)));
    s5 = f64x2.add(s5, f64x2.mul(f64x2.mul(c, v128.load(a, 80)), v128.load(b, 80)));
    s6 = f64x2.add(s6, f64x2.mul(f64x2.mul(c, v128.load(a, 96)), v128.load(b, 96)));
    s7 = f64x2.add(s7, f64x2.mul(f64x2.mul(c, v128.load(a, 112)), v128.load(b, 112)));
  }
  const target = registers + <usize>head.second;
  v128.store(target, s0);
  v128.store(target, s1, 16);
  v128.store(target, s2, 32);
  v128.store(target, s3, 48);
  v128.store(target, s4, 64);
  v128.store(target, s5, 80);
  v128.store(target, s6, 96);
  v128.store(target, s7, 112);
}

/** `operand` has the register of the time, the states and the vectors; then come the amplitudes, and the elements. */
function evolveCopy(registers: usize, operand: Word, count: i32, target: Doubles): void {
  const rows = 2 * operand.second * <i32>operand.number;
  for (let row = 0; row < rows; row++) {
    const source = register(registers, operand.after(1 + row).first);
    for (let i = 0; i < LANES; i += 2) target.setPair(row * LANES + i, source.pair(i));
  }
  const time = register(registers, operand.first)[0];
  evolve(registers, operand.after(1 + rows), count - 1 - rows, operand.second, time, target, <i32>operand.number);
}

function other(registers: usize, head: Word, count: i32): void {
  const operand = head.after(1);
  const target = register(registers, head.second);
  const x = register(registers, operand.first);
  const y = register(registers, operand.second);
  const which = <i32>head.number;
  switch (head.first & 0xff) {
    case Operation.Exp:
      exponential(x, target);
      break;
    case Operation.Root:
      for (let i = 0; i < LANES; i += 2) target.setPair(i, f64x2.sqrt(x.pair(i)));
      break;
    case Operation.Divide:
      for (let i = 0; i < LANES; i += 2) target.setPair(i, f64x2.div(x.pair(i), y.pair(i)));
      break;
    case Operation.Turn:
      turn(which, x, target);
      break;
    case Operation.Select:
      for (let i = 0; i < LANES; i++) target[i] = register(registers, head.after(2).first)[i] > 0 ? x[i] : y[i];
      break;
    case Operation.Unary:
      mapUnary(which, LANES, x, target);
      break;
    case Operation.Binary:
      mapBinary(which, LANES, x, 1, y, 1, target);
      break;
    case Operation.Spline:
      spline(operand.second, changetype<Doubles>(head.after(2)), which, x, target);
      break;
    case Operation.Evolve:
      evolveCopy(registers, operand, count, target);
      break;
    default:
      eigenvector(registers, head.after(2), count - 1, operand.second, which, target);
  }
}

export function execute(head: Word, registers: usize): void {
  while (head.first !== Operation.End) {
    const count = head.first >> 8;
    if ((head.first & 0xff) === Operation.Sum) inline.always(sum(registers, head, count));
    else other(registers, head, count);
    head = head.after(1 + count);
  }
}
