// Dense complex algebra in plain JavaScript, as simple as it can be: the reference for the kernels.

import fc from "fast-check";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";

export const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);
export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const zeros = (shape) => ({ shape, re: new Float64Array(sizeOf(shape)), im: new Float64Array(sizeOf(shape)) });

/** `entry` returns a number or [re, im]. */
export function tabulate(shape, entry) {
  const result = zeros(shape);
  for (let at = 0; at < result.re.length; at++) {
    const value = entry(at);
    result.re[at] = value[0] ?? value;
    result.im[at] = value[1] ?? 0;
  }
  return result;
}

export const matrixOf = (rows, columns, entry) =>
  tabulate([rows, columns], (at) => entry(Math.floor(at / columns), at % columns));
export const entry = (a, at) => [a.re[at], a.im[at]];
export const identity = (n) => matrixOf(n, n, (i, j) => Number(i === j));
export const diagonal = (values) => matrixOf(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
export const transposed = (a) => matrixOf(a.shape[1], a.shape[0], (i, j) => entry(a, j * a.shape[1] + i));
export const conjugated = (a) => ({ ...a, im: a.im.map((x) => -x) });
export const adjoint = (a) => conjugated(transposed(a));
export const reshaped = (a, ...shape) => ({ ...a, shape });
export const product = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];

/** a + (re + i im) b */
export function sum(a, b, re = 1, im = 0) {
  const result = zeros(a.shape);
  for (let at = 0; at < a.re.length; at++) {
    result.re[at] = a.re[at] + re * b.re[at] - im * b.im[at];
    result.im[at] = a.im[at] + re * b.im[at] + im * b.re[at];
  }
  return result;
}

export const scaled = (a, re, im = 0) => sum(zeros(a.shape), a, re, im);

export function onLeg(matrix, tensor, leg) {
  const [rows, columns] = matrix.shape;
  const [outer, inner] = [sizeOf(tensor.shape.slice(0, leg)), sizeOf(tensor.shape.slice(leg + 1))];
  const result = zeros(tensor.shape.with(leg, rows));
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const [re, im] = entry(matrix, i * columns + j);
      if (re === 0 && im === 0) continue;
      for (let o = 0; o < outer; o++) {
        for (let r = 0, to = (o * rows + i) * inner, from = (o * columns + j) * inner; r < inner; r++, to++, from++) {
          result.re[to] += re * tensor.re[from] - im * tensor.im[from];
          result.im[to] += re * tensor.im[from] + im * tensor.re[from];
        }
      }
    }
  }
  return result;
}

export const times = (...matrices) => matrices.reduceRight((right, left) => onLeg(left, right, 0));

export function kronecker(a, b) {
  const [rows, columns] = b.shape;
  return matrixOf(a.shape[0] * rows, a.shape[1] * columns, (i, j) =>
    product(
      entry(a, Math.floor(i / rows) * a.shape[1] + Math.floor(j / columns)),
      entry(b, (i % rows) * columns + (j % columns)),
    ),
  );
}

/** <a|b> as [re, im]. */
export function overlap(a, b) {
  let [re, im] = [0, 0];
  for (let at = 0; at < a.re.length; at++) {
    re += a.re[at] * b.re[at] + a.im[at] * b.im[at];
    im += a.re[at] * b.im[at] - a.im[at] * b.re[at];
  }
  return [re, im];
}

export const norm = (a) => Math.sqrt(overlap(a, a)[0]);
export const normalised = (a) => scaled(a, 1 / norm(a));

/** NaN if there is one, and NaN fails every comparison of `expect`. */
export const largest = (a) => a.re.reduce((most, re, at) => Math.max(most, Math.abs(re), Math.abs(a.im[at])), 0);
export const distance = (a, b) => (String(a.shape) === String(b.shape) ? largest(sum(a, b, -1)) : Number.NaN);
export const seriesDistance = (a, b) =>
  a.length === b.length ? a.reduce((most, x, at) => Math.max(most, Math.abs(x - b[at])), 0) : Number.NaN;

/** exp((re + i im) a), by scaling, Taylor's series and squaring. */
export function exponential(a, re, im) {
  const n = a.shape[0];
  const squarings = Math.max(0, Math.ceil(Math.log2(4 * Math.hypot(re, im) * norm(a))));
  const small = scaled(a, re / 2 ** squarings, im / 2 ** squarings);
  // Carrying exp - 1 keeps the digits that adding 1 would round away.
  let excess = zeros(a.shape);
  for (let power = 13; power > 0; power--) excess = scaled(sum(small, times(small, excess)), 1 / power);
  for (let i = 0; i < squarings; i++) excess = sum(times(excess, excess), excess, 2);
  return sum(identity(n), excess);
}

