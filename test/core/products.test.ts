import fc from "fast-check";
import { expect, test } from "vitest";
import { multiply, multiplyLeg } from "../../bindings/linalg.ts";
import { Tensor } from "../../bindings/tensor.ts";
import * as dense from "./dense.ts";
import { distance, forAll, fromTensor, planes, toTensor } from "./dense.ts";

/** Each is its own inverse. */
const FORMS = { plain: (a) => a, transposed: dense.transposed, conjugated: dense.conjugated, adjoint: dense.adjoint };
const form = fc.constantFrom(...Object.keys(FORMS));
const small = fc.integer({ min: 0, max: 13 });
const edge = fc.constantFrom(1, 2, 3, 15, 16, 17, 63, 64, 65, 127, 129, 255, 256, 257, 300);
const shape = fc.array(fc.constantFrom(1, 2, 3, 4, 5, 8, 11), { minLength: 1, maxLength: 4 });

test.each([
  ["small and empty sides", 500, fc.tuple(small, small, small)],
  ["sides at the edges of blocks", 50, fc.tuple(edge, edge, edge).filter(([m, n, k]) => m * n * k < 3e6)],
  ["a long sum", 40, fc.tuple(small, small, fc.integer({ min: 255, max: 4200 }))],
  ["a long sum with a large result", 4, fc.constantFrom([130, 131, 513], [3, 5500, 257])],
  [
    "one long side",
    40,
    fc.constantFrom([70000, 1, 2], [1, 70000, 2], [4100, 5, 3], [5, 4100, 3], [1, 2501, 263], [129, 41, 7]),
  ],
])("a product in any form equals the plain sum: %s", (_, runs, sides) => {
  forAll(runs, { sides, aForm: form, bForm: form, aPlanes: planes, bPlanes: planes }, (given, random) => {
    const { aForm, bForm, aPlanes, bPlanes } = given;
    const [m, n, k] = given.sides;
    const [a, b] = [random.tensor([m, k], aPlanes), random.tensor([k, n], bPlanes)];
    const c = multiply(toTensor(FORMS[aForm](a), aPlanes), toTensor(FORMS[bForm](b), bPlanes), aForm, bForm);
    expect(c.planes).toBe(Math.max(aPlanes, bPlanes));
    expect(distance(fromTensor(c), dense.times(a, b))).toBeLessThanOrEqual(2e-15 * k);
  });
});

test.each([
  ["small tensors", 300, shape],
  ["empty tensors", 30, fc.constantFrom([0, 3], [3, 0, 2], [2, 3, 0])],
  ["large tensors", 20, fc.constantFrom([3, 300, 70], [600, 4, 9], [2, 17, 1030], [32, 32, 32])],
])("a matrix in any form acts on any leg: %s", (_, runs, shape) => {
  forAll(runs, { shape, rows: small, form, matrixPlanes: planes, planes }, (given, random) => {
    const leg = random.whole(0, given.shape.length - 1);
    const tensor = random.tensor(given.shape, given.planes);
    const matrix = random.tensor([given.rows, given.shape[leg]], given.matrixPlanes);
    const stored = toTensor(FORMS[given.form](matrix), given.matrixPlanes);
    const result = multiplyLeg(stored, toTensor(tensor, given.planes), leg, given.form);
    expect(distance(fromTensor(result), dense.onLeg(matrix, tensor, leg))).toBeLessThanOrEqual(
      2e-15 * given.shape[leg],
    );
  });
});

test("unfolding, slicing, joining and weighing a leg move the right entries", () => {
  forAll(200, { shape, planes }, ({ shape, planes }, random) => {
    const leg = random.whole(0, shape.length - 1);
    const [n, inner] = [shape[leg], dense.sizeOf(shape.slice(leg + 1))];
    const a = random.tensor(shape, planes);
    const tensor = toTensor(a, planes);
    const unfolded = dense.matrixOf(tensor.size / n, n, (row, j) =>
      dense.entry(a, (Math.floor(row / inner) * n + j) * inner + (row % inner)),
    );
    expect(distance(fromTensor(tensor.unfold(leg)), unfolded)).toBe(0);
    expect(distance(fromTensor(tensor.unfold(leg).fold(shape, leg)), a)).toBe(0);
    const first = random.whole(0, n);
    const selection = dense.matrixOf(n, n, (i, j) => Number(j === first + i));
    expect(distance(fromTensor(tensor.slice(leg, first, n)), dense.onLeg(selection, a, leg))).toBe(0);
    const halves = [tensor.slice(leg, 0, first), tensor.slice(leg, first, n - first)];
    expect(distance(fromTensor(Tensor.join(leg, halves)), a)).toBe(0);
    const gram = dense.times(dense.adjoint(unfolded), unfolded);
    const weights = dense.range(n).map((j) => gram.re[j * n + j]);
    expect(dense.seriesDistance(tensor.weights(leg), weights)).toBeLessThan(1e-14 * tensor.size);
  });
});

test("sums and overlaps of vectors hold across the edges of chunks", () => {
  const size = fc.constantFrom(0, 1, 2, 3, 7, 2047, 2048, 2049, 9001);
  forAll(60, { size, xPlanes: planes, yPlanes: planes }, ({ size, xPlanes, yPlanes }, random) => {
    const [x, y] = [random.tensor([size], xPlanes), random.tensor([size], yPlanes)];
    for (const conjugated of [true, false]) {
      const { re, im } = toTensor(x, xPlanes).overlap(toTensor(y, yPlanes), conjugated);
      expect(dense.seriesDistance([re, im], dense.overlap(conjugated ? x : dense.conjugated(x), y))).toBeLessThan(
        1e-12,
      );
    }
    const result = toTensor(x, 2).add(toTensor(y, yPlanes), 0.3, -1.7).scale(-0.6, 0.9).conjugate();
    const expected = dense.conjugated(dense.scaled(dense.sum(x, y, 0.3, -1.7), -0.6, 0.9));
    expect(distance(fromTensor(result), expected)).toBeLessThan(4e-15);
  });
});
