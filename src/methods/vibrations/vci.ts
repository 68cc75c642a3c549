// Vibrational configuration interaction, in a limited or a selected basis.

import type { Model } from "../../model/model.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { eigenstateBytes } from "./eigenstates.ts";
import { MOST_MODES_IN_TERM } from "./moves.ts";
import { levelCount, refusal } from "./primitives.ts";
import { selectedLevels } from "./selected.ts";
import { isTruncated, truncatedLevels } from "./truncated.ts";

export function configurationsRefusal(model: Model): string | undefined {
  const isWide = model.hamiltonian.some(({ factors }) => factors.length > MOST_MODES_IN_TERM);
  return refusal(model) ?? (isWide ? `treat a term that couples more than ${MOST_MODES_IN_TERM} modes` : undefined);
}

const search = (model: Model, request: Request): Pieces<Solved> =>
  isTruncated(model) && request.tolerance === undefined
    ? truncatedLevels(model, request.memory)
    : selectedLevels(model, request);

export const vci: Method = {
  refuses: configurationsRefusal,
  memory: (model) => eigenstateBytes(levelCount(model), levelCount(model)),
  search,
  start: (model, request) => new PiecewiseSolver(search(model, request)),
};