/** The eigenvalues, ascending, and for a real matrix its eigenvectors as columns, by Jacobi's rotations. */
export function jacobi(matrix) {
  const n = matrix.shape[0];
  if (matrix.im.some((x) => x !== 0)) {
    const at = (i, j) => (i % n) * n + (j % n);
    const real = (i, j) => (i < n === j < n ? matrix.re[at(i, j)] : (i < n ? -1 : 1) * matrix.im[at(i, j)]);
    return { values: jacobi(matrixOf(2 * n, 2 * n, real)).values.filter((_, index) => index % 2 === 0) };
  }
  const [a, v] = [matrix.re.slice(), identity(n).re];
  const rotate = (x, p, q, stride, c, s) => {
    for (let k = 0; k < n * stride; k += stride)
      [x[p + k], x[q + k]] = [c * x[p + k] - s * x[q + k], s * x[p + k] + c * x[q + k]];
  };
  const negligible = 1e-17 * largest(matrix);
  for (let sweep = 0; sweep < 30; sweep++) {
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (Math.abs(a[p * n + q]) <= negligible) continue;
        const angle = Math.atan((2 * a[p * n + q]) / (a[q * n + q] - a[p * n + p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        rotate(a, p, q, n, c, s);
        rotate(a, p * n, q * n, 1, c, s);
        rotate(v, p, q, n, c, s);
      }
    }
  }
  const order = range(n).sort((i, j) => a[i * n + i] - a[j * n + j]);
  return { values: order.map((i) => a[i * n + i]), vectors: matrixOf(n, n, (i, j) => v[i * n + order[j]]) };
}

/** Mulberry32. */
export class Random {
  constructor(private state: number) {}

  unit() {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let x = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    x ^= x + Math.imul(x ^ (x >>> 7), x | 61);
    return ((x ^ (x >>> 14)) >>> 0) / 2 ** 32;
  }

  /** The root fills all the digits, so that products round. */
  real(from = -1, to = 1) {
    return from + (to - from) * ((this.unit() * Math.SQRT2 * 1000) % 1);
  }

  whole(from, to) {
    return from + Math.floor(this.unit() * (to - from + 1));
  }

  chance(probability = 0.5) {
    return this.unit() < probability;
  }

  pick(choices) {
    return choices[this.whole(0, choices.length - 1)];
  }

  shuffled(items) {
    const left = [...items];
    return items.map(() => left.splice(this.whole(0, left.length - 1), 1)[0]);
  }

  number(planes) {
    return [this.real(), planes === 2 ? this.real() : 0];
  }

  tensor(shape, planes) {
    return tabulate(shape, () => this.number(planes));
  }

  hermitian(n, planes) {
    const a = this.tensor([n, n], planes);
    return scaled(sum(a, adjoint(a)), 0.5);
  }

  /** Orthonormal columns, by Gram-Schmidt done twice. */
  isometry(rows, count, planes) {
    const columns = [];
    while (columns.length < count) {
      let column = this.tensor([rows], planes);
      for (const other of [...columns, ...columns])
        column = sum(column, other, ...overlap(other, column).map((x) => -x));
      columns.push(normalised(column));
    }
    return matrixOf(rows, count, (i, j) => entry(columns[j], i));
  }
}

export const toTensor = (a, planes) => Tensor.from(a.shape, a.re, planes === 2 ? a.im : undefined);

export function fromTensor(tensor) {
  const result = zeros([...tensor.shape]);
  result.re.set(tensor.re);
  result.im.set(tensor.im);
  return result;
}

export const planes = fc.constantFrom(1, 2);
const randomness = fc.noBias(fc.noShrink(fc.integer()));

/** PSITREE_SEED and PSITREE_RUNS, a factor, let a longer search try other cases. */
const seeded = (runs) => ({
  seed: Number(process.env.PSITREE_SEED ?? 1926),
  numRuns: Math.ceil(runs * Number(process.env.PSITREE_RUNS ?? 1)),
});

/** Checks `property(values, random)` in memory of its own, for values drawn from a record of arbitraries. */
export function forAll(runs, arbitraries, property) {
  const check = (values, seed) => {
    withMemory(() => property(values, new Random(seed)));
  };
  fc.assert(fc.property(fc.record(arbitraries), randomness, check), seeded(runs));
}

/** The same for a property that awaits. */
export function forAllAsync(runs, arbitraries, property) {
  const check = (values, seed) => property(values, new Random(seed));
  return fc.assert(fc.asyncProperty(fc.record(arbitraries), randomness, check), {
    ...seeded(runs),
    endOnFailure: true,
  });
}
