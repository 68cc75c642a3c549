// Local exponentials. Several sets are no single plan, so their Krylov space is built here, from any linear map.

import { type Complex, magnitude, ONE, scaled } from "../../../bindings/complex.ts";
import { KernelError } from "../../../bindings/errors.ts";
import { Owner, scope } from "../../../bindings/memory.ts";
import { evolve, IDENTITY, type Integrator, NO_CLOCK, type Plan } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { compilePlan } from "../../tensor/compile-plan.ts";
import { packed, unpacked } from "./blocks.ts";
import type { Fields } from "./fields.ts";

export const KRYLOV_ORDER = 20;

const matrixPlans = new WeakMap<Owner, Plan>();

/** One matrix on the second of two legs. */
function matrixPlan(): Plan {
  const plan =
    matrixPlans.get(Owner.current) ??
    compilePlan([{ coefficient: ONE, clock: NO_CLOCK, factors: [IDENTITY, 0] }], { legs: 2 }).keep();
  matrixPlans.set(Owner.current, plan);
  return plan;
}

/** The first column of exp(z H) for a small matrix, normalised if z is real. */
function firstColumn(columns: readonly Complex[][], z: Complex, x: Tensor, hermitian: boolean): Tensor {
  const order = columns.length;
  const matrix = Tensor.zeros([1, order, order], x.planes);
  const [re, im] = [matrix.re, matrix.im];
  columns.forEach((column, j) => {
    for (let i = 0; i < Math.min(order, column.length); i++) {
      re[i * order + j] = column[i]?.re ?? 0;
      if (x.planes === 2) im[i * order + j] = column[i]?.im ?? 0;
    }
  });
  const column = Tensor.identity(1, order, x.planes);
  evolve({ plan: matrixPlan(), legs: [undefined, matrix] }, column, z, {
    tolerance: 1e-14,
    order: order + 1,
    hermitian,
  });
  return column;
}

/** Like `evolve`: x = exp(z H) x in place, and x keeps its norm if z is real. */
export function exponential(act: (x: Tensor) => Tensor, x: Tensor, z: Complex, integrator: Integrator): void {
  const { tolerance, order, hermitian } = integrator;
  for (let left = 1; left > 0 && x.norm() > 0; ) {
    left -= scope(() => {
      const norm = x.norm();
      const basis = [x.copy().scale(1 / norm)];
      const columns: Complex[][] = [];
      // The first term that is left out of the Taylor series, which bounds the error in real time.
      let leading = 1;
      for (let j = 0; ; j++) {
        const next = scope(() => act(basis[j]));
        columns[j] = [];
        for (let i = j; i >= (hermitian ? Math.max(0, j - 1) : 0); i--) {
          const element = basis[i].overlap(next);
          columns[j][i] = hermitian ? { re: element.re, im: 0 } : element;
          next.add(basis[i], -element.re, -element.im);
        }
        const residual = next.norm();
        if (!Number.isFinite(residual)) throw new KernelError("not-finite");
        columns[j][j + 1] = { re: residual, im: 0 };
        leading *= (residual * left * magnitude(z)) / (j + 1);
        if (leading <= left * tolerance || j + 1 === order) break;
        basis.push(next.scale(1 / residual));
      }
      let part = left;
      for (; leading > part * tolerance; part *= 0.85) for (const _ of basis) leading *= 0.85;
      const weights = firstColumn(columns, scaled(z, part), x, hermitian);
      x.scale(0);
      basis.forEach((vector, j) => {
        x.add(vector, norm * weights.at(j).re, norm * weights.at(j).im);
      });
      return part;
    });
  }
}

/** New cores, exp(z H) times the given ones, with H in the functions of `fields`. */
export function evolvedCores(fields: Fields, cores: readonly Tensor[], z: Complex, integrator: Integrator): Tensor[] {
  return scope(() => {
    const shapes = cores.map((core) => core.shape);
    const row = packed(cores);
    if (cores.length === 1 && fields.operator.blocks.length === 1)
      evolve(fields.onCore(0), row.reshape(...shapes[0]), z, integrator);
    else exponential((x) => packed(fields.apply(unpacked(x, shapes))), row, z, integrator);
    return unpacked(row, shapes);
  });
}
