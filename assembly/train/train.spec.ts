import { multiply } from "../linalg/gemm";
import { largest } from "../linalg/vector";
import { doubles, integers, zeros } from "../runtime/scratch";
import { arrayOf, distance, distanceTo, randomArray } from "../testing/arrays";
import { pickSlices, productCore } from "./cores";
import { maxVolume } from "./max-volume";

describe("a core of a product", () => {
  it("equals the complex sum term by term", () => {
    // The legs: k 3, i 5, a 2, b 4, c 7, d 6.
    const left = randomArray(2 * 42, 1);
    const u = randomArray(2 * 40, 2);
    const x = randomArray(2 * 210, 3);
    const expected = zeros(2 * 360);
    for (let at = 0; at < 360; at++) {
      const i = (at / 24) % 5;
      for (let ac = 0; ac < 14; ac++) {
        const l = (at / 120) * 14 + ac;
        const p = ((ac / 7) * 5 + i) * 4 + ((at / 6) % 4);
        const q = ((ac % 7) * 5 + i) * 6 + (at % 6);
        const re = u[p] * x[q] - u[40 + p] * x[210 + q];
        const im = u[p] * x[210 + q] + u[40 + p] * x[q];
        expected[at] += left[l] * re - left[42 + l] * im;
        expected[360 + at] += left[l] * im + left[42 + l] * re;
      }
    }
    const result = doubles(2 * 360);
    productCore(left, u, x, result, 2, 3, 5, 2, 4, 7, 6, false);
    expect(distance(2 * 360, result, expected)).toBeLessThan(1e-13);
  });
});

describe("picking slices", () => {
  it("multiplies each complex vector by its own slice", () => {
    const picks = integers(2);
    picks[0] = 2;
    picks[1] = 0;
    const result = doubles(4);
    const core = arrayOf([1, 2, 3, 4, 5, 6, 0, 0, 1, 0, 0, 0]);
    pickSlices(arrayOf([1, 2, 3, 0, 1, 0, 0, 1]), core, picks, result, 2, 2, 2, 3, 1);
    expect(distanceTo(result, [14, 3, 4, 4])).toBe(0);
  });
});

describe("the rows of largest volume", () => {
  it("give all other rows, with no coefficient above 1.05", () => {
    const given = randomArray(60 * 7, 4);
    const a = doubles(60 * 7);
    const rows = integers(7);
    a.copy(given, 60 * 7);
    maxVolume(a, 60, 7, rows);
    expect(largest(60 * 7, a)).toBeLessThanOrEqual(1.05);
    const chosen = doubles(49);
    for (let j = 0; j < 7; j++) chosen.from(7 * j).copy(given.from(7 * rows[j]), 7);
    const again = doubles(60 * 7);
    multiply(a, 1, 0, chosen, 1, 0, again, 60, 7, 7);
    expect(distance(60 * 7, again, given)).toBeLessThan(1e-13);
  });
});
