import { doubles, integers } from "../runtime/scratch";
import { arrayOf } from "../testing/arrays";
import { interpolate } from "./interpolate";

function cubic(x: f64, y: f64): f64 {
  return (0.3 * x * x * x - x + 0.7) * (y * y - 1.9 * y) + x;
}

describe("interpolation on a product grid", () => {
  it("is exact for a cubic on uneven and descending axes, and names a point outside", () => {
    const knots = arrayOf([-1, -0.2, 0.1, 0.9, 2.3, 3, 1.5, 0.4]);
    const sizes = integers(2);
    sizes[0] = 5;
    sizes[1] = 3;
    const values = doubles(15);
    for (let i = 0; i < 15; i++) values[i] = cubic(knots[i / 3], knots[5 + (i % 3)]);
    const points = arrayOf([-0.7, 0.1, 2.3, 1.8, 2.2, 0.5, 0.4, 3]);
    const result = doubles(4);
    expect(interpolate(2, sizes, knots, values, 4, points, result)).toBe(-1);
    for (let i = 0; i < 4; i++) expect(abs(result[i] - cubic(points[i], points[4 + i]))).toBeLessThan(1e-13);
    points[6] = 0.39;
    expect(interpolate(2, sizes, knots, values, 4, points, result)).toBe(6);
  });
});
