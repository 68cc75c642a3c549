// Serial loops over contiguous arrays of f32 or f64, for the GEMM and the plan kernel.

/** y += factor x */
export function addMultiple<T>(count: i32, factor: T, x: usize, y: usize): void {
  const bytes = <usize>count * sizeof<T>();
  const factors = v128.splat<T>(factor);
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) {
    v128.store(y + p, v128.add<T>(v128.load(y + p), v128.mul<T>(factors, v128.load(x + p))));
  }
  for (; p < bytes; p += sizeof<T>()) store<T>(y + p, load<T>(y + p) + factor * load<T>(x + p));
}

/** y += sign w x, element by element. */
export function addProducts<T>(count: i32, sign: T, w: usize, x: usize, y: usize): void {
  const bytes = <usize>count * sizeof<T>();
  const signs = v128.splat<T>(sign);
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) {
    const weights = v128.mul<T>(signs, v128.load(w + p));
    v128.store(y + p, v128.add<T>(v128.load(y + p), v128.mul<T>(weights, v128.load(x + p))));
  }
  for (; p < bytes; p += sizeof<T>()) store<T>(y + p, load<T>(y + p) + sign * load<T>(w + p) * load<T>(x + p));
}

/** z = x + factor y */
export function setSum<T>(count: i32, x: usize, factor: T, y: usize, z: usize): void {
  const bytes = <usize>count * sizeof<T>();
  const factors = v128.splat<T>(factor);
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) {
    v128.store(z + p, v128.add<T>(v128.load(x + p), v128.mul<T>(factors, v128.load(y + p))));
  }
  for (; p < bytes; p += sizeof<T>()) store<T>(z + p, load<T>(x + p) + factor * load<T>(y + p));
}

/** Adding and removing this rounds away the tails of a wave packet, whose products would be slow subnormals in f32. */
const FLUSH: f32 = 1e-10;

export function narrowOne<T>(value: f64): T {
  return sizeof<T>() === 8 ? <T>value : <T>(<f32>value + FLUSH - FLUSH);
}

/** From f64 to T. In f32 it is meant for entries of a normalised tensor: those below 1e-17 become zero. */
export function narrow<T>(count: i32, source: usize, target: usize): void {
  if (sizeof<T>() === 8) {
    memory.copy(target, source, (<usize>count) << 3);
    return;
  }
  const flush = f32x4.splat(FLUSH);
  for (; count >= 4; count -= 4, source += 32, target += 16) {
    const low = f32x4.demote_f64x2_zero(v128.load(source));
    const high = f32x4.demote_f64x2_zero(v128.load(source, 16));
    v128.store(target, f32x4.sub(f32x4.add(v128.shuffle<f64>(low, high, 0, 2), flush), flush));
  }
  for (; count > 0; count--, source += 8, target += 4) store<f32>(target, narrowOne<f32>(load<f64>(source)));
}

/** From T to f64. */
export function widen<T>(count: i32, source: usize, target: usize): void {
  if (sizeof<T>() === 8) {
    memory.copy(target, source, (<usize>count) << 3);
    return;
  }
  for (; count >= 2; count -= 2, source += 8, target += 16) {
    v128.store(target, f64x2.promote_low_f32x4(v128.load64_zero(source)));
  }
  if (count) store<f64>(target, load<f32>(source));
}
