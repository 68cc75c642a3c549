// The Watson Hamiltonian for any J, in the J = 0 states of any solver for levels.

import type { Model } from "../../model/model.ts";
import { PiecewiseSolver } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { vci } from "../vibrations/vci.ts";
import { quadratureRoute } from "./quadrature.ts";
import { rectilinear } from "./rectilinear.ts";
import { type Route, rotationalLevels, searchBytes } from "./search.ts";
import { refusal, type Source } from "./settings.ts";
import { solverRoute } from "./solvers.ts";

function watsonRefusal(model: Model): string | undefined {
  const lacksModes = model.job.rotation?.lines && !model.source?.molecule.modes;
  return refusal(model) ?? (lacksModes ? "find lines without the atoms and the vectors of the modes" : undefined);
}

/** A solver for levels as it serves a job with `rotation`. */
export function rotating(solver: Method): Method {
  if (solver.takesRotation) return solver;
  return {
    takesPotentials: solver.takesPotentials,
    refuses: (model) =>
      watsonRefusal(model) ?? (solver.search ? solver.refuses(model) : 'give the J = 0 states that "rotation" needs'),
    memory: (model, request) => searchBytes(model, solverRoute(model, solver, request)),
    start: (model, request) =>
      new PiecewiseSolver(rotationalLevels(model, solverRoute(model, solver, request), request)),
  };
}

/** An unexpanded potential is integrated on a grid, and mu with it; a polynomial goes to `vci`. */
const onGrid = ({ job, source }: Model): boolean =>
  source?.molecule.modes !== undefined && (source.spec.order === "exact" || job.pruned !== undefined);

const routeOf = (model: Model, request: Request): Route =>
  onGrid(model) ? quadratureRoute(model, rectilinear(model.source as Source)) : solverRoute(model, vci, request);

export const watson: Method = {
  takesRotation: true,
  takesPotentials: onGrid,
  refuses: (model) => watsonRefusal(model) ?? (onGrid(model) ? undefined : vci.refuses(model)),
  memory: (model, request) => searchBytes(model, routeOf(model, request)),
  start: (model, request) => new PiecewiseSolver(rotationalLevels(model, routeOf(model, request), request)),
};
