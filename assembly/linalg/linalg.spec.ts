import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind, rewindAll } from "../runtime/scratch";
import { arrayOf, distanceTo, randomArray } from "../testing/arrays";
import { ADJOINT, multiply } from "./gemm";
import { hermitianEigen } from "./hermitian";
import { qr } from "./qr";
import { svd } from "./svd";
import { multiplyReal } from "./tile";
import { tridiagonalEigen } from "./tridiagonal";

const ROW: i32 = 18;

/** Counts the entries, in and around an m x n target, that differ from the plain loop's in any bit. */
function wrongEntries<T>(m: i32, n: i32, k: i32, transposed: bool, add: bool): i32 {
  const position = mark();
  const size = <i32>sizeof<T>();
  const source = randomArray(3 * ROW * ROW, m + 16 * n);
  const a = doubles(4 * ROW * ROW).address;
  for (let i = 0; i < 3 * ROW * ROW; i++) store<T>(a + i * size, <T>source[i]);
  const row = ROW * size;
  const b = a + ROW * row;
  const c = b + ROW * row;
  const bStep = transposed ? size : row;
  const bColumn = transposed ? row : size;
  multiplyReal<T>(m, n, k, a, row, size, b, bStep, bColumn, c, row, add);
  let wrong = 0;
  for (let i = 0; i < ROW; i++) {
    for (let j = 0; j < ROW; j++) {
      let expected = <T>source[(2 * ROW + i) * ROW + j];
      if (i < m && j < n) {
        let sum = <T>0;
        for (let l = 0; l < k; l++) sum += load<T>(a + i * row + l * size) * load<T>(b + l * bStep + j * bColumn);
        expected = add ? expected + sum : sum;
      }
      if (load<T>(c + i * row + j * size) !== expected) wrong++;
    }
  }
  rewind(position);
  return wrong;
}

describe("the GEMM", () => {
  it("has the bits of the plain loop at every edge of a tile, and writes nothing beyond its target", () => {
    let wrong = 0;
    for (let m = 1; m < ROW; m++) {
      for (let n = 1; n < ROW; n++) {
        for (let way = 0; way < 4; way++) {
          const k = 1 + ((m + n + way) % 9);
          wrong +=
            wrongEntries<f64>(m, n, k, way > 1, way % 2 === 1) + wrongEntries<f32>(m, n, k, way > 1, way % 2 === 1);
        }
      }
    }
    expect(wrong).toBe(0);
  });

  it("conjugates an adjoint", () => {
    const c = doubles(2);
    multiply(arrayOf([1, 3, 2, -1]), 2, ADJOINT, arrayOf([5, 0, 7, 2]), 2, 0, c, 1, 1, 2);
    expect(distanceTo(c, [17, 3])).toBe(0);
  });
});

describe("the decompositions", () => {
  it("give the QR factors of a 3-4-5 triangle", () => {
    const q = doubles(4);
    const r = doubles(4);
    qr(arrayOf([3, -1, 4, 7]), 1, 2, 2, q, r);
    expect(distanceTo(q, [0.6, -0.8, 0.8, 0.6]) + distanceTo(r, [5, 5, 0, 5])).toBeLessThan(1e-14);
  });

  it("keep a tiny singular value to its last digits", () => {
    const values = doubles(2);
    svd(arrayOf([3, -4e-40, 4, 3e-40]), 1, 2, 2, doubles(4), values, doubles(4));
    expect(abs(values[0] / 5 - 1) + abs(values[1] / 5e-40 - 1)).toBeLessThan(2e-15);
  });

  it("give the eigenvalues of a spin in a field", () => {
    const values = doubles(2);
    hermitianEigen(arrayOf([2, 3, 3, -2, 0, -6, 6, 0]), 2, 2, values, doubles(8));
    expect(distanceTo(values, [-7, 7])).toBeLessThan(1e-14);
  });

  it("give the levels of a Hueckel chain", () => {
    const values = arrayOf([0, 0, 0, 0, 0]);
    tridiagonalEigen(5, values, arrayOf([1, 1, 1, 1]), Doubles.at(0), 0);
    expect(distanceTo(values, [-Math.sqrt(3), -1, 0, 1, Math.sqrt(3)])).toBeLessThan(2e-15);
  });

  it("refuse NaN", () => {
    expect(() => {
      svd(arrayOf([1, NaN, 0, 1]), 1, 2, 2, doubles(4), doubles(2), doubles(4));
    }).toThrow();
    rewindAll();
  });
});
