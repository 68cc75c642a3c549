// Which method finds a model's levels when the job names none.

import { product } from "../../../bindings/tensor.ts";
import type { Model } from "../../model/model.ts";
import type { Request } from "../method.ts";

/** Grid points times levels that the full grid takes a few seconds for. */
const SMALL_GRID = 1e6;
/** With so few modes, configurations save little over the grid. */
const FEW_MODES = 3;
/** With more modes, a selected basis grows faster than the ranks of a tree, if only pairs of them are coupled. */
const MANY_MODES = 8;

/** Names of methods, the best first. The first that takes the model and fits in memory is to be used. */
export function chooseLevelMethod({ job, space, task, hamiltonian }: Model, { tolerance }: Request): string[] {
  if (tolerance === undefined) {
    if (job.mfci) return ["mfci"];
    if (job.contracted) return ["contracted"];
    if (job.vci) return ["vci"];
  }
  const count = task.kind === "levels" ? task.count : 1;
  const modes = space.modes.length - (space.electronic === undefined ? 0 : 1);
  const specs = Object.values(job.modes ?? {});
  // Only a basis of configurations sizes each oscillator from the levels, and sees the holes of a force field.
  const isUnsized = specs.some((spec) => spec.basis === "oscillator" && spec.points === undefined);
  const isSmall = modes <= FEW_MODES || product(space.sizes) * (count + 4) <= SMALL_GRID;
  const needsFit = hamiltonian.some((term) => term.potential);
  if (isSmall && !job.dipole && (needsFit || !isUnsized || modes < 2)) return ["lanczos", "vci", "tree"];
  const isPairwise = hamiltonian.every(
    ({ factors }) => factors.filter(({ mode }) => mode !== space.electronic).length < 3,
  );
  if (!isSmall && (space.electronic !== undefined || (isPairwise && modes > MANY_MODES)))
    return ["tree", "vci", "lanczos"];
  return ["vci", "lanczos", "tree"];
}
