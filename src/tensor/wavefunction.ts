import type { Complex } from "../../bindings/complex.ts";
import type { Tensor } from "../../bindings/tensor.ts";
import type { Basis } from "../model/basis.ts";
import type { Carry } from "../model/carry.ts";

export interface EdgeWeight {
  /** On the outermost grid points. */
  position: number;
  /** In the highest basis functions. */
  momentum: number;
}

/** Of the mode at a tensor's leg. */
export function edgeWeight(basis: Basis, tensor: Tensor, leg: number): EdgeWeight {
  const on = (indices: readonly number[], weights: number[]): number =>
    indices.reduce((sum, index) => sum + weights[index], 0);
  return {
    position: basis.edges.points.length > 0 ? on(basis.edges.points, tensor.weights(leg)) : 0,
    momentum: on(basis.edges.functions, basis.toFunctions(tensor, leg).weights(leg)),
  };
}

/** What can be asked of a wave function, however it is stored. Asking never changes it. */
export interface Wavefunction {
  /** The copy outlives every scope, until it is freed. */
  copy(): Wavefunction;
  free(): void;
  /** For checkpoints. It restores a wave function of the same run, from another time. */
  carry(carry: Carry): void;
  /** <this|ket> for a ket of the same kind; without the conjugate, the plain sum of products. */
  overlap(ket: this, conjugated: boolean): Complex;
  /** Shows, for each of the modes, a tensor and a leg whose reduced density is that of the mode. */
  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void;
  /** Gives the weights at the edges of the grids, if it knows a faster way than through `visitModes`. */
  visitEdges?(visit: (mode: number, weight: EdgeWeight) => void): void;
}
