// The second half of improved relaxation: with the cores fixed, lower the energy by changing one group's functions.
// The fixed point is that of relaxing them in imaginary time, (1 - P) <H> phi = 0 (Meyer, Introduction to MCTDH,
// equation 5.12). A Newton step goes there faster, and in the weighted functions it needs no inverse density matrix.

import { magnitude } from "../../../bindings/complex.ts";
import { diagonalMatrix, multiply, multiplyLeg, qr, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { blockDiagonal, outside, split } from "../mctdh/blocks.ts";
import { applyFields, type Fields } from "../mctdh/fields.ts";
import { PACKET_LEG } from "../mctdh/layout.ts";

const MOST_CONJUGATE_STEPS = 200;
const RESIDUAL_LEFT = 0.03;
const MOST_HALVINGS = 8;
/** The longest step, in the norm of one state. */
const REACH = 0.5;
/** This much of the old functions decides those that the states leave open. */
const MEMORY = 1e-11;

/** Solves hessian(x) = -gradient by conjugate gradients, within the reach (Steihaug, SIAM J. Numer. Anal. 20, 626 (1983)). */
function newtonStep(hessian: (x: Tensor) => Tensor, gradient: Tensor): Tensor {
  const [step, residual, direction] = [gradient.copy().scale(0), gradient.copy().scale(-1), gradient.copy().scale(-1)];
  const first = residual.overlap(residual).re;
  let square = first;
  for (let count = 0; count < MOST_CONJUGATE_STEPS && square > RESIDUAL_LEFT * RESIDUAL_LEFT * first; count++) {
    const image = hessian(direction);
    const curvature = direction.overlap(image).re;
    if (curvature <= 0 && count > 0) break;
    const length = Math.min(square / Math.abs(curvature), REACH / direction.norm());
    if (step.add(direction, length).norm() >= 0.99 * REACH || curvature <= 0) break;
    const next = residual.add(image, -length).overlap(residual).re;
    direction.scale(next / square).add(residual);
    square = next;
    image.free();
  }
  return step;
}

/** Orthonormal functions for the changed weighted ones: the most occupied first, and each with its old phase. */
function retracted(functions: Tensor, weights: Tensor, change: Tensor): Tensor {
  const { u, vh } = svd(weights);
  const natural = multiply(multiply(functions, weights).add(change), vh, "plain", "adjoint");
  const { q, r } = qr(natural.add(multiply(functions, u), MEMORY));
  const count = r.shape[0];
  const diagonal = Array.from({ length: count }, (_, index) => r.at(index * (count + 1)));
  const re = diagonal.map((value) => (magnitude(value) > 0 ? value.re / magnitude(value) : 1));
  const im = diagonal.map((value) => value.im / magnitude(value) || 0);
  const phases = diagonalMatrix(Tensor.from([count], re, im).withPlanes(functions.planes));
  return multiply(multiply(q, phases), u, "plain", "adjoint");
}

/** `energies` are those of the packets, without the operator's offset. */
export function improveFunctions(fields: Fields, group: number, energies: readonly number[]): void {
  const { state, operator } = fields;
  const { counts, leg } = state.layout.groups[group];
  const functions = state.functions[group];
  const weights = state.open(group);
  const levels = diagonalMatrix(Tensor.from([energies.length], energies));
  // The Lagrange multipliers of orthonormality, which stand with the channel that has no factors.
  const multipliers = blockDiagonal(
    state.cores.map((holes) =>
      scope(() => multiply(holes.unfold(leg), multiplyLeg(levels, holes, PACKET_LEG).unfold(leg), "adjoint")),
    ),
  );
  const stack = fields.withOwnTerms(group, fields.couplingFields(group));
  stack.add(multipliers.reshape(1, ...multipliers.shape).slice(0, 0, stack.shape[0]), -1);
  state.close(group, weights);
  const act = (columns: Tensor): Tensor => applyFields(operator, group, stack, columns);
  const weighted = (columns: Tensor): Tensor => multiply(columns, blockDiagonal(weights));
  const energyOf = (columns: Tensor): number => scope(() => weighted(columns).overlap(act(weighted(columns))).re);
  const gradient = outside(functions, outside(functions, act(weighted(functions)), counts), counts);
  const step = newtonStep((x) => outside(functions, act(x), counts), gradient);
  const allowed = energyOf(functions) + 1e-15 * energies.length * operator.range;
  for (let halvings = 0; halvings < MOST_HALVINGS; halvings++, step.scale(0.5)) {
    const trial = scope(() => {
      const changes = split(step, 1, counts);
      return Tensor.join(
        1,
        split(functions, 1, counts).map((own, set) => retracted(own, weights[set], changes[set])),
      );
    });
    if (!(energyOf(trial) <= allowed)) continue;
    state.setFunctions(group, trial);
    fields.update(group);
    return;
  }
}
