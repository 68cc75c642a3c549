// A small problem with a known answer for each kernel. All that it computes goes into its fingerprint.

import { exponentialDerivative, fourier, legendreDvr, oscillatorDvr, sineTransform } from "../../../bindings/dvr.ts";
import { BINARY, binary, cos, exp, mapBinary, mapUnary, pow, sin, UNARY, unary } from "../../../bindings/elementary.ts";
import { interpolate } from "../../../bindings/interpolation.ts";
import { hermitianEigen, multiply, multiplyLeg, qr, svd, tridiagonalEigen } from "../../../bindings/linalg.ts";
import { fourierSum } from "../../../bindings/signal.ts";
import { Tensor } from "../../../bindings/tensor.ts";

type Numbers = Record<string, number[]>;

const series = (length: number, entry: (index: number) => number): number[] =>
  Array.from({ length }, (_, index) => entry(index));

const entries = (tensor: Tensor): number[] => [...tensor.re, ...tensor.im];

/** From each entry's modulus and angle. */
function polar(rows: number, columns: number, entry: (i: number, j: number) => [number, number]): Tensor {
  const pairs = Array.from({ length: rows * columns }, (_, index) =>
    entry(Math.floor(index / columns), index % columns),
  );
  return Tensor.from(
    [rows, columns],
    pairs.map(([modulus, angle]) => modulus * cos(angle)),
    pairs.map(([modulus, angle]) => modulus * sin(angle)),
  );
}

export const KERNEL_CASES: Record<string, () => Numbers> = {
  /** Standing waves diagonalise the hopping along a chain. */
  product() {
    const waves = sineTransform(95);
    const hopping = polar(95, 95, (i, j) => [Number(Math.abs(i - j) === 1), 0.3]);
    const { re, im } = multiplyLeg(waves, multiply(waves, hopping), 1);
    return { re: [...re], im: [...im] };
  },

  /** Orthogonalising the powers of x under a Gaussian gives the oscillator's eigenfunctions. */
  qr() {
    const { points, transform } = oscillatorDvr(40);
    const ground = [...transform.re.subarray(0, 40)];
    const { q, r } = qr(polar(40, 12, (i, k) => [ground[i] * pow(points[i], k), points[i]]));
    return { norms: series(12, (k) => binary("hypot", r.at(13 * k).re, r.at(13 * k).im)), q: entries(q) };
  },

  /** By Mehler's formula, the Schmidt values of this two-mode Gaussian fall as 2^-k. */
  svd() {
    const gaussian = polar(71, 71, (i, j) => {
      const [x, y] = [(i - 35) / 4, (j - 35) / 4];
      return [exp((-5 * (x * x + y * y)) / 6 + (4 * x * y) / 3), x - 0.4 * y];
    });
    const { u, values, vh } = svd(gaussian);
    return { values, u: entries(u), vh: entries(vh) };
  },

  /** A Hückel ring threaded by a magnetic flux. */
  hermitian() {
    const ring = polar(96, 96, (i, j) => (j === (i + 1) % 96 ? [1, 0.01] : [Number(i === (j + 1) % 96), -0.01]));
    const { values, vectors } = hermitianEigen(ring);
    return { values, vectors: entries(vectors) };
  },

  /** J_x for a spin of 20. */
  tridiagonal() {
    const { values, vectors } = tridiagonalEigen(
      series(41, () => 0),
      series(40, (k) => Math.sqrt((k + 1) * (40 - k)) / 2),
    );
    return { values, vectors: entries(vectors) };
  },

  /** A Gaussian of the right width is its own transform. The lengths take every radix, and a large prime. */
  fourier() {
    const ownTransform = (i: number, n: number): number =>
      exp((-Math.PI * Math.min(i, n - i) * Math.min(i, n - i)) / n);
    const gaussian = polar(840, 97, (i, j) => [ownTransform(i, 840) * ownTransform(j, 97), 0]);
    const { re, im } = fourier(fourier(gaussian, 0), 1, true);
    return { re: [...re], im: [...im] };
  },

  quadrature() {
    const { points, rootWeights, transform } = legendreDvr(17, 0);
    const wave = Tensor.from(
      [21, 1],
      series(21, (i) => sin((6 * Math.PI * i) / 21)),
    );
    const [slope, curvature] = ([1, 2] as const).map((order) =>
      entries(multiply(exponentialDerivative(21, order), wave)),
    );
    return { points, rootWeights, transform: entries(transform), slope, curvature };
  },

  elementary() {
    const [x, y] = [series(99, (i) => (i + 1) / 100), series(99, (i) => 7.3 - i / 7)];
    const [xs, ys] = [Tensor.from([99], x), Tensor.from([99], y)];
    return Object.fromEntries([
      ...UNARY.map((name) => [name, [...entries(mapUnary(name, xs)), unary(name, 0.5)]]),
      ...BINARY.map((name) => [name, [...entries(mapBinary(name, xs, ys)), binary(name, 0.5, 3.7)]]),
    ]);
  },

  /** The line of an undamped oscillation, sampled for a finite time. */
  "fourier-sum"() {
    const signal = polar(1, 400, (_, j) => [1, -0.07 * j]);
    const { re, im } = fourierSum(
      series(400, (j) => j / 10),
      signal,
      0.205,
      0.01,
      100,
    );
    return { re: [...re], im: [...im] };
  },

  /** A table of a Morse oscillator coupled to a harmonic one. */
  interpolation() {
    const axis = series(81, (i) => i / 40);
    const table = axis.flatMap((x) => axis.map((y) => pow(1 - exp(-x), 2) + x * y * y));
    const points = [...series(50, (i) => 0.03 + i / 27), ...series(50, (i) => 1.9 - i / 31)];
    const { result } = interpolate(
      Tensor.from([162], [...axis, ...axis]),
      Tensor.from([81, 81], table),
      Tensor.from([2, 50], points),
    );
    return { values: entries(result) };
  },

  random: () => ({ values: entries(Tensor.random([20000], 1, 7)) }),
};
