// A plan written by hand, for the specs.

import { Leg, Operator, Part, Plan, Step } from "../plan/tables";
import { Doubles } from "../runtime/arrays";
import { zeros } from "../runtime/scratch";

function setStep(plan: Plan, index: i32, re: f64, im: f64): void {
  const step = plan.step(index);
  step.source = index;
  step.target = index + 1;
  step.leg = index;
  step.firstPart = index;
  step.parts = 1;
  step.opens = 1;
  step.closes = 1;
  const part = plan.part(index);
  part.re = re;
  part.im = im;
  part.clock = -1;
}

function setLeg(leg: Leg, matrix: Doubles): void {
  leg.size = 2;
  leg.stack = matrix;
  leg.planes = 2;
  leg.count = 1;
}

/** (re + i im) A (x) B on a complex 2 x 2 tensor, for complex 2 x 2 matrices. */
export function spinProduct(re: f64, im: f64, a: Doubles, b: Doubles, single: bool = false): Operator {
  const plan = changetype<Plan>(zeros(<i32>(offsetof<Plan>() + 2 * offsetof<Step>() + 2 * offsetof<Part>()) / 8));
  plan.legs = 2;
  plan.wholeRegisters = 2;
  plan.slabRegisters = 1;
  plan.outputs = 1;
  plan.steps = 2;
  plan.wholeSteps = 1;
  setStep(plan, 0, 1, 0);
  setStep(plan, 1, re, im);
  const operator = changetype<Operator>(zeros(<i32>(offsetof<Operator>() + 4 * offsetof<Leg>()) / 8));
  operator.plan = plan;
  operator.planes = 2;
  operator.single = single ? 1 : 0;
  setLeg(operator.leg(0), a);
  setLeg(operator.leg(1), b);
  return operator;
}

// Real plane, then imaginary plane.
export const PAULI_X: f64[] = [0, 1, 1, 0, 0, 0, 0, 0];
export const PAULI_Y: f64[] = [0, 0, 0, 0, 0, -1, 1, 0];
export const PAULI_Z: f64[] = [1, 0, 0, -1, 0, 0, 0, 0];
