// Binding sums each step's parts into one factor, in the form and precision in which it is applied.
// What it makes lives on the scratch stack.

import { narrow, narrowOne } from "../linalg/lanes";
import { axpy } from "../linalg/vector";
import { Doubles, Integers } from "../runtime/arrays";
import { doubles, integers, record, scratch } from "../runtime/scratch";
import { Factor, Kind, Operator, Step } from "./tables";

@unmanaged
export class BoundStep {
  step: Step;
  kind: Kind;
  complex: bool;
  /** Whether the target's third plane holds a share of both of the others, before and after this step. */
  sharedBefore: bool;
  sharedAfter: bool;
  size: i32;
  /** Entries of the tensor between neighbours on this leg. */
  inner: i32;
  /** Planes of T, `plane` bytes apart. */
  data: usize;
  plane: usize;
  rowStarts: Integers;
  columns: Integers;
  /** The first factor, for a Fourier step or a field. */
  factor: Factor;
}

@unmanaged
export class Bound {
  operator: Operator;
  steps: usize;
  single: bool;
  /** Whether registers carry re + im in a third plane, for complex products in three real ones. */
  thirdPlane: bool;
  /** Entries in the tensor, and at one value of leg 0. */
  size: i32;
  rowSize: i32;
  /** Floating-point operations in one application, roughly. */
  work: f64;
  /** The whole registers. */
  whole: usize;

  step(index: i32): BoundStep {
    return changetype<BoundStep>(this.steps + <usize>index * BOUND_STEP_BYTES);
  }

  get planes(): i32 {
    return this.thirdPlane ? 3 : this.operator.planes;
  }
}

const BOUND_STEP_BYTES: usize = (offsetof<BoundStep>() + 7) & ~7;

function classify(operator: Operator, bound: BoundStep): void {
  const step = bound.step;
  const leg = operator.leg(step.leg);
  for (let i = 0; i < step.parts; i++) {
    const part = operator.plan.part(step.firstPart + i);
    if (part.im !== 0 || (part.clock >= 0 && operator.clocks[2 * part.clock + 1] !== 0)) bound.complex = true;
    if (part.factor < 0) continue;
    if (leg.table) bound.factor = leg.factor(part.factor);
    bound.kind = max(bound.kind, leg.table ? bound.factor.kind : Kind.Matrix);
    if ((leg.table ? bound.factor.planes : leg.planes) === 2) bound.complex = true;
  }
  bound.size = leg.size;
  bound.inner = operator.sizeFrom(step.leg + 1);
}

function entriesOf(bound: BoundStep): i32 {
  if (bound.kind === Kind.Identity || bound.kind === Kind.Field) return 1;
  return bound.kind === Kind.Matrix ? bound.size * bound.size : bound.size;
}

function sumParts(operator: Operator, bound: BoundStep, sum: Doubles): void {
  const leg = operator.leg(bound.step.leg);
  const entries = entriesOf(bound);
  const n = bound.size;
  const diagonalStep = bound.kind === Kind.Matrix ? n + 1 : 1;
  sum.clear(2 * entries);
  for (let i = 0; i < bound.step.parts; i++) {
    const part = operator.plan.part(bound.step.firstPart + i);
    const clockRe = part.clock < 0 ? 1 : operator.clocks[2 * part.clock];
    const clockIm = part.clock < 0 ? 0 : operator.clocks[2 * part.clock + 1];
    const scale = bound.kind === Kind.Fourier ? 1.0 / n : 1.0;
    const re = scale * (part.re * clockRe - part.im * clockIm);
    const im = scale * (part.re * clockIm + part.im * clockRe);
    if (part.factor < 0) {
      for (let j = 0; j < entries; j += diagonalStep) {
        sum[j] += re;
        sum[entries + j] += im;
      }
    } else if (!leg.table) {
      axpy(
        entries,
        re,
        im,
        leg.stack.from(part.factor * entries),
        leg.planes === 2 ? leg.count * entries : 0,
        sum,
        entries,
      );
    } else {
      const factor = leg.factor(part.factor);
      if (factor.kind === bound.kind) {
        axpy(entries, re, im, factor.data, factor.planes === 2 ? entries : 0, sum, entries);
      } else {
        for (let j = 0; j < n; j++)
          axpy(1, re, im, factor.data.from(j), factor.planes === 2 ? n : 0, sum.from(j * diagonalStep), entries);
      }
    }
  }
}

