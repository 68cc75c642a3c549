import { doubles } from "../runtime/scratch";
import { arrayOf, distance } from "../testing/arrays";
import { fourierSum } from "./fourier-sum";

describe("the Fourier sum", () => {
  it("equals the sum term by term, at uneven times and over several rotations", () => {
    const points = 700;
    const times = arrayOf([0, 0.37, 1.9]);
    const signal = arrayOf([1.5, -0.3, 0.8, 0.2, 0.7, -1.1]);
    const expected = doubles(2 * points);
    expected.clear(2 * points);
    for (let k = 0; k < points; k++) {
      for (let j = 0; j < 3; j++) {
        const angle = (-2.3 + 0.013 * <f64>k) * times[j];
        expected[k] += signal[j] * Math.cos(angle) - signal[3 + j] * Math.sin(angle);
        expected[points + k] += signal[j] * Math.sin(angle) + signal[3 + j] * Math.cos(angle);
      }
    }
    const sums = doubles(2 * points);
    fourierSum(3, times, signal, -2.3, 0.013, points, sums);
    expect(distance(2 * points, sums, expected)).toBeLessThan(1e-13);
  });
});
