/** The faults of `assembly/runtime/fail.ts`, in its order. */
const FAULTS = {
  memory: "WebAssembly memory is exhausted (it ends at 4 GiB). Use smaller grids or ranks.",
  "not-finite": "The wave function became NaN or infinite. Look for a singular or overflowing term in the Hamiltonian.",
  "no-convergence": "An eigenvalue iteration did not converge.",
  stiff:
    "The Hamiltonian's range of energies is too wide to integrate: a step would need over a million pieces. " +
    "Look for a singular point or a huge potential at the edge of a grid, and cap it with min().",
  work: "A step needs more work than is allowed.",
  trap: "A kernel stopped unexpectedly on another thread.",
} as const;

export type Fault = keyof typeof FAULTS;

const KINDS = Object.keys(FAULTS) as Fault[];

/** A kernel could not go on. The library stays usable. */
export class KernelError extends Error {
  override readonly name = "KernelError";

  constructor(
    readonly fault: Fault,
    message: string = FAULTS[fault],
  ) {
    super(message);
  }

  static fromCode(code: number): KernelError {
    return new KernelError(KINDS[code - 1] ?? "trap");
  }

  get code(): number {
    return KINDS.indexOf(this.fault) + 1;
  }
}
