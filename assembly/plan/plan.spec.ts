import { doubles, mark } from "../runtime/scratch";
import { arrayOf, distanceTo } from "../testing/arrays";
import { PAULI_X, PAULI_Y, PAULI_Z, spinProduct } from "../testing/spins";
import { applyOperator, pieceLength } from "./apply";
import { contract } from "./contract";
import { Factor, Leg, Operator, Part, Plan, Step } from "./tables";

describe("a plan", () => {
  it("has the layout that bindings/plan.ts writes", () => {
    const bytes = arrayOf([
      <f64>offsetof<Plan>(),
      <f64>offsetof<Step>(),
      <f64>offsetof<Part>(),
      <f64>offsetof<Factor>(),
      <f64>offsetof<Operator>(),
      <f64>offsetof<Leg>(),
    ]);
    expect(distanceTo(bytes, [24, 32, 24, 24, 16, 20])).toBe(0);
  });

  it("applies a product of Pauli matrices in place, in both precisions, and leaves the scratch as it was", () => {
    for (let single = 0; single < 2; single++) {
      const operator = spinProduct(2, 0, arrayOf(PAULI_Y), arrayOf(PAULI_Z), single === 1);
      const x = arrayOf([1, 2, 3, 4, 5, 6, 7, 8]);
      const position = mark();
      applyOperator(operator, x, x);
      expect(mark()).toBe(position);
      expect(distanceTo(x, [14, -16, -10, 12, -6, 8, 2, -4])).toBeLessThan(1e-9);
    }
  });

  it("gives matrix elements with one leg open", () => {
    const operator = spinProduct(1, 0, arrayOf(PAULI_X), arrayOf(PAULI_X));
    // Without its first step the plan is X on the second leg.
    const plan = operator.plan;
    plan.wholeSteps = 0;
    plan.step(0).leg = 1;
    plan.step(0).target = 2;
    plan.part(0).re = 0;
    plan.step(1).source = 0;
    const result = doubles(4);
    contract(operator, arrayOf([1, 0, 0, 2]), arrayOf([1, 2, 3, 4, 0, 0, 0, 0]), 1, 2, true, result);
    expect(distanceTo(result, [2, 4, -2, -6])).toBe(0);
  });

  it("leaves a small tensor whole, and cuts a large one into an even number of pieces", () => {
    expect(pieceLength(20, 400, 1)).toBe(20);
    expect(pieceLength(60, 12000, 1)).toBe(10);
    expect(pieceLength(100, 12000, 8)).toBe(24);
  });
});
