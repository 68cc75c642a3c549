// An eigenfunction of an operator on a few modes, written as a sum of products.

import { ONE, scaled } from "../../bindings/complex.ts";
import { multiply, svd, tridiagonalEigen } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError } from "./errors.ts";
import type { JointFunction } from "./job.ts";
import { applyFactor } from "./matrices.ts";
import type { Space } from "./space.ts";
import type { Product } from "./start.ts";

const MOST_POINTS = 200_000;
const KRYLOV_VECTORS = 80;
const MOST_RESTARTS = 400;
const RESIDUAL = 1e-13;

/** The lowest eigenvector that is orthogonal to `found`, by restarted Lanczos. Undefined if it does not converge. */
function nextEigenvector(apply: (vector: Tensor) => Tensor, start: Tensor, found: Tensor[]): Tensor | undefined {
  const orthogonalise = (vector: Tensor, basis: Tensor[]): number => {
    for (const other of [...basis, ...basis]) {
      const { re, im } = other.overlap(vector);
      vector.add(other, -re, -im);
    }
    return vector.norm();
  };
  const guess = start.scale(1 / orthogonalise(start, found));
  for (let restart = 0; restart < MOST_RESTARTS; restart++) {
    const converged = scope(() => {
      const basis = [guess.copy()];
      const diagonal: number[] = [];
      const couplings: number[] = [];
      let scale = 0;
      for (;;) {
        const last = basis[basis.length - 1];
        const image = apply(last);
        scale = Math.max(scale, image.norm());
        diagonal.push(last.overlap(image).re);
        const rest = orthogonalise(image, [...found, ...basis]);
        if (basis.length === KRYLOV_VECTORS || rest <= RESIDUAL * scale) {
          const lowest = tridiagonalEigen(diagonal, couplings).vectors.slice(1, 0, 1);
          const ritz = multiply(Tensor.join(1, basis), lowest.withPlanes(guess.planes));
          guess.scale(0).add(ritz);
          return rest * Math.abs(lowest.re[basis.length - 1]) <= RESIDUAL * scale;
        }
        couplings.push(rest);
        basis.push(image.scale(1 / rest));
      }
    });
    if (converged) return guess;
  }
  return undefined;
}

/** By Schmidt decompositions, one mode after another. */
function asProducts(vector: Tensor, sizes: number[], weight: number): Product[] {
  if (sizes.length === 1) return [{ weight: scaled(ONE, weight), functions: [vector.reshape(sizes[0]).keep()] }];
  const { u, values, vh } = svd(vector.reshape(sizes[0], vector.size / sizes[0]));
  return values.flatMap((value, index) => {
    if (weight * value < 1e-11) return [];
    const own = u.slice(1, index, 1).reshape(sizes[0]).keep();
    return asProducts(vh.slice(0, index, 1), sizes.slice(1), weight * value).map((rest) => ({
      weight: rest.weight,
      functions: [own, ...rest.functions],
    }));
  });
}

/** The products' functions are those of `modes`, in that order. */
export function jointFunction(space: Space, modes: number[], spec: JointFunction, path: string): Product[] {
  const sizes = modes.map((mode) => space.modes[mode].basis.size);
  const size = product(sizes);
  const index = space.names.whole(spec.eigenstate, `${path}.eigenstate`, 0);
  if (modes.length === 0 || size > MOST_POINTS || index >= size) {
    throw new InputError(`A joint function needs from ${index + 1} to ${MOST_POINTS} grid points, not ${size}.`, path);
  }
  const operator = space.operator(spec.of, `${path}.of`);
  for (const { factors, clock, potential, place } of operator) {
    if (clock || potential || factors.some(({ mode }) => !modes.includes(mode)))
      throw new InputError(`This operator must be a sum of products on ${spec.modes.join(", ")} alone.`, place);
  }
  const planes = space.isReal(operator) ? 1 : 2;
  const apply = (vector: Tensor): Tensor => {
    const sum = Tensor.zeros([size, 1], planes);
    for (const { coefficient, factors } of operator) {
      scope(() => {
        const image = factors.reduce(
          (part, factor) => {
            const leg = modes.indexOf(factor.mode);
            const rows = part.unfold(leg).transpose();
            return applyFactor(space.matrix(factor), rows).transpose().fold(sizes, leg);
          },
          vector.reshape(...sizes),
        );
        sum.add(image.reshape(size, 1), coefficient.re, coefficient.im);
      });
    }
    return sum;
  };
  const random = (key: number): Tensor => Tensor.random([size, 1], planes, key);
  const [a, b] = [random(0), random(1)];
  const [forward, backward] = [a.overlap(apply(b)), apply(a).overlap(b)];
  if (Math.abs(forward.re - backward.re) + Math.abs(forward.im - backward.im) > 1e-10 * apply(a).norm())
    throw new InputError("The operator whose eigenstate is asked for is not Hermitian.", `${path}.of`);
  const found: Tensor[] = [];
  while (found.length <= index) {
    const vector = nextEigenvector(apply, random(found.length), found);
    if (!vector) throw new InputError(`Eigenstate ${found.length} of this operator does not converge.`, path);
    found.push(vector);
  }
  return asProducts(found[index], sizes, 1);
}
