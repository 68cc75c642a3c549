// AssemblyScript. The most that WebAssembly can do in doubles: independent multiplications and additions, in equal
// numbers, on registers alone. Seven chains of each hide the latencies, and with their one operand they fill the
// fifteen registers that V8 uses on x64. The loop tests at its end: a test at its head costs a quarter of the speed.

/** Does 28 floating-point operations in each round. `one` is an argument so that nothing can be folded. */
export function multiplyAndAdd(rounds: i32, one: f64): f64 {
  const operand = f64x2.splat(one);
  let p0 = f64x2.splat(one + 1);
  let s0 = f64x2.splat(one + 2);
  let p1 = f64x2.splat(one + 3);
  let s1 = f64x2.splat(one + 4);
  let p2 = f64x2.splat(one + 5);
  let s2 = f64x2.splat(one + 6);
  let p3 = f64x2.splat(one + 7);
  let s3 = f64x2.splat(one + 8);
  let p4 = f64x2.splat(one + 9);
  let s4 = f64x2.splat(one + 10);
  let p5 = f64x2.splat(one + 11);
  let s5 = f64x2.splat(one + 12);
  let p6 = f64x2.splat(one + 13);
  let s6 = f64x2.splat(one + 14);
  do {
    p0 = f64x2.mul(p0, operand);
    s0 = f64x2.add(s0, operand);
    p1 = f64x2.mul(p1, operand);
    s1 = f64x2.add(s1, operand);
    p2 = f64x2.mul(p2, operand);
    s2 = f64x2.add(s2, operand);
    p3 = f64x2.mul(p3, operand);
    s3 = f64x2.add(s3, operand);
    p4 = f64x2.mul(p4, operand);
    s4 = f64x2.add(s4, operand);
    p5 = f64x2.mul(p5, operand);
    s5 = f64x2.add(s5, operand);
    p6 = f64x2.mul(p6, operand);
    s6 = f64x2.add(s6, operand);
  } while (--rounds);
  return sum(p0, s0) + sum(p1, s1) + sum(p2, s2) + sum(p3, s3) + sum(p4, s4) + sum(p5, s5) + sum(p6, s6);
}

function sum(a: v128, b: v128): f64 {
  const both = f64x2.add(a, b);
  return f64x2.extract_lane(both, 0) + f64x2.extract_lane(both, 1);
}
