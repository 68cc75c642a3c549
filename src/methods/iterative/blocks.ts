// The blocks of wave packets of the iterative diagonalisation (Wodraszka and Manthe, J. Phys. Chem. A 117, 7246 (2013)).
// Each is the last one times exp(-iHt) exp(-beta H), by state-averaged MCTDH, and has functions of its own.

import { ONE } from "../../../bindings/complex.ts";
import { qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { CoreProblem } from "../eigen/cores.ts";
import { meanFieldLevels } from "../eigen/mean-field.ts";
import { groundOf } from "../eigen/separable.ts";
import { KRYLOV_ORDER } from "../mctdh/exponential.ts";
import { withFields } from "../mctdh/fields.ts";
import { PACKET_LEG } from "../mctdh/layout.ts";
import type { MctdhOperator } from "../mctdh/operator.ts";
import { Splitting } from "../mctdh/splitting.ts";
import { startOf } from "../mctdh/start.ts";
import type { MctdhState } from "../mctdh/state.ts";
import { stepChange } from "../mctdh/stepper.ts";

/** The first step of a propagation, as a part of it. */
const FIRST_STEP = 1 / 64;
const MOST_REJECTIONS = 60;
/** Of each first packet: the part that is random, from which the states beyond the lowest products can grow. */
const NOISE = 0.05;

/** The lowest products of the mean-field levels. */
export function firstBlock(model: Model, operator: MctdhOperator): MctdhState {
  return scope(() => {
    const start = [{ weight: ONE, functions: meanFieldLevels(model).map(groundOf) }];
    const { state } = startOf({ ...model, start }, operator, 1);
    withFields(operator, state, 0, (fields) => {
      const problem = new CoreProblem(fields);
      const rows = problem.lowest(operator.layout.packets);
      state.setCores(problem.coresOf(rows.add(Tensor.random(rows.shape, 1, 1), NOISE / Math.sqrt(rows.shape[1]))));
      problem.free();
    });
    const complex = state.copy(2);
    state.free();
    return complex;
  });
}

/** A new state, normalised as a whole, after a real or imaginary time. It pauses after each step. */
export function* propagated(
  operator: MctdhOperator,
  given: MctdhState,
  { time, imaginary, accuracy }: { time: number; imaginary: boolean; accuracy: number },
): Generator<void, MctdhState, void> {
  const stepper = new Splitting({
    operator,
    settings: { layout: operator.layout, integrator: "splitting", accuracy, regularisation: 0, longestStep: time },
    imaginary,
    krylov: { tolerance: accuracy / 100, order: KRYLOV_ORDER, hermitian: true },
  });
  let state = given.copy().normalise();
  for (let [left, wanted, rejections] = [time, FIRST_STEP * time, 0]; left > 0; ) {
    const step = left / Math.ceil(left / wanted - 1e-9);
    const { state: next, error } = scope(() => stepper.attempt(state, 0, step));
    if (error !== undefined) wanted = step * stepChange(error, accuracy, stepper.order);
    if (error === undefined || error <= accuracy) {
      state.free();
      [state, left, rejections] = [next.normalise(), step < left ? left - step : 0, 0];
    } else {
      next.free();
      if (++rejections > MOST_REJECTIONS) throw new InputError("No step is short enough for this accuracy.", "mctdh");
    }
    yield;
  }
  return state;
}

/** Makes the packets orthonormal, and orthogonal to what their functions can hold of the earlier ones. In place. */
export function orthogonalise(block: MctdhState, earlier: readonly MctdhState[]): void {
  const { packets } = block.layout;
  scope(() => {
    const cores = [...earlier.map((old) => block.projected(old, 0)), block.cores[0]];
    const { q } = qr(
      Tensor.join(
        1,
        cores.map((core) => core.unfold(PACKET_LEG)),
      ),
    );
    block.setCores([q.slice(1, q.shape[1] - packets, packets).fold(block.cores[0].shape, PACKET_LEG)]);
  });
}
