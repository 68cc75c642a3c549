// Dense tensors in Wasm memory: row-major, and for a complex one all real parts before all imaginary parts.

import { type Complex, complex } from "./complex.ts";
import { kernels } from "./instance.ts";
import { Block, scope } from "./memory.ts";

interface Kernels {
  copyLines(source: number, sourceLine: number, target: number, targetLine: number, lines: number, count: number): void;
  swapLastLegs(source: number, target: number, batches: number, rows: number, columns: number): void;
  legWeights(tensor: number, outer: number, size: number, inner: number, weights: number): void;
  overlap(count: number, planes: number, x: number, y: number, conjugate: boolean, result: number): void;
  addScaled(count: number, planes: number, re: number, im: number, x: number, y: number): void;
  scaleAll(count: number, planes: number, re: number, im: number, y: number): void;
  fillRandom(target: number, count: number, key: number): void;
  largest(count: number, x: number): number;
}

/** 1 for real entries, 2 for complex ones. */
export type Planes = 1 | 2;

export function product(sizes: readonly number[]): number {
  return sizes.reduce((a, b) => a * b, 1);
}

export class Tensor {
  readonly size: number;

  private constructor(
    readonly shape: readonly number[],
    readonly planes: Planes,
    readonly block: Block,
  ) {
    this.size = product(shape);
  }

  /** With arbitrary entries, for a kernel to overwrite. */
  static empty(shape: readonly number[], planes: Planes): Tensor {
    return new Tensor(shape, planes, new Block(8 * planes * product(shape)));
  }

  static zeros(shape: readonly number[], planes: Planes): Tensor {
    const tensor = Tensor.empty(shape, planes);
    tensor.block.doubles.fill(0);
    return tensor;
  }

  static ones(shape: readonly number[]): Tensor {
    const tensor = Tensor.empty(shape, 1);
    tensor.block.doubles.fill(1);
    return tensor;
  }

  /** From arrays that do not lie in Wasm memory. */
  static from(shape: readonly number[], re: ArrayLike<number>, im?: ArrayLike<number>): Tensor {
    const tensor = Tensor.empty(shape, im ? 2 : 1);
    if (re.length !== tensor.size || (im && im.length !== tensor.size)) {
      throw new RangeError(`${re.length} entries do not fill the shape ${shape.join(" x ")}.`);
    }
    tensor.re.set(re);
    if (im) tensor.im.set(im);
    return tensor;
  }

  static identity(rows: number, columns = rows, planes: Planes = 1): Tensor {
    const tensor = Tensor.zeros([rows, columns], planes);
    const re = tensor.re;
    for (let i = 0; i < Math.min(rows, columns); i++) re[i * columns + i] = 1;
    return tensor;
  }

  /** Uniform in [-1, 1), and the same for the same key. */
  static random(shape: readonly number[], planes: Planes, key: number): Tensor {
    const tensor = Tensor.empty(shape, planes);
    kernels<Kernels>().fillRandom(tensor.pointer, planes * tensor.size, key);
    return tensor;
  }

  /** For `bindings` alone. */
  get pointer(): number {
    return this.block.pointer;
  }

  /** A view that is valid until the next allocation or kernel call. */
  get re(): Float64Array {
    return this.block.doubles.subarray(0, this.size);
  }

  /** Like `re`; empty for a real tensor. */
  get im(): Float64Array {
    return this.block.doubles.subarray(this.size);
  }

  at(index: number): Complex {
    const data = this.block.doubles;
    return complex(data[index], this.planes === 2 ? data[this.size + index] : 0);
  }

  keep(): this {
    this.block.keep();
    return this;
  }

  free(): void {
    this.block.free();
  }

  /** The same memory under another shape. */
  reshape(...shape: number[]): Tensor {
    if (product(shape) !== this.size) throw new RangeError(`${this.shape.join(" x ")} is not ${shape.join(" x ")}.`);
    return new Tensor(shape, this.planes, this.block);
  }

  /** With one plane, the copy is the real part. */
  copy(planes: Planes = this.planes): Tensor {
    const copy = planes > this.planes ? Tensor.zeros(this.shape, planes) : Tensor.empty(this.shape, planes);
    kernels<Kernels>().copyLines(this.pointer, 0, copy.pointer, 0, 1, Math.min(planes, this.planes) * this.size);
    return copy;
  }

  /** Itself, or a copy if it has another number of planes. */
  withPlanes(planes: Planes): Tensor {
    return planes === this.planes ? this : this.copy(planes);
  }

  imaginaryPart(): Tensor {
    const part = Tensor.zeros(this.shape, 1);
    part.re.set(this.im);
    return part;
  }

  conjugate(): Tensor {
    const copy = this.copy();
    if (copy.planes === 2) kernels<Kernels>().scaleAll(copy.size, 1, -1, 0, copy.pointer + 8 * copy.size);
    return copy;
  }

