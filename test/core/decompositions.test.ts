import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hermitianEigen, hermitianEigenvalues, qr, svd, tridiagonalEigen } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import * as dense from "./dense.ts";
import { adjoint, diagonal, distance, forAll, fromTensor, planes, range, times, toTensor } from "./dense.ts";

const SPECTRA = {
  generic: (k, random) => range(k).map(() => random.real(0.3, 1)),
  // Condition numbers on both sides of those at which QR changes its method.
  conditioned: (k, random) => {
    const digits = random.real(0, 7);
    return range(k).map((i) => 10 ** ((-digits * i) / k));
  },
  deficient: (k, random) => range(k).map((i) => (i === 0 || random.chance(0.3) ? random.real(0.3, 1) : 0)),
  graded: (k) => range(k).map((i) => 10 ** (-3 * i)),
  degenerate: (k, random) => range(k).map(() => random.pick([1, 1, 0.5, 1 - 1e-15])),
  zero: (k) => range(k).map(() => 0),
};

/** Matrices whose awkwardness is in their entries. */
const PATTERNS = {
  "graded columns": (_i, j, x) => x.map((part) => part * 10 ** (-17 * j)),
  "graded rows": (i, _j, x) => x.map((part) => part * 10 ** (-17 * i)),
  "rising rows": (i, j, x) => x.map((part) => part * 10 ** Math.min(0, 9 * (i + j) - 200)),
  ones: () => 1,
  sparse: (_i, _j, x) => (x[0] > 0.8 ? x : 0),
  "empty edges": (i, j, x) => (i === 0 || j < 2 || j % 5 === 4 ? 0 : x),
  triangular: (i, j) => (j < i ? 0 : j === i ? 1 : -1),
  shift: (i, j, x) => (j === i + 1 ? [x[1] ? 0 : 1, Math.sign(x[1])] : 0),
};

const spectrum = fc.constantFrom(...Object.keys(SPECTRA));
const kind = fc.constantFrom(...Object.keys(SPECTRA), ...Object.keys(PATTERNS));
const scale = fc.constantFrom(1, 1, 1, 1e-290, 1e-160, 1e-101, 1e99, 1e160, 1e290);
const side = fc.integer({ min: 0, max: 14 });
const SIDES = [
  ["small", 500, fc.tuple(side, side)],
  ["tall and wide", 150, fc.constantFrom([100, 15], [48, 24], [300, 9], [15, 100], [33, 33])],
];

function sample([m, n], kind, planes, random) {
  const k = Math.min(m, n);
  if (kind in PATTERNS) {
    const a = dense.matrixOf(m, n, (i, j) => PATTERNS[kind](i, j, random.number(planes)));
    return { a: dense.scaled(a, 1 / (dense.largest(a) || 1)) };
  }
  const values = SPECTRA[kind](k, random).sort((a, b) => b - a);
  return { a: times(random.isometry(m, k, planes), diagonal(values), adjoint(random.isometry(n, k, planes))), values };
}

const unorthogonality = (q) => distance(times(adjoint(q), q), dense.identity(q.shape[1]));

describe.each(SIDES)("on %s matrices that are deficient, graded, zero, huge or tiny", (_, runs, sides) => {
  test("QR gives orthonormal columns and a triangle with a real diagonal >= 0", () => {
    forAll(runs, { sides, kind, planes, scale }, ({ sides, kind, planes, scale }, random) => {
      const { a } = sample(sides, kind, planes, random);
      const factors = qr(toTensor(dense.scaled(a, scale), planes));
      const [q, r] = [fromTensor(factors.q), dense.scaled(fromTensor(factors.r), 1 / scale)];
      expect(q.shape).toEqual([sides[0], Math.min(...sides)]);
      expect(unorthogonality(q)).toBeLessThan(1e-12);
      expect(distance(times(q, r), a)).toBeLessThan(1e-12);
      const n = sides[1];
      const triangle = (i, j) => (j < i ? 0 : j === i ? Math.abs(r.re[i * n + j]) : dense.entry(r, i * n + j));
      expect(distance(r, dense.matrixOf(...r.shape, triangle))).toBeLessThan(1e-15);
    });
  });

  test("the SVD gives unitary factors and the singular values that were put in", () => {
    forAll(runs, { sides, kind, planes, scale }, ({ sides, kind, planes, scale }, random) => {
      const { a, values: expected } = sample(sides, kind, planes, random);
      const factors = svd(toTensor(dense.scaled(a, scale), planes));
      const [u, vh, values] = [fromTensor(factors.u), fromTensor(factors.vh), factors.values.map((x) => x / scale)];
      expect(Math.max(unorthogonality(u), unorthogonality(adjoint(vh)))).toBeLessThan(1e-12);
      expect(distance(times(u, diagonal(values), vh), a)).toBeLessThan(1e-12);
      expect(values).toEqual(values.map(Math.abs).sort((x, y) => y - x));
      if (expected) expect(dense.seriesDistance(values, expected)).toBeLessThan(1e-12);
    });
  });
});

