// The tables that describe a sum of products on one tensor. `bindings/plan.ts` writes them.
//
// A plan is a list of steps, target += (sum of parts on one leg) source, over numbered registers. Register 0 is
// the input. Steps on leg 0 come first, read the input and fill the other whole registers. Every later step stays
// within a slab, a few values of leg 0, so that its registers are small and slabs are independent of each other.
// The first slab registers are the outputs.

import { Doubles } from "../runtime/arrays";

export enum Kind {
  Identity,
  Diagonal,
  /** Dense in storage; binding finds the banded and other sparse ones. */
  Matrix,
  /** Diagonal in plane waves. */
  Fourier,
  /** A value at every entry of the tensor, times a cyclic shift along one leg. */
  Field,
  Sparse,
}

@unmanaged
export class Factor {
  kind: Kind;
  planes: i32;
  data: Doubles;
  fourierTable: Doubles;
  shiftedLeg: i32;
  shift: i32;
}

@unmanaged
export class Part {
  re: f64;
  im: f64;
  /** Its number on the step's leg; -1 for the identity. */
  factor: i32;
  /** The time-dependent number that multiplies it; -1 for none. */
  clock: i32;
}

@unmanaged
export class Step {
  source: i32;
  target: i32;
  /** One past the last leg for a field. */
  leg: i32;
  firstPart: i32;
  parts: i32;
  /** Whether this is the first step into its target, and the last. */
  opens: i32;
  closes: i32;
  padding: i32;
}

@unmanaged
export class Plan {
  legs: i32;
  wholeRegisters: i32;
  slabRegisters: i32;
  outputs: i32;
  steps: i32;
  wholeSteps: i32;

  step(index: i32): Step {
    return changetype<Step>(changetype<usize>(this) + offsetof<Plan>() + <usize>index * offsetof<Step>());
  }

  part(index: i32): Part {
    return changetype<Part>(changetype<usize>(this.step(this.steps)) + <usize>index * offsetof<Part>());
  }
}

/** The factors on a leg: a table of `Factor`, or a stack of `count` dense matrices. */
@unmanaged
export class Leg {
  size: i32;
  table: usize;
  stack: Doubles;
  planes: i32;
  count: i32;

  factor(index: i32): Factor {
    return changetype<Factor>(this.table + <usize>index * offsetof<Factor>());
  }
}

/** A plan with the factors that it is to use. The legs follow, and after them the table of fields. */
@unmanaged
export class Operator {
  plan: Plan;
  /** Real and imaginary part of each clock. */
  clocks: Doubles;
  /** Of the tensors that it acts on. */
  planes: i32;
  /** Whether f32 arithmetic is good enough. */
  single: i32;

  leg(index: i32): Leg {
    return changetype<Leg>(changetype<usize>(this) + offsetof<Operator>() + <usize>index * offsetof<Leg>());
  }

  /** The product of the sizes of the legs from `first` on. */
  sizeFrom(first: i32): i32 {
    let size = 1;
    for (let leg = first; leg < this.plan.legs; leg++) size *= this.leg(leg).size;
    return size;
  }
}
