import { Integers } from "../runtime/arrays";
import { integers, zeros } from "../runtime/scratch";
import { arrayOf, distanceTo, randomArray } from "../testing/arrays";
import { multiplySeries, quarticBracket } from "./series";

function integersOf(values: i32[]): Integers {
  const array = integers(values.length);
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}

describe("series", () => {
  it("multiply up to the degree that is asked for", () => {
    const ends = integersOf([1, 2, 3]);
    const rows = integersOf([0, 3, 5]);
    const table = integersOf([0, 1, 2, 1, 2, 2]);
    const whole = zeros(3);
    const cut = zeros(3);
    multiplySeries(2, ends, rows, table, arrayOf([2, 3, 5]), arrayOf([7, 11, 13]), whole);
    multiplySeries(1, ends, rows, table, arrayOf([2, 3, 5]), arrayOf([7, 11, 13]), cut);
    expect(distanceTo(whole, [14, 43, 94])).toBe(0);
    expect(distanceTo(cut, [14, 43, 0])).toBe(0);
  });

  it("deal four indices to two tensors in six ways", () => {
    const s = randomArray(64, 1);
    const t = randomArray(64, 2);
    let sum = 0.0;
    for (let a = 0; a < 4; a++) {
      for (let b = a + 1; b < 4; b++) {
        let c = 0;
        while (c === a || c === b) c++;
        const d = 6 - a - b - c;
        for (let m = 0; m < 4; m++) sum += s[16 * a + 4 * b + m] * t[16 * c + 4 * d + m];
      }
    }
    expect(abs(quarticBracket(4, s, t, 0, 1, 2, 3) - sum)).toBeLessThan(1e-14);
  });
});
