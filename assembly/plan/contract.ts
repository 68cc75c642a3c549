// Matrix elements of a plan's outputs between two tensors, with one leg left open:
// result[k, i, j] = <bra[.., i, ..]| output k |ket[.., j, ..]>. The open leg is the plan's leg 0 and carries no factor.

import { narrow, narrowOne, setSum } from "../linalg/lanes";
import { multiplyReal } from "../linalg/tile";
import { Doubles, divideUp } from "../runtime/arrays";
import { mark, record, rewind, scratch } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { pieceLength, runSlab, slabPlane, wholePlane, wholeRegister } from "./apply";
import { Bound, bind, storeTransposed } from "./bind";
import { Operator } from "./tables";

@unmanaged
class Contraction {
  bound: Bound;
  bra: Doubles;
  ket: Doubles;
  result: Doubles;
  /** The tensors are [outer, braSize or ketSize, inner]. */
  outer: i32;
  inner: i32;
  braSize: i32;
  ketSize: i32;
  /** Multiplies the bra's imaginary plane; 0 for real tensors. */
  braSign: f64;
  /** The bra with its open leg last, in the three planes of `storeTransposed`. */
  tall: usize;
  tallPlane: usize;
  outerPerChunk: i32;
  slabRows: i32;
}

function arrangeBra<T>(job: Contraction, chunk: i32): void {
  const block = job.braSize * job.inner;
  const first = chunk * job.outerPerChunk;
  const count = min(job.outerPerChunk, job.outer - first);
  const asOne = job.inner === 1;
  const end = asOne ? first + 1 : first + count;
  for (let o = first; o < end; o++) {
    const re = job.bra.from(o * block);
    const target = job.tall + <usize>(o * block) * sizeof<T>();
    storeTransposed<T>(
      asOne ? 1 : job.braSize,
      asOne ? count * block : job.inner,
      re,
      re.from(job.outer * block),
      job.braSign,
      target,
      job.tallPlane,
    );
  }
}

function loadKet<T>(job: Contraction, first: i32, rows: i32): void {
  const bound = job.bound;
  const inner = job.inner;
  const start = wholeRegister<T>(bound, 0, first * bound.rowSize);
  const plane = wholePlane<T>(bound);
  for (let p = 0; p < bound.operator.planes; p++) {
    let target = start + <usize>p * plane;
    for (let j = first; j < first + rows; j++) {
      let source = job.ket.from(p * bound.size + j * inner);
      for (
        let o = 0;
        o < job.outer;
        o++, target += <usize>inner * sizeof<T>(), source = source.from(job.ketSize * inner)
      ) {
        if (inner === 1) store<T>(target, narrowOne<T>(source[0]));
        else narrow<T>(inner, source.address, target);
      }
    }
  }
  if (bound.thirdPlane) setSum<T>(rows * bound.rowSize, start, 1, start + plane, start + 2 * plane);
}

function contractSlab<T>(job: Contraction, index: i32): void {
  const bound = job.bound;
  const position = mark();
  const first = index * job.slabRows;
  const rows = min(job.slabRows, job.ketSize - first);
  const outputs = bound.operator.plan.outputs;
  const depth = bound.rowSize;
  const n = job.braSize;
  loadKet<T>(job, first, rows);
  const images = runSlab<T>(bound, first * depth, rows * depth);
  const line = <usize>n * sizeof<T>();
  const plane = <usize>(outputs * rows) * line;
  const products = scratch(3 * <u64>plane);
  for (let p = 0; p < bound.planes; p++) {
    const image = images + <usize>(bound.planes - 1 - p) * slabPlane<T>(bound, rows * depth);
    const tall = job.tall + <usize>p * job.tallPlane;
    multiplyReal<T>(
      outputs * rows,
      n,
      depth,
      image,
      <usize>depth * sizeof<T>(),
      sizeof<T>(),
      tall,
      line,
      sizeof<T>(),
      products + <usize>p * plane,
      line,
      false,
    );
  }
  const imaginary = outputs * n * job.ketSize;
  let product = products;
  for (let row = 0; row < outputs * rows; row++) {
    let at = (row / rows) * n * job.ketSize + first + (row % rows);
    for (let i = 0; i < n; i++, at += job.ketSize, product += sizeof<T>()) {
      const shared = <f64>load<T>(product);
      job.result[at] = bound.thirdPlane ? shared + <f64>load<T>(product + plane) : shared;
      if (bound.thirdPlane) job.result[imaginary + at] = shared + <f64>load<T>(product + 2 * plane);
    }
  }
  rewind(position);
}

function braTask(context: usize, chunk: i32): void {
  const job = changetype<Contraction>(context);
  if (job.bound.single) arrangeBra<f32>(job, chunk);
  else arrangeBra<f64>(job, chunk);
}

function slabTask(context: usize, chunk: i32): void {
  const job = changetype<Contraction>(context);
  if (job.bound.single) contractSlab<f32>(job, chunk);
  else contractSlab<f64>(job, chunk);
}

function runContraction(job: Contraction): void {
  const bound = job.bound;
  const outputs = bound.operator.plan.outputs;
  const braEntries = job.braSize * bound.rowSize;
  const work = bound.work + 2.0 * bound.planes * outputs * braEntries * job.ketSize;
  job.tallPlane = <usize>braEntries * (bound.single ? 4 : 8);
  job.tall = scratch(<u64>job.tallPlane * bound.planes);
  job.outerPerChunk = pieceLength(job.outer, braEntries / 2, 1);
  // The outputs' rows are stacked, and should fill tiles of four.
  job.slabRows = pieceLength(job.ketSize, bound.size, outputs % 2 === 0 || outputs > 4 ? 2 : 4);
  parallel(braTask, changetype<usize>(job), divideUp(job.outer, job.outerPerChunk), work);
  parallel(slabTask, changetype<usize>(job), divideUp(job.ketSize, job.slabRows), work);
}

/** `inner` is the product of the sizes of the legs that follow the open one in the tensors. */
export function contract(
  operator: Operator,
  bra: Doubles,
  ket: Doubles,
  braSize: i32,
  inner: i32,
  conjugate: bool,
  result: Doubles,
): void {
  const position = mark();
  const job = record<Contraction>();
  job.bound = bind(operator, true);
  job.bra = bra;
  job.ket = ket;
  job.result = result;
  job.inner = inner;
  job.outer = job.bound.rowSize / inner;
  job.braSize = braSize;
  job.ketSize = operator.leg(0).size;
  job.braSign = operator.planes === 1 ? 0 : conjugate ? -1 : 1;
  runContraction(job);
  rewind(position);
}
