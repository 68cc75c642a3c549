// The equation of motion of the single-particle functions, i dphi/dt = (1 - P) (h + rho^-1 <H>) phi, with the
// regularised inverse (Meyer, Introduction to MCTDH, lecture notes, equation 4.2).

import { exp } from "../../../bindings/elementary.ts";
import { hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { exponent } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { scaleRows } from "../eigen/davidson.ts";
import { blockDiagonal, outside, withinSets } from "./blocks.ts";
import { applyFields, type Fields } from "./fields.ts";
import type { MctdhState } from "./state.ts";
import type { Motion } from "./stepper.ts";

/** A power of a group's density matrix, whose eigenvalues w have become w + e exp(-w / e). */
export function regularised(state: MctdhState, group: number, epsilon: number, power: 1 | -1): Tensor {
  return scope(() => {
    const norm = state.norm();
    const least = epsilon * norm * norm || epsilon;
    return blockDiagonal(
      state.densities(group).map((density) => {
        const { values, vectors } = hermitianEigen(density);
        const raised = values.map((value) => Math.max(0, value) + least * exp(-Math.max(0, value) / least));
        const factors = power === 1 ? raised : raised.map((value) => 1 / value);
        return multiply(vectors, scaleRows(vectors.transpose().conjugate(), factors));
      }),
    );
  });
}

/** h + rho^-1 <H>, as a stack of matrices for the group's channels. */
export function dividedFields(fields: Fields, group: number, inverse: Tensor): Tensor {
  return scope(() => fields.withOwnTerms(group, multiplyLeg(inverse, fields.couplingFields(group), 1)));
}

/** dphi/dt. `more` is added before the projection. */
export function velocity(motion: Motion, group: number, divided: Tensor, functions: Tensor, more?: Tensor): Tensor {
  const { counts } = motion.operator.layout.groups[group];
  const { re, im } = exponent(1, motion.imaginary);
  const image = applyFields(motion.operator, group, divided, functions);
  if (more) image.add(more);
  // Within a step the functions are not quite orthonormal, and the inverse would magnify what one projection leaves.
  return outside(functions, outside(functions, image, counts), counts).scale(re, im);
}

/** The norm of the change of the wave function that a change of a group's functions makes. */
export function weightedNorm(change: Tensor, density: Tensor): number {
  return scope(() => Math.sqrt(Math.abs(change.overlap(multiplyLeg(density, change, 1)).re)));
}

/** The nearest orthonormal functions to ones that nearly are, by Newton's iteration; undefined if they are far off. */
export function orthonormalised(given: Tensor, counts: readonly number[]): Tensor | undefined {
  return scope(() => {
    const functions = given.copy();
    for (let round = 0; round < 8; round++) {
      const excess = withinSets(multiply(functions, functions, "adjoint"), counts);
      const diagonal = excess.re;
      for (let at = 0; at < excess.size; at += excess.shape[1] + 1) diagonal[at] -= 1;
      const largest = excess.largest();
      if (!(largest < 0.2)) return undefined;
      functions.add(multiply(functions, excess), -0.5);
      if (largest < 1e-8) return functions;
    }
    return undefined;
  });
}
