// The rotational functions of one J, made real. On them the body-fixed J_a is -i L_a, where the real, antisymmetric L_a
// generate rotations: [L_x, L_y] = L_z, and so [J_x, J_y] = -i J_z.

import { binary, cos, sin } from "../../../bindings/elementary.ts";
import { diagonalMatrix, hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { AXES, dot, eigen, type Matrix } from "../../model/molecule/geometry.ts";
import { PAIRS } from "../../model/molecule/watson.ts";

/** Columns: Wang's combinations of |J, k> and |J, -k>, with the phases of real spherical harmonics. */
function wangFunctions(J: number): Tensor {
  const size = 2 * J + 1;
  const matrix = Tensor.zeros([size, size], 2);
  const { re, im } = matrix;
  re[J * size + J] = 1;
  for (let k = 1; k <= J; k++) {
    const sign = k % 2 ? -Math.SQRT1_2 : Math.SQRT1_2;
    [re[(J - k) * size + J + k], re[(J + k) * size + J + k]] = [Math.SQRT1_2, sign];
    [im[(J - k) * size + J - k], im[(J + k) * size + J - k]] = [Math.SQRT1_2, -sign];
  }
  return matrix;
}

/** The x, y and z of a vector operator between real functions, from its elements <to, k + step|V|from, k>. */
function components(to: number, from: number, element: (k: number, step: number) => number, phase: number): Tensor[] {
  return scope(() => {
    const [lower, z, raise] = [-1, 0, 1].map((step) => {
      const matrix = Tensor.zeros([2 * to + 1, 2 * from + 1], 2);
      const entries = matrix.re;
      for (let k = -from; k <= from; k++)
        if (Math.abs(k + step) <= to) entries[(to + k + step) * (2 * from + 1) + from + k] = element(k, step);
      return matrix;
    });
    const [bra, ket] = [wangFunctions(to), wangFunctions(from)];
    return [raise.copy().add(lower).scale(0.5), raise.copy().add(lower, -1).scale(0, -0.5), z].map((matrix) =>
      multiply(bra, multiply(matrix, ket), "adjoint")
        .scale(1 - Math.abs(phase), phase)
        .copy(1),
    );
  });
}

const generatorsOf = (J: number): Tensor[] =>
  components(J, J, (k, step) => (step === 0 ? k : Math.sqrt(J * (J + 1) - k * (k + step))), -1);

/** For each of `PAIRS`, the operator that multiplies that element of mu in (1/2) J mu J. */
const quadratic = (generators: readonly Tensor[]): Tensor[] =>
  PAIRS.map(([a, b]) =>
    scope(() =>
      multiply(generators[a], generators[b])
        .add(multiply(generators[b], generators[a]))
        .scale(a === b ? -0.25 : -0.5),
    ),
  );

/** In the eigenfunctions of a rigid rotor, by rising energy. It keeps its tensors until `free`. */
export class Rotor {
  readonly size: number;
  readonly energies: number[];
  readonly generators: Tensor[];
  /** By `PAIRS`. */
  readonly squares: Tensor[];
  readonly #functions: Tensor;

  /** `mu` is the rigid rotor's inverse inertia, by `PAIRS`. */
  constructor(
    readonly J: number,
    mu: readonly number[],
  ) {
    const plain = generatorsOf(J);
    const rigid = quadratic(plain).reduce((sum, part, pair) => sum.add(part, mu[pair]), plain[0].copy().scale(0));
    const { values, vectors } = hermitianEigen(rigid);
    [this.size, this.energies, this.#functions] = [2 * J + 1, values, vectors.keep()];
    this.generators = plain.map((matrix) => multiply(vectors, multiply(matrix, vectors), "transposed").keep());
    this.squares = quadratic(this.generators).map((matrix) => matrix.keep());
  }

  /** The direction cosines toward the same J or the next. Their elements, squared, add up over M and M' and the axes of space. */
  cosines(upper: Rotor): Tensor[] {
    const { J } = this;
    if (upper.J === J) return this.generators.map((L) => L.copy().scale(J && Math.sqrt((2 * J + 1) / (J * (J + 1)))));
    const element = (k: number, step: number): number =>
      step === 0
        ? Math.sqrt(((J + 1) * (J + 1) - k * k) / (J + 1))
        : -step * Math.sqrt(((J + step * k + 1) * (J + step * k + 2)) / (J + 1));
    return scope(() =>
      components(J + 1, J, element, 0).map((matrix) =>
        multiply(upper.#functions, multiply(matrix, this.#functions), "transposed"),
      ),
    );
  }

  /** What a proper rotation of the body's axes does to the functions. */
  turned(rotation: Matrix): Tensor {
    const axis = eigen(AXES.map((a) => AXES.map((b) => rotation[a][b] + rotation[b][a]))).vectors[2];
    const skew = AXES.map((a) => rotation[(a + 2) % 3][(a + 1) % 3] - rotation[(a + 1) % 3][(a + 2) % 3]);
    const angle = binary("atan2", dot(axis, skew), rotation[0][0] + rotation[1][1] + rotation[2][2] - 1);
    return scope(() => {
      const along = Tensor.zeros([this.size, this.size], 2);
      for (const a of AXES) along.add(this.generators[a], 0, axis[a]);
      const { values, vectors } = hermitianEigen(along);
      const angles = values.map((k) => -angle * Math.round(k));
      const phases = diagonalMatrix(Tensor.from([this.size], angles.map(cos), angles.map(sin)));
      return multiply(multiply(vectors, phases), vectors, "plain", "adjoint").copy(1);
    });
  }

  free(): void {
    for (const tensor of [this.#functions, ...this.generators, ...this.squares]) tensor.free();
  }
}