/** Stores a banded or otherwise sparse matrix by rows, if that is faster than the GEMM. */
function bindSparse<T>(bound: BoundStep, sum: Doubles): bool {
  const n = bound.size;
  const most = bound.inner >= 8 ? max(n, (n * n) / 5) : (n * n) / 24;
  let count = 0;
  for (let j = 0; j < n * n && count <= most; j++) if (sum[j] !== 0 || sum[n * n + j] !== 0) count++;
  if (count > most) return false;
  bound.kind = Kind.Sparse;
  bound.rowStarts = integers(n + 1);
  bound.columns = integers(count);
  bound.plane = <usize>count * sizeof<T>();
  bound.data = scratch(2 * bound.plane);
  count = 0;
  for (let i = 0; i < n; i++) {
    bound.rowStarts[i] = count;
    for (let j = 0, at = i * n; j < n; j++, at++) {
      if (sum[at] === 0 && sum[n * n + at] === 0) continue;
      store<T>(bound.data + <usize>count * sizeof<T>(), <T>sum[at]);
      store<T>(bound.data + bound.plane + <usize>count * sizeof<T>(), <T>sum[n * n + at]);
      bound.columns[count++] = j;
    }
  }
  bound.rowStarts[n] = count;
  return true;
}

/**
 * Stores the transpose of a rows x columns matrix M. A complex one becomes three planes, such that with
 * s = Re(M) (Re x + Im x), Re(M x) = s + second (Im x) and Im(M x) = s + third (Re x): Gauss's three products.
 */
export function storeTransposed<T>(
  rows: i32,
  columns: i32,
  re: Doubles,
  im: Doubles,
  imSign: f64,
  target: usize,
  plane: usize,
): void {
  const stride = <usize>rows * sizeof<T>();
  for (let i = 0; i < rows; i++) {
    for (let j = 0, p = target + <usize>i * sizeof<T>(); j < columns; j++, p += stride) {
      const real = re[i * columns + j];
      store<T>(p, narrowOne<T>(real));
      if (imSign === 0) continue;
      const imaginary = imSign * im[i * columns + j];
      store<T>(p + plane, narrowOne<T>(-real - imaginary));
      store<T>(p + 2 * plane, narrowOne<T>(imaginary - real));
    }
  }
}

function bindStep<T>(operator: Operator, bound: BoundStep, sum: Doubles): f64 {
  if (bound.kind === Kind.Field) return 4;
  sumParts(operator, bound, sum);
  const entries = entriesOf(bound);
  const n = bound.size;
  if (bound.kind === Kind.Matrix && operator.leg(bound.step.leg).table && bindSparse<T>(bound, sum)) return 8;
  bound.plane = <usize>entries * sizeof<T>();
  if (bound.kind === Kind.Matrix) {
    bound.data = scratch((bound.complex ? 3 : 1) * <u64>bound.plane);
    storeTransposed<T>(n, n, sum, sum.from(entries), bound.complex ? 1 : 0, bound.data, bound.plane);
    return (bound.complex ? 3 : 2) * n;
  }
  bound.data = scratch(2 * bound.plane);
  narrow<T>(2 * entries, sum.address, bound.data);
  return bound.kind === Kind.Fourier ? 100 : 4;
}

/** `contracting` asks for the third plane in any case. */
export function bind(operator: Operator, contracting: bool): Bound {
  const plan = operator.plan;
  const bound = record<Bound>();
  bound.operator = operator;
  bound.steps = scratch(<usize>plan.steps * BOUND_STEP_BYTES);
  memory.fill(bound.steps, 0, <usize>plan.steps * BOUND_STEP_BYTES);
  bound.single = operator.single !== 0;
  bound.thirdPlane = contracting && operator.planes === 2;
  bound.size = operator.sizeFrom(0);
  bound.rowSize = operator.sizeFrom(1);
  let mostEntries = 1;
  for (let i = 0; i < plan.steps; i++) {
    const step = bound.step(i);
    step.step = plan.step(i);
    classify(operator, step);
    if (step.kind >= Kind.Fourier) bound.single = false;
    mostEntries = max(mostEntries, entriesOf(step));
  }
  const sum = doubles(2 * mostEntries);
  const shared = integers(plan.wholeRegisters + plan.slabRegisters);
  for (let i = 0; i < plan.steps; i++) {
    const step = bound.step(i);
    const work = bound.single ? bindStep<f32>(operator, step, sum) : bindStep<f64>(operator, step, sum);
    const threeProducts = step.kind === Kind.Matrix && step.complex;
    bound.work += work * operator.planes * bound.size;
    if (threeProducts) bound.thirdPlane = true;
    step.sharedBefore = !step.step.opens && shared[step.step.target] !== 0;
    step.sharedAfter = step.sharedBefore || threeProducts;
    shared[step.step.target] = step.sharedAfter ? 1 : 0;
  }
  bound.whole = scratch(<u64>bound.size * (plan.wholeRegisters * bound.planes) * (bound.single ? 4 : 8));
  return bound;
}
