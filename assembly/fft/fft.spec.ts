import { Doubles } from "../runtime/arrays";
import { doubles, mark, rewind, zeros } from "../runtime/scratch";
import { distance, randomArray } from "../testing/arrays";
import { fillFourierTable, fourierTableSize } from "./fft";
import { addFiltered, fourierLeg, linesOf } from "./leg";

function tableOf(n: i32): Doubles {
  const table = doubles(fourierTableSize(n));
  fillFourierTable(n, table);
  return table;
}

/** Against the defining sum. */
function errorOf(outer: i32, n: i32, inner: i32, inverse: bool): f64 {
  const position = mark();
  const size = outer * n * inner;
  const x = randomArray(2 * size, n);
  const expected = zeros(2 * size);
  for (let at = 0; at < size; at++) {
    const k = (at / inner) % n;
    for (let j = 0; j < n; j++) {
      const angle = ((inverse ? 2 : -2) * Math.PI * ((j * k) % n)) / n;
      const from = at + (j - k) * inner;
      expected[at] += Math.cos(angle) * x[from] - Math.sin(angle) * x[size + from];
      expected[size + at] += Math.sin(angle) * x[from] + Math.cos(angle) * x[size + from];
    }
  }
  fourierLeg(x, outer, n, inner, tableOf(n), inverse);
  const error = distance(2 * size, x, expected);
  rewind(position);
  return error;
}

describe("the FFT", () => {
  it("equals the defining sum for every length up to 80", () => {
    for (let n = 1; n <= 80; n++) expect(errorOf(1, n, 1, n % 2 === 0)).toBeLessThan(1e-13);
  });

  it("works on any leg, with lines left over from whole blocks", () => {
    expect(errorOf(11, 12, 1, false)).toBeLessThan(1e-13);
    expect(errorOf(3, 37, 9, true)).toBeLessThan(1e-13);
  });

  it("shifts a line by a filter of phases", () => {
    const n = 10;
    const x = randomArray(n, 1);
    const y = zeros(n);
    const spectrum = doubles(2 * n);
    for (let k = 0; k < n; k++) {
      spectrum[k] = Math.cos((2 * Math.PI * k) / n) / n;
      spectrum[n + k] = Math.sin((2 * Math.PI * k) / n) / n;
    }
    addFiltered(linesOf(n, 1, tableOf(n)), 1, spectrum, n, x, 0, y, 0);
    expect(distance(n - 1, y, x.from(1)) + abs(y[n - 1] - x[0])).toBeLessThan(2e-15);
  });
});