  /** The entries before a leg and after it, as counts. */
  around(leg: number): { outer: number; inner: number } {
    return { outer: product(this.shape.slice(0, leg)), inner: product(this.shape.slice(leg + 1)) };
  }

  /** A new matrix with a column for each value of `leg`. */
  unfold(leg: number): Tensor {
    const { outer, inner } = this.around(leg);
    const matrix = Tensor.empty([outer * inner, this.shape[leg]], this.planes);
    kernels<Kernels>().swapLastLegs(this.pointer, matrix.pointer, this.planes * outer, this.shape[leg], inner);
    return matrix;
  }

  /** Undoes `unfold`. The leg takes its size from the columns, and the others theirs from `shape`. */
  fold(shape: readonly number[], leg: number): Tensor {
    const tensor = Tensor.empty(shape.with(leg, this.shape[1]), this.planes);
    const { outer, inner } = tensor.around(leg);
    if (tensor.size !== this.size)
      throw new RangeError(`${this.shape.join(" x ")} does not fold to ${shape.join(" x ")}.`);
    kernels<Kernels>().swapLastLegs(this.pointer, tensor.pointer, this.planes * outer, inner, this.shape[1]);
    return tensor;
  }

  transpose(): Tensor {
    return this.unfold(0);
  }

  /** A copy of the values `first` to `first + count - 1` of a leg; zeros where it has none. */
  slice(leg: number, first: number, count: number): Tensor {
    const slice = Tensor.zeros(this.shape.with(leg, count), this.planes);
    this.#copyAlong(leg, first, slice, 0, Math.min(count, this.shape[leg] - first));
    return slice;
  }

  /** Tensors that agree on the other legs, side by side along `leg`. */
  static join(leg: number, parts: readonly Tensor[]): Tensor {
    const total = parts.reduce((sum, part) => sum + part.shape[leg], 0);
    const joined = Tensor.zeros(parts[0].shape.with(leg, total), parts.some((part) => part.planes === 2) ? 2 : 1);
    let first = 0;
    for (const part of parts) {
      if (part.shape.some((size, other) => other !== leg && size !== joined.shape[other])) {
        throw new RangeError(`${part.shape.join(" x ")} cannot join ${parts[0].shape.join(" x ")}.`);
      }
      part.#copyAlong(leg, 0, joined, first, part.shape[leg]);
      first += part.shape[leg];
    }
    return joined;
  }

  #copyAlong(leg: number, from: number, target: Tensor, to: number, count: number): void {
    if (count <= 0) return;
    const { outer, inner } = this.around(leg);
    kernels<Kernels>().copyLines(
      this.pointer + 8 * from * inner,
      this.shape[leg] * inner,
      target.pointer + 8 * to * inner,
      target.shape[leg] * inner,
      this.planes * outer,
      count * inner,
    );
  }

  /** In place. */
  scale(re: number, im = 0): this {
    if (im !== 0 && this.planes === 1) throw new RangeError("A real tensor cannot take a complex factor.");
    kernels<Kernels>().scaleAll(this.size, this.planes, re, im, this.pointer);
    return this;
  }

  /** this += (re + i im) other, in place. */
  add(other: Tensor, re = 1, im = 0): this {
    if (other.size !== this.size || other.planes > this.planes || (im !== 0 && this.planes === 1)) {
      throw new RangeError(`Cannot add ${other.shape.join(" x ")} to ${this.shape.join(" x ")}, or complex to real.`);
    }
    scope(() => {
      kernels<Kernels>().addScaled(this.size, this.planes, re, im, other.withPlanes(this.planes).pointer, this.pointer);
    });
    return this;
  }

  /** <this|other>, or without the conjugate the plain sum of products. */
  overlap(other: Tensor, conjugated = true): Complex {
    if (other.size !== this.size) throw new RangeError(`${this.size} entries meet ${other.size}.`);
    return scope(() => {
      const planes = this.planes === 2 ? 2 : other.planes;
      const result = Tensor.empty([], 2);
      kernels<Kernels>().overlap(
        this.size,
        planes,
        this.withPlanes(planes).pointer,
        other.withPlanes(planes).pointer,
        conjugated,
        result.pointer,
      );
      return result.at(0);
    });
  }

  norm(): number {
    return Math.sqrt(this.overlap(this).re);
  }

  /** The largest magnitude of a real or imaginary part; NaN if there is one. */
  largest(): number {
    return kernels<Kernels>().largest(this.planes * this.size, this.pointer);
  }

  /** The squared norm at each value of a leg. */
  weights(leg: number): number[] {
    return scope(() => {
      const { outer, inner } = this.around(leg);
      const weights = Tensor.empty([this.shape[leg]], 1);
      kernels<Kernels>().legWeights(this.pointer, this.planes * outer, this.shape[leg], inner, weights.pointer);
      return Array.from(weights.re);
    });
  }
}
