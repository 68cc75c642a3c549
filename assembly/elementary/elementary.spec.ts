import { doubles } from "../runtime/scratch";
import { arrayOf, distanceTo } from "../testing/arrays";
import { Binary, binary, mapBinary, mapUnary, Unary, unary } from "./elementary";

describe("elementary functions", () => {
  it("have their known values", () => {
    const values = arrayOf([
      unary(Unary.Exp, 1),
      unary(Unary.Log, 2),
      unary(Unary.Sin, Math.PI / 6),
      unary(Unary.Cos, Math.PI / 3),
      unary(Unary.Sinh, Math.LN2),
      unary(Unary.Cosh, Math.LN2),
      unary(Unary.Tanh, Math.LN2),
      binary(Binary.Atan2, 1, -1),
      binary(Binary.Power, 8, -1.0 / 3),
    ]);
    expect(distanceTo(values, [Math.E, Math.LN2, 0.5, 0.5, 0.75, 1.25, 0.6, 0.75 * Math.PI, 0.5])).toBeLessThan(5e-16);
  });

  it("reduce a huge angle exactly", () => {
    // Ng, Argument reduction for huge arguments (1992).
    expect(abs(unary(Unary.Sin, 1e22) + 0.8522008497671888)).toBeLessThan(2e-16);
  });

  it("give a step the mean of its sides at the jump, and pass NaN on", () => {
    const result = doubles(3);
    mapUnary(Unary.Step, 3, arrayOf([-2, 0, 1e-300]), result);
    expect(distanceTo(result, [0, 0.5, 1])).toBe(0);
    expect(unary(Unary.Step, NaN)).toBeNaN();
    expect(unary(Unary.Ramp, NaN)).toBeNaN();
    expect(binary(Binary.Min, NaN, 1)).toBeNaN();
  });

  it("repeat an operand whose step is zero", () => {
    const result = doubles(3);
    mapBinary(Binary.Divide, 3, arrayOf([6]), 0, arrayOf([1, 2, -3]), 1, result);
    expect(distanceTo(result, [6, 3, -2])).toBe(0);
  });
});