function expectEigensystem(a, { values: scaledValues, vectors }, scale) {
  const [values, v] = [scaledValues.map((x) => x / scale), fromTensor(vectors)];
  expect(unorthogonality(v)).toBeLessThan(1e-13);
  expect(distance(times(a, v), times(v, diagonal(values)))).toBeLessThan(1e-13 * (1 + dense.norm(a)));
  expect(values).toEqual(values.toSorted((x, y) => x - y));
  return values;
}

test("a Hermitian matrix gives back the eigenvalues that it was built from", () => {
  const n = fc.oneof({ arbitrary: side, weight: 9 }, fc.constant(41));
  forAll(300, { n, spectrum, planes, scale }, ({ n, spectrum, planes, scale }, random) => {
    const expected = SPECTRA[spectrum](n, random).map((x) => x * random.pick([1, -1]));
    const basis = random.isometry(n, n, planes);
    const a = times(basis, diagonal(expected), adjoint(basis));
    const matrix = toTensor(dense.scaled(a, scale), planes);
    const system = hermitianEigen(matrix);
    expected.sort((x, y) => x - y);
    expect(dense.seriesDistance(expectEigensystem(a, system, scale), expected)).toBeLessThan(1e-13);
    expect(hermitianEigenvalues(matrix)).toEqual(system.values);
  });
});

test("Hermitian matrices with graded, sparse and empty rows are diagonalised", () => {
  const pattern = fc.constantFrom(...Object.keys(PATTERNS));
  const n = fc.integer({ min: 1, max: 24 });
  forAll(400, { n, pattern, planes, scale }, ({ n, pattern, planes, scale }, random) => {
    const half = sample([n, n], pattern, planes, random).a;
    const a = random.chance() ? dense.sum(half, adjoint(half)) : times(half, adjoint(half));
    expectEigensystem(a, hermitianEigen(toTensor(dense.scaled(a, scale), planes)), scale);
  });
});

const TRIDIAGONALS = {
  random: (_i, _n, random) => [random.real(), random.real()],
  split: (_i, _n, random) => [random.pick([0, 1]), random.pick([0, 1, 1e-17, 1e-200])],
  wilkinson: (i, n) => [Math.abs(i - (n - 1) / 2), 1],
  falling: (i) => [10 ** (-9 * i), 10 ** (-9 * i - 4)],
  rising: (i, n) => [10 ** (-9 * (n - 1 - i)), 10 ** (-9 * (n - 1 - i))],
  hollow: (_i, _n, random) => [0, 10 ** random.pick([0, 0, -8, -20, -39])],
};

test("a tridiagonal matrix has the eigenvalues that Jacobi's rotations find", () => {
  const kind = fc.constantFrom(...Object.keys(TRIDIAGONALS));
  forAll(300, { n: fc.integer({ min: 0, max: 25 }), kind, scale }, ({ n, kind, scale }, random) => {
    const rows = range(n).map((i) => TRIDIAGONALS[kind](i, n, random));
    const a = dense.matrixOf(n, n, (i, j) => rows[Math.min(i, j)][Math.abs(i - j)] ?? 0);
    const [main, off] = [0, 1].map((band) => rows.map((row) => row[band] * scale));
    const system = tridiagonalEigen(main, off);
    expect(dense.seriesDistance(expectEigensystem(a, system, scale), dense.jacobi(a).values)).toBeLessThan(1e-12);
    const firsts = Array.from(tridiagonalEigen(main, off, 1).vectors.re);
    expect(firsts).toEqual(Array.from(system.vectors.re.subarray(0, n)));
  });
});

test("a chain of 1500 sites has Hueckel's levels", () => {
  const n = 1500;
  const { values } = withMemory(() => tridiagonalEigen(new Array(n).fill(0.3), new Array(n).fill(0.7), 0));
  const expected = range(n).map((k) => 0.3 - 1.4 * Math.cos((Math.PI * (k + 1)) / (n + 1)));
  expect(dense.seriesDistance(values, expected)).toBeLessThan(1e-13);
});

test("NaN or infinity anywhere in a matrix is an error, never a result", () => {
  const sides = fc.constantFrom([1, 1], [2, 2], [5, 5], [5, 3], [3, 5], [100, 15]);
  forAll(200, { sides, planes, bad: fc.constantFrom(Number.NaN, Infinity) }, ({ sides, planes, bad }, random) => {
    const a = random.tensor(sides, planes);
    a.re[random.whole(0, a.re.length - 1)] = bad;
    expect(() => svd(toTensor(a, planes))).toThrow(/NaN or infinite/);
    if (sides[0] >= sides[1]) expect(() => qr(toTensor(a, planes))).toThrow(/NaN or infinite/);
    if (sides[0] !== sides[1]) return;
    expect(() => hermitianEigen(toTensor(dense.sum(a, adjoint(a)), planes))).toThrow(/NaN or infinite/);
  });
});
