import type { Complex } from "../../bindings/complex.ts";
import type { Tensor } from "../../bindings/tensor.ts";
import type { Carry } from "../model/carry.ts";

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
}
