import fc from "fast-check";
import { expect, test } from "vitest";
import { exponentialDerivative, fourier, legendreDvr, oscillatorDvr, sineTransform } from "../../bindings/dvr.ts";
import { BINARY, binary, mapUnary, UNARY } from "../../bindings/elementary.ts";
import { multiply } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import * as dense from "./dense.ts";
import { distance, forAll, fromTensor, planes, range, toTensor } from "./dense.ts";

const wave = (turns, n) => [Math.cos((2 * Math.PI * (turns % n)) / n), Math.sin((2 * Math.PI * (turns % n)) / n)];

test("the FFT of any length on any leg equals the defining sum", () => {
  const n = fc.oneof(fc.integer({ min: 1, max: 130 }), fc.constantFrom(8, 16, 32, 64, 128, 256, 148, 243, 257, 360));
  const side = fc.constantFrom(1, 1, 2, 3, 8, 9, 17);
  forAll(150, { n, outer: side, inner: side, planes, inverse: fc.boolean() }, (given, random) => {
    const { n, outer, inner, planes, inverse } = given;
    const x = random.tensor([outer, n, n * outer > 500 ? 1 + (inner % 3) : inner], planes);
    const matrix = dense.matrixOf(n, n, (k, j) => wave((inverse ? 1 : -1) * j * k, n));
    expect(distance(fromTensor(fourier(toTensor(x, planes), 1, inverse)), dense.onLeg(matrix, x, 1))).toBeLessThan(
      3e-15 * n,
    );
  });
});

test.each([65536, 32768, 50021, 30030, 29791, 74 * 1000])("a long FFT finds two plane waves: %i points", (n) => {
  const x = dense.tabulate([n], (j) =>
    dense.product([0.3, -0.4], wave(j * 12345, n)).map((y, i) => y + wave(-j * 7, n)[i]),
  );
  const expected = dense.tabulate([n], (k) => (k === 12345 ? [0.3 * n, -0.4 * n] : k === n - 7 ? n : 0));
  const result = withMemory(() => fromTensor(fourier(toTensor(x, 2), 0)));
  expect(distance(result, expected)).toBeLessThan(1e-14 * n);
});

const unorthogonality = (transform) =>
  multiply(transform, transform, "transposed").add(Tensor.identity(transform.shape[0]), -1).largest();
const integral = ({ points, rootWeights }, f) => points.reduce((sum, x, a) => sum + f(x) * rootWeights[a] ** 2, 0);

test.each([1, 2, 5, 40, 201, 900])("the oscillator DVR of %i points is Gauss-Hermite quadrature", (n) => {
  withMemory(() => {
    const dvr = oscillatorDvr(n);
    expect(unorthogonality(dvr.transform)).toBeLessThan(1e-13 * n);
    for (let k = 0, moment = Math.sqrt(Math.PI); k < Math.min(n, 30); moment *= k++ + 0.5)
      expect(integral(dvr, (x) => x ** (2 * k) * Math.exp(-x * x)) / moment).toBeCloseTo(1, 11);
    if (n < 40) return;
    // A packet near the edge weighs the outer points, where the Gaussian factor alone underflows.
    const centre = 0.55 * dvr.points[n - 1] + (n > 500 ? 12 : 0);
    expect(integral(dvr, (x) => Math.exp(-((x - centre) ** 2) * 2))).toBeCloseTo(
      Math.sqrt(Math.PI / 2),
      n > 40 ? 10 : 6,
    );
  });
});

test.each([
  [1, 0],
  [2, 3],
  [9, 0],
  [30, 1],
  [64, 40],
  [600, 0],
  [300, 200],
])("the Legendre DVR of %i points and order %i integrates its polynomials exactly", (n, m) => {
  withMemory(() => {
    const dvr = legendreDvr(n, m);
    expect(unorthogonality(dvr.transform)).toBeLessThan(1e-13 * n);
    // The integral of x^2k (1 - x^2)^m is B(k + 1/2, m + 1).
    for (let k = 0; k < Math.min(n, 20); k++) {
      const beta = range(m).reduce((value, l) => (value * (l + 1)) / (k + l + 1.5), 1 / (k + 0.5));
      expect(integral(dvr, (angle) => Math.cos(angle) ** (2 * k) * Math.sin(angle) ** (2 * m)) / beta).toBeCloseTo(
        1,
        10,
      );
    }
  });
});

test.each([1, 2, 7, 400])("the sine transform of %i points is orthogonal", (n) => {
  withMemory(() => expect(unorthogonality(sineTransform(n))).toBeLessThan(1e-14));
});

test.each([1, 2, 3, 4, 15, 96, 301])("the exponential DVR of %i points differentiates every plane wave", (n) => {
  const waves = dense.matrixOf(n, n, (a, j) => wave(a * j, n));
  const numbers = range(n).map((j) => (2 * j <= n ? j : j - n));
  const factors = [numbers.map((k) => [0, 2 * k === n ? 0 : k]), numbers.map((k) => -k * k)];
  for (const order of [1, 2]) {
    const image = withMemory(() => fromTensor(multiply(exponentialDerivative(n, order), toTensor(waves, 2))));
    expect(distance(image, dense.onLeg(dense.diagonal(factors[order - 1]), waves, 1))).toBeLessThan(1e-14 * n ** order);
  }
});

test("each elementary function is the one that its name says, to the last digits", () => {
  const unaries = { step: (x) => (x > 0 ? 1 : 0), ramp: (x) => Math.max(x, 0) };
  const binaries = {
    "+": (x, y) => x + y,
    "-": (x, y) => x - y,
    "*": (x, y) => x * y,
    "/": (x, y) => x / y,
    "^": Math.pow,
  };
  const agree = (value, expected) =>
    Object.is(value, expected) || Math.abs(value - expected) <= 1e-15 * Math.abs(expected);
  forAll(200, { size: fc.constantFrom(1e-9, 1, 30, 700) }, ({ size }, random) => {
    const [x, y] = [size * random.real(), random.pick([2, -3, 5 * random.real()])];
    const wrong = [
      ...UNARY.filter((name) => !agree(mapUnary(name, Tensor.from([1], [x])).re[0], (unaries[name] ?? Math[name])(x))),
      ...BINARY.filter((name) => !agree(binary(name, x, y), (binaries[name] ?? Math[name])(x, y))),
    ];
    expect(wrong).toEqual([]);
  });
});
