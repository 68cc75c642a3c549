// The full product grid. It is exact up to the integrator's error, and its cost grows exponentially with the modes.

import { magnitude } from "../../../bindings/complex.ts";
import { product } from "../../../bindings/tensor.ts";
import type { Model } from "../../model/model.ts";
import { countFields } from "../../tensor/grid.ts";
import type { Method } from "../method.ts";
import { GridPropagator } from "./propagator.ts";

const LEAST_ORDER = 6;
const BEST_ORDER = 24;
/** More Krylov vectors are a small gain, not worth more memory than this. */
const COMFORTABLE_BYTES = 1e9;

function vectorBytes({ space }: Model): number {
  return 16 * product(space.sizes);
}

/** Beside the Krylov vectors: the state, its copies for the autocorrelation and for step control, and the plan's registers. */
function otherVectors(model: Model): number {
  return (model.timeDependent ? 9 : 7) + countFields(model.space, model.hamiltonian) / (model.real ? 2 : 1);
}

export const grid: Method = {
  takesStored: true,
  takesPotentials: ({ hamiltonian, expectations }) =>
    ![hamiltonian, ...expectations.values()].flat().some((term) => term.potential && term.clock),
  refuses: ({ task }) => (task.kind === "levels" ? "find levels; it propagates and relaxes" : undefined),
  memory: (model) => (LEAST_ORDER + otherVectors(model)) * vectorBytes(model),
  cost(model) {
    const { space, hamiltonian, task, timeDependent } = model;
    const perApplication =
      product(space.sizes) * (60 + 4 * space.sizes.reduce((sum, size) => sum + Math.min(size, 100), 0));
    if (task.kind !== "propagate") return 500 * perApplication;
    // A polynomial in H needs about half the range of energies, times the time, for its degree.
    const range = hamiltonian.reduce(
      (sum, term) =>
        sum +
        term.factors.reduce(
          (size, factor) => size * space.matrix(factor).values.largest(),
          magnitude(term.coefficient),
        ),
      0,
    );
    const span = task.until - task.from;
    return (timeDependent ? 4 : 1) * perApplication * ((range * span) / 2 + (6 * span) / task.every);
  },
  start(model, { tolerance, memory }) {
    const fitting = Math.floor(Math.min(memory, COMFORTABLE_BYTES) / vectorBytes(model) - otherVectors(model));
    return new GridPropagator(model, Math.max(LEAST_ORDER, Math.min(BEST_ORDER, fitting)), tolerance);
  },
};
