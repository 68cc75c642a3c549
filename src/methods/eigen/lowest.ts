// The lowest levels on the full grid, by block Lanczos with a preconditioner, which is Davidson's method (Morgan and
// Scott, SIAM J. Sci. Stat. Comput. 7, 817 (1986)). A block, unlike a single vector, shows every degenerate partner.

import { log } from "../../../bindings/elementary.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { apply } from "../../../bindings/plan.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import { GridOperator, GridState, gridLegs } from "../../tensor/grid.ts";
import { configurationLabel } from "../vibrations/labels.ts";
import { Davidson, guarded, rowwise } from "./davidson.ts";
import { meanFieldLevels } from "./mean-field.ts";
import { Separable } from "./separable.ts";
import { type Pieces, type Solved, storedIfAsked } from "./solver.ts";

const DEFAULT_TOLERANCE = 1e-12;
const MOST_ITERATIONS = 5000;

export function* lowestLevels(
  model: Model,
  count: number,
  capacity: number,
  tolerance: number | undefined,
): Pieces<Solved> {
  const { space } = model;
  const legs = gridLegs(space);
  const shape = legs.map((mode) => space.sizes[mode] ?? 1);
  const hamiltonian = new GridOperator(space, model.hamiltonian);
  const act = rowwise((row) => apply(hamiltonian.local(), row.reshape(...shape)));
  const levels = meanFieldLevels(model);
  const separable = new Separable(legs.map((mode) => levels[mode] ?? { values: [0] }));
  const wanted = tolerance === undefined ? DEFAULT_TOLERANCE : tolerance / 4;
  const solver: Davidson = scope(
    () =>
      new Davidson({
        apply: act,
        precondition: (rows, values) =>
          separable.precondition(
            rows,
            values.map((value) => value - solver.values[0]),
          ),
        start: separable.lowest(Math.min(guarded(count), product(shape)), model.real ? 1 : 2),
        count,
        tolerance: wanted,
        capacity,
      }),
  );
  const worst = (): number => Math.max(...solver.errors.slice(0, count));
  let [first, iterations] = [0, 0];
  const carry = (carry: Carry): void => {
    [first, iterations] = carry("iterations", [first, iterations]);
    solver.carry(carry);
  };
  while (!solver.step() && ++iterations < MOST_ITERATIONS) {
    first ||= worst();
    yield { fraction: log(first / worst()) / log(first / wanted), carry };
  }
  const vectors = solver.vectors();
  solver.free();
  const offset = hamiltonian.numbered.offset.re;
  const labels = separable.labels(vectors, (numbers) =>
    configurationLabel(
      space,
      space.modes.map((_, mode) => numbers[legs.indexOf(mode)]),
    ),
  );
  const findings = {
    ...storedIfAsked(model, () => [{ legs, tensor: vectors.slice(0, 0, 1).reshape(...shape) }]),
    levels: solver.values
      .slice(0, count)
      .map((value, index) => ({ energy: value + offset, label: labels[index], J: 0, error: solver.errors[index] })),
    error: { estimate: worst(), kind: "convergence" as const },
    warnings: iterations < MOST_ITERATIONS ? [] : [`The levels have not converged in ${MOST_ITERATIONS} iterations.`],
  };
  return {
    findings,
    state: new GridState([-1, ...legs], vectors.scale(1 / Math.sqrt(count)).reshape(count, ...shape)),
    between(terms) {
      const operator = new GridOperator(space, terms);
      const images = rowwise((row) => apply(operator.local(), row.reshape(...shape)))(vectors);
      const matrix = multiply(vectors, images, "plain", "transposed").scale(count);
      return matrix.add(Tensor.identity(count), operator.numbered.offset.re);
    },
  };
}
