// exp(-i H t) for a dense H: by its eigenvectors if the time is long, and else by Lanczos or Arnoldi steps.

import { ONE } from "../../../bindings/complex.ts";
import { mapUnary } from "../../../bindings/elementary.ts";
import { type Eigensystem, hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import {
  evolve,
  exponent,
  FactorTable,
  IDENTITY,
  type LocalOperator,
  lanczos,
  NO_CLOCK,
} from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { compilePlan } from "../../tensor/compile-plan.ts";
import type { Work } from "./basis.ts";

/** Gives a vector's rows at ascending times since the start, call after call. They are kept. */
type Flow = (times: readonly number[]) => Work<Tensor>;

/** Of the vector over the whole run. */
const KRYLOV_ERROR = 1e-10;
const KRYLOV_ORDER = 40;
/** A diagonalisation costs as much as this many applications for each row. */
const APPLICATIONS_PER_ROW = 2;
/** Entries of the matrix that are read between two pauses. */
const PIECE = 1e8;

export const hermitianPart = (matrix: Tensor): Tensor =>
  scope(() => matrix.transpose().conjugate().add(matrix).scale(0.5));

/** [time, level]: exp(-i energy time) */
export function phasesOf(times: readonly number[], energies: readonly number[]): Tensor {
  return scope(() => {
    const angles = multiply(Tensor.from([times.length, 1], times), Tensor.from([1, energies.length], energies));
    return mapUnary("cos", angles).copy(2).add(mapUnary("sin", angles), 0, -1);
  });
}

export class DenseDynamics {
  readonly #operator: LocalOperator;
  /** Of the eigenvalues, roughly. */
  readonly #range: number;
  readonly #long: boolean;
  #system: Eigensystem | undefined;

  constructor(
    readonly matrix: Tensor,
    readonly hermitian: boolean,
    readonly span: number,
    outputs: number,
  ) {
    const [size] = matrix.shape;
    this.#operator = {
      plan: compilePlan([{ coefficient: ONE, clock: NO_CLOCK, factors: [IDENTITY, 0] }], { legs: 2 }).keep(),
      legs: [undefined, new FactorTable([{ kind: "matrix", values: matrix }]).keep()],
    };
    this.#range = 4 * Math.max(...scope(() => lanczos(this.#operator, Tensor.random([1, size], 2, 0), 6)).beta);
    this.#long = hermitian && this.#range * span + 6 * outputs > APPLICATIONS_PER_ROW * size;
  }

  /** Of H without its absorbers. */
  get system(): Eigensystem {
    this.#system ??= scope(() => hermitianEigen(this.hermitian ? this.matrix : hermitianPart(this.matrix)));
    this.#system.vectors.keep();
    return this.#system;
  }

  /** `start` is one row. */
  flow(start: Tensor): Flow {
    const [size] = this.matrix.shape;
    if (this.#long) {
      const { values, vectors } = this.system;
      const shares = multiply(start, vectors, "plain", "conjugated").keep();
      return function* (times) {
        yield;
        const repeated = multiply(
          Tensor.from(
            [times.length, 1],
            times.map(() => 1),
          ),
          shares,
        );
        return multiply(multiplyEntries(phasesOf(times, values), repeated), vectors, "plain", "transposed").keep();
      };
    }
    const [operator, { hermitian, span }] = [this.#operator, this];
    const longest = Math.max(KRYLOV_ORDER, PIECE / (size * size)) / this.#range;
    const vector = start.copy(2).keep();
    let now = 0;
    return function* (times) {
      const rows: Tensor[] = [];
      for (const time of times) {
        for (let left = Math.max(1, Math.ceil((time - now) / longest)); now < time; left--) {
          const step = (time - now) / left;
          evolve(operator, vector, exponent(step, false), {
            tolerance: (KRYLOV_ERROR * step) / span,
            order: KRYLOV_ORDER,
            hermitian,
          });
          now = left > 1 ? now + step : time;
          yield;
        }
        rows.push(vector.copy().keep());
      }
      const all = Tensor.join(0, rows).keep();
      for (const row of rows) row.free();
      return all;
    };
  }
}
