import { expect, test } from "vitest";
import { diagonalMatrix, hermitianEigen, multiply, qr } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { Davidson } from "../../src/methods/eigen/davidson.ts";

const SIZE = 90;
const spectrum = Array.from({ length: SIZE }, (_, i) => [-1.3, 0.2, 0.2, 0.2, 0.71, 0.71][i] ?? 0.17 * i);

function problem(planes) {
  const { q } = qr(Tensor.random([SIZE, SIZE], planes, 1));
  const matrix = multiply(multiply(q, diagonalMatrix(Tensor.from([SIZE], spectrum))), q, "plain", "adjoint");
  return { matrix, apply: (rows) => multiply(rows, matrix, "plain", "transposed") };
}

test.each([1, 2])("Davidson finds every degenerate partner, with %i planes", (planes) =>
  withMemory(() => {
    const { apply } = problem(planes);
    const solver = new Davidson({ apply, start: Tensor.random([7, SIZE], planes, 2), count: 5, tolerance: 1e-11 });
    while (!solver.step());
    const vectors = solver.vectors();
    const energies = multiply(vectors, apply(vectors), "conjugated", "transposed");
    for (let i = 0; i < 5; i++) {
      expect(Math.abs(solver.values[i] - spectrum[i])).toBeLessThan(solver.errors[i] + 1e-13);
      expect(solver.errors[i]).toBeLessThan(1e-11);
      expect(energies.at(6 * i).re).toBeCloseTo(spectrum[i], 10);
    }
  }),
);

test("Davidson finds the inner eigenvector that is nearest to a given one", () =>
  withMemory(() => {
    const { matrix, apply } = problem(2);
    const exact = hermitianEigen(matrix).vectors.slice(1, 9, 1).transpose();
    const start = exact.add(Tensor.random([1, SIZE], 2, 3), 0.02);
    const solver = new Davidson({ apply, start, nearest: start.copy(), count: 1, tolerance: 1e-8, capacity: 40 });
    while (!solver.step());
    expect(solver.values[0]).toBeCloseTo(spectrum[9], 10);
  }));
