// Levels on the full product grid.

import { product } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { countFields } from "../../tensor/grid.ts";
import type { Method, Request } from "../method.ts";
import { guarded } from "./davidson.ts";
import { lowestLevels } from "./lowest.ts";
import { recurrence } from "./recurrence.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "./solver.ts";

/** More vectors are a small gain, not worth more memory than this. */
const COMFORTABLE_BYTES = 1.5e9;

const vectorBytes = ({ space, real }: Model): number => (real ? 8 : 16) * product(space.sizes);
const countOf = ({ task }: Model): number => (task.kind === "levels" ? task.count : 1);

/** Beside the basis and its images: the plan's registers, the potentials, and a few blocks of corrections. */
function otherVectors(model: Model): number {
  const blocks = model.job.eigen?.steps ? 0 : 5 * guarded(countOf(model));
  return 9 + countFields(model.space, model.hamiltonian) + blocks;
}

function search(model: Model, { tolerance, memory }: Request): Pieces<Solved> {
  const [steps, count, size] = [model.job.eigen?.steps, countOf(model), product(model.space.sizes)];
  if (steps) return recurrence(model, steps);
  if (count > size) throw new InputError(`The grids hold only ${size} levels, not ${count}.`, "levels");
  const fitting = Math.floor((Math.min(memory, COMFORTABLE_BYTES) / vectorBytes(model) - otherVectors(model)) / 2.5);
  return lowestLevels(model, count, Math.min(fitting, 12 + 4 * guarded(count)), tolerance);
}

export const lanczos: Method = {
  takesStored: true,
  takesEigen: true,
  takesPotentials: () => true,
  refuses({ task, job }) {
    if (task.kind !== "levels") return "propagate or relax; it finds levels";
    return job.eigen?.state === undefined ? undefined : 'seek the one state of "eigen.state"';
  },
  memory: (model) =>
    ((model.job.eigen?.steps ? 0 : 4 * guarded(countOf(model))) + otherVectors(model)) * vectorBytes(model),
  search,
  start: (model, request) => new PiecewiseSolver(search(model, request)),
};
