// Complex matrix products in 32 bits, against those in 64.

import { expect, test } from "vitest";
import { multiply } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";

const FORMS = ["plain", "transposed", "conjugated", "adjoint"];

test.each([
  [1, 1, 1],
  [7, 5, 3],
  [301, 67, 33],
  [13, 21, 1031],
  [131, 259, 263],
])("a product of %i x %i over %i keeps six digits, in every form", (m, n, k) => {
  const operand = (rows, columns, form, key) =>
    Tensor.random(FORMS.indexOf(form) % 2 ? [columns, rows] : [rows, columns], 2, key);
  for (const first of FORMS) {
    for (const second of FORMS) {
      withMemory(() => {
        const [a, b] = [operand(m, k, first, 1), operand(k, n, second, 2)];
        const exact = multiply(a, b, first, second);
        const error = multiply(a, b, first, second, true).add(exact, -1).norm() / exact.norm();
        expect(error).toBeLessThan(1e-6);
        expect(error).toBeGreaterThan(1e-12);
      });
    }
  }
});
