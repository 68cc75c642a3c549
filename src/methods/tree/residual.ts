// The residual |(1 - P) H psi|, where P projects on the tangent space of the tree. Its integral over time bounds the
// error of the wave function, by Duhamel's formula (Lubich, Math. Comp. 74, 765 (2005); Conte and Lubich, ESAIM M2AN
// 44, 759 (2010)). One-mode terms lie in the tangent space, so only the couplings V count: the square of the residual
// is <V^+ V> less the squared norms of V psi on the nodes, plus those on the bonds.

import { conjugate, times } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { apply, type LocalOperator } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor, Operator, Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { Environments } from "../../tensor/environments.ts";
import { NumberedOperator } from "../../tensor/numbered.ts";
import { sweep } from "../../tensor/sweep.ts";
import type { Tree } from "../../tensor/tree.ts";
import { TreeOperator } from "../../tensor/tree-operator.ts";
import type { TreeState } from "../../tensor/tree-state.ts";

const MOST_COUPLINGS = 1000;

function squared(space: Space, couplings: Operator): Operator {
  // The sum is its own adjoint, but for absorbers, which are real diagonal terms with an imaginary coefficient.
  const isDiagonal = (factor: ModeFactor): boolean =>
    space.matrix(factor).kind === "diagonal" && space.matrix(factor).values.planes === 1;
  const adjoint = couplings.map((term) =>
    term.factors.every(isDiagonal) ? { ...term, coefficient: conjugate(term.coefficient) } : term,
  );
  return adjoint.flatMap((left) =>
    couplings.map((right): Term => {
      const byMode = new Map(left.factors.map((factor) => [factor.mode, factor]));
      for (const factor of right.factors) {
        const first = byMode.get(factor.mode);
        byMode.set(
          factor.mode,
          first ? space.factor(factor.mode, [...first.atoms, ...factor.atoms], factor.place) : factor,
        );
      }
      const factors = [...byMode.values()].sort((a, b) => a.mode - b.mode);
      return {
        coefficient: times(left.coefficient, right.coefficient),
        factors,
        place: left.place,
      };
    }),
  );
}

export class Residual {
  readonly #couplings: TreeOperator;
  readonly #square: TreeOperator;

  constructor({ space, hamiltonian, timeDependent }: Model, tree: Tree) {
    if (timeDependent) {
      throw new InputError(
        "The error bound does not cover a Hamiltonian that depends on time. Leave it out, or use the method grid.",
        "hamiltonian",
      );
    }
    const couplings = hamiltonian.filter(
      (term) => new Set(term.factors.map(({ mode }) => tree.homes[mode].node)).size > 1,
    );
    if (couplings.length > MOST_COUPLINGS) {
      throw new InputError(
        `The error bound needs every pair of coupling terms, and allows ${MOST_COUPLINGS} of them; this Hamiltonian has ${couplings.length}.`,
        "hamiltonian",
      );
    }
    this.#couplings = new TreeOperator(tree, new NumberedOperator(space, couplings));
    this.#square = new TreeOperator(tree, new NumberedOperator(space, squared(space, couplings)));
  }

  at(state: TreeState): number {
    const whole = new Environments(this.#square, state).updateUpward();
    let square = whole.expectation().re;
    const projected = new Environments(this.#couplings, state.copy()).updateUpward();
    const subtract =
      (sign: number) =>
      (operator: LocalOperator, tensor: Tensor): void =>
        scope(() => {
          const image = apply(operator, tensor);
          square -= sign * image.overlap(image).re;
        });
    sweep(projected, true, { site: subtract(1), bond: subtract(-1) });
    for (const held of [whole, projected, projected.state]) held.free();
    return Math.sqrt(Math.max(0, square));
  }
}
