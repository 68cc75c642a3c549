import { doubles } from "../runtime/scratch";
import { distanceTo } from "../testing/arrays";
import { exponentialDerivative, legendreDvr, oscillatorDvr, sineDvr } from "./dvr";

describe("the DVRs", () => {
  it("have the three-point Gauss-Hermite rule", () => {
    const points = doubles(3);
    const roots = doubles(3);
    oscillatorDvr(3, points, doubles(9), roots);
    const outer = Math.sqrt((Math.sqrt(Math.PI) / 6) * Math.exp(1.5));
    expect(distanceTo(points, [-Math.sqrt(1.5), 0, Math.sqrt(1.5)])).toBeLessThan(1e-15);
    expect(distanceTo(roots, [outer, Math.sqrt((2 * Math.sqrt(Math.PI)) / 3), outer])).toBeLessThan(2e-15);
  });

  it("have the three-point Gauss-Legendre rule", () => {
    const points = doubles(3);
    const roots = doubles(3);
    legendreDvr(3, 0, points, doubles(9), roots);
    const angle = Math.acos(Math.sqrt(0.6));
    expect(distanceTo(points, [Math.PI - angle, Math.PI / 2, angle])).toBeLessThan(1e-15);
    expect(distanceTo(roots, [Math.sqrt(5) / 3, Math.sqrt(8) / 3, Math.sqrt(5) / 3])).toBeLessThan(1e-15);
  });

  it("have the standing waves of a box", () => {
    const transform = doubles(9);
    sineDvr(3, transform);
    const r = Math.SQRT1_2;
    expect(distanceTo(transform, [0.5, r, 0.5, r, 0, -r, 0.5, -r, 0.5])).toBeLessThan(1e-15);
  });

  it("differentiate a periodic function exactly, on odd and even grids", () => {
    for (let n = 7; n <= 8; n++) {
      const first = doubles(n * n);
      const second = doubles(n * n);
      exponentialDerivative(n, 1, first);
      exponentialDerivative(n, 2, second);
      for (let a = 0; a < n; a++) {
        let slope = -3 * Math.cos((6 * Math.PI * a) / n + 0.4);
        let curvature = 9 * Math.sin((6 * Math.PI * a) / n + 0.4);
        for (let b = 0; b < n; b++) {
          slope += first[a * n + b] * Math.sin((6 * Math.PI * b) / n + 0.4);
          curvature += second[a * n + b] * Math.sin((6 * Math.PI * b) / n + 0.4);
        }
        expect(abs(slope) + abs(curvature)).toBeLessThan(1e-13);
      }
    }
  });
});
