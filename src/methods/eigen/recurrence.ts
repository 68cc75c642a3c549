// The plain Lanczos recurrence from the start: a stick spectrum, from three vectors. Lost orthogonality makes copies
// of converged levels, which are joined; a level that the start does not overlap is not found.

import { tridiagonalEigen } from "../../../bindings/linalg.ts";
import { apply } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import type { Level } from "../../model/result.ts";
import { GridOperator, GridState } from "../../tensor/grid.ts";
import type { Pieces, Solved } from "./solver.ts";

/** As fractions of the operator's norm: a residual that is rounding noise, and the distance between copies. */
const CLOSED = 1e-12;
const SAME = 1e-11;

type Stick = Level & { weight: number; error: number };

function sticks(alpha: number[], beta: number[], offset: number, scale: number): Stick[] {
  const { values, vectors } = tridiagonalEigen(alpha, beta, 1);
  const weights = vectors.weights(1);
  const ends = tridiagonalEigen(alpha.toReversed(), beta.slice(0, -1).reverse(), 1).vectors.weights(1);
  const levels: Stick[] = [];
  values.forEach((value, index) => {
    const error = beta[beta.length - 1] * Math.sqrt(ends[index]) + 1e-15 * scale;
    const level = { energy: value + offset, label: "", J: 0, weight: weights[index], error };
    const last = levels.at(-1);
    if (!last || level.energy - last.energy > SAME * scale) levels.push(level);
    else Object.assign(last, { ...(error < last.error && level), weight: last.weight + level.weight });
  });
  return levels;
}

export function* recurrence(model: Model, steps: number): Pieces<Solved> {
  const hamiltonian = new GridOperator(model.space, model.hamiltonian);
  const start = GridState.fromProducts(model.space, model.start, model.real ? 1 : 2);
  let current = start.tensor.copy().keep();
  let previous = Tensor.zeros(current.shape, current.planes).keep();
  const probe = Tensor.random(current.shape, current.planes, 0);
  const scale = apply(hamiltonian.local(), probe).norm() / probe.norm();
  const [alpha, beta]: number[][] = [[], []];
  const carry = (carry: Carry): void => {
    [previous, current] = carry("vectors", [previous, current]);
    carry.into("alpha", alpha);
    carry.into("beta", beta);
  };
  for (;;) {
    const next = apply(hamiltonian.local(), current).add(previous, -(beta.at(-1) ?? 0));
    alpha.push(current.overlap(next).re);
    const residual = next.add(current, -alpha[alpha.length - 1]).norm();
    beta.push(residual);
    if (alpha.length === steps || residual <= CLOSED * scale) break;
    previous.free();
    [previous, current] = [current, next.scale(1 / residual).keep()];
    yield { fraction: alpha.length / steps, carry };
  }
  const levels = sticks(alpha, beta, hamiltonian.numbered.offset.re, scale);
  // The highest levels never converge, and matter as little as they weigh.
  const estimate = levels.reduce((sum, { weight, error }) => sum + weight * error, 0);
  return { findings: { levels, error: { estimate, kind: "convergence" }, warnings: [] }, state: start };
}
