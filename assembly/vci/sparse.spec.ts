import { Integers } from "../runtime/arrays";
import { doubles, integers, record } from "../runtime/scratch";
import { arrayOf, distanceTo, randomArray } from "../testing/arrays";
import { mirrorSparse, multiplySparse, Sparse } from "./sparse";

function integersOf(values: i32[]): Integers {
  const array = integers(values.length);
  for (let index = 0; index < values.length; index++) array[index] = values[index];
  return array;
}

/** [[2, 0, 0.3], [0, 5, -0.7], [0.3, -0.7, 11]], from one element of each pair. */
function example(): Sparse {
  const half = record<Sparse>();
  half.rows = 3;
  half.starts = integersOf([0, 1, 3, 5]);
  half.columns = integersOf([0, 1, 2, 2, 0]);
  half.elements = arrayOf([2, 5, -0.7, 11, 0.3]);
  const whole = record<Sparse>();
  whole.rows = 3;
  whole.starts = integers(4);
  whole.columns = integers(7);
  whole.elements = doubles(7);
  const diagonal = doubles(3);
  mirrorSparse(half, whole, diagonal);
  expect(distanceTo(diagonal, [2, 5, 11])).toBe(0);
  return whole;
}

describe("a sparse matrix", () => {
  it("multiplies blocks of every width, and writes nothing beyond them", () => {
    const matrix = example();
    for (let width = 1; width < 36; width++) {
      const x = randomArray(3 * width, width);
      const y = doubles(3 * width + 1);
      y[3 * width] = 42;
      multiplySparse(matrix, x, width, y);
      for (let column = 0; column < width; column++) {
        const a = x[column];
        const b = x[width + column];
        const c = x[2 * width + column];
        expect(abs(y[column] - (2 * a + 0.3 * c))).toBeLessThan(1e-14);
        expect(abs(y[width + column] - (5 * b - 0.7 * c))).toBeLessThan(1e-14);
        expect(abs(y[2 * width + column] - (0.3 * a - 0.7 * b + 11 * c))).toBeLessThan(1e-14);
      }
      expect(y[3 * width]).toBe(42);
    }
  });
});
