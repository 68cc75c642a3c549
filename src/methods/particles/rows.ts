// Matrices whose rows are orthonormal: orbitals, and the amplitudes of several states.

import { rowProducts } from "../../../bindings/fock.ts";
import { hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";

export const rowOf = (values: readonly number[]): Tensor => Tensor.from([1, values.length], values);

export const adjoint = (matrix: Tensor): Tensor => scope(() => matrix.transpose().conjugate());

/** X + X^+ of a square matrix in any shape, in place. */
export function plusAdjoint(block: Tensor): Tensor {
  const size = Math.round(Math.sqrt(block.size));
  scope(() => void block.add(adjoint(block.reshape(size, size))));
  return block;
}

export function diagonalOf(matrix: Tensor): number[] {
  const [entries, size] = [matrix.re, matrix.shape[0]];
  return Array.from({ length: size }, (_, index) => entries[index * (size + 1)]);
}

/** Takes from `rows`, in place, their parts along the orthonormal rows of `basis`. */
export function projectOut(rows: Tensor, basis: Tensor): Tensor {
  scope(() => {
    rows.add(multiply(multiply(rows, basis, "plain", "adjoint"), basis), -1);
  });
  return rows;
}

/** A function of a Hermitian matrix. */
export function functionOf(matrix: Tensor, map: (value: number, all: readonly number[]) => number): Tensor {
  return scope(() => {
    const { values, vectors } = hermitianEigen(matrix);
    return multiply(
      rowProducts(rowOf(values.map((value) => map(value, values))), vectors),
      vectors,
      "plain",
      "adjoint",
    );
  });
}

/** The nearest orthonormal rows (Loewdin, J. Chem. Phys. 18, 365 (1950)). */
export function orthonormal(rows: Tensor): Tensor {
  return scope(() =>
    multiply(
      functionOf(multiply(rows, rows, "plain", "adjoint"), (value) => 1 / Math.sqrt(value)),
      rows,
    ),
  );
}

/** The unit vector along what a row has outside `basis`; undefined if that is no more than `least` of its norm. */
export function newDirection(row: Tensor, basis: Tensor | undefined, least: number): Tensor | undefined {
  const rest = row.copy(basis?.planes === 2 ? 2 : row.planes);
  if (basis) projectOut(projectOut(rest, basis), basis);
  const norm = rest.norm();
  return norm > least * row.norm() ? rest.scale(1 / norm) : undefined;
}

/** The eigenvalues of <b+_k b_q>, descending, and the natural orbitals, each nearest in phase to the one it replaces. */
export function naturalOrbitals(density: Tensor, orbitals: Tensor): { occupations: number[]; orbitals: Tensor } {
  return scope(() => {
    const { values, vectors } = hermitianEigen(density.copy().scale(-1));
    const mixings = values.map((_, index) => {
      const column = vectors.slice(1, index, 1);
      const { re, im } = column.at(index);
      const size = Math.sqrt(re * re + im * im);
      return size > 1e-8 ? column.scale(re / size, -im / size) : column;
    });
    return {
      occupations: values.map((value) => Math.max(0, -value)),
      orbitals: multiply(Tensor.join(1, mixings), orbitals, "adjoint"),
    };
  });
}
