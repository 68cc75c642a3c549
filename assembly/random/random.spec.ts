import { distance, randomArray } from "../testing/arrays";

describe("random numbers", () => {
  it("depend on the key and the index alone", () => {
    expect(distance(5, randomArray(5, 42), randomArray(100, 42))).toBe(0);
    expect(distance(100, randomArray(100, 42), randomArray(100, 43))).toBeGreaterThan(1);
  });

  it("are uniform in [-1, 1), and uncorrelated within a stream and between neighbouring keys", () => {
    const count = 40000;
    const x = randomArray(count + 1, 0);
    const y = randomArray(count, 1);
    let mean = 0.0;
    let square = 0.0;
    let along = 0.0;
    let across = 0.0;
    let most = 0.0;
    for (let i = 0; i < count; i++) {
      mean += x[i] / count;
      square += (x[i] * x[i]) / count;
      along += (x[i] * x[i + 1]) / count;
      across += (x[i] * y[i]) / count;
      most = max(most, abs(x[i]));
    }
    // Four standard deviations each.
    expect(abs(mean)).toBeLessThan(0.012);
    expect(abs(square - 1.0 / 3)).toBeLessThan(0.006);
    expect(max(abs(along), abs(across))).toBeLessThan(0.007);
    expect(most > 0.999 && most <= 1).toBeTruthy();
  });
});
