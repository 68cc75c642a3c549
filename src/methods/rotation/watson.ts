// The Watson Hamiltonian for any J, in the J = 0 states of any solver for levels.

import { scope } from "../../../bindings/memory.ts";
import { countMonomials } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { product } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Expression } from "../../model/job.ts";
import type { Model } from "../../model/model.ts";
import { AXIS_NAMES } from "../../model/molecule/geometry.ts";
import type { Rotor } from "../../model/molecule/normal-modes.ts";
import { modeNames } from "../../model/molecule/surface.ts";
import { rotationalTerms } from "../../model/molecule/watson.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { isUnsized } from "../vibrations/primitives.ts";
import { isTruncated } from "../vibrations/truncated.ts";
import { vci } from "../vibrations/vci.ts";
import type { Vibrations } from "./hamiltonian.ts";
import { within } from "./lowest.ts";
import { quadratureRoute } from "./quadrature.ts";
import { rectilinear } from "./rectilinear.ts";
import { type Route, rotationalLevels, searchBytes } from "./search.ts";
import { readRotation, refusal, type Source } from "./settings.ts";

/** Methane needs this degree of mu for five digits. Beyond `MANY_MODES` its terms are too many. */
const INERTIA_ORDER = { few: 4, many: 2 };
const MANY_MODES = 9;
/** In hartree. The states of the basis need not be accurate, so the first rung has a loose tolerance. */
const FIRST_TOLERANCE = 2e-6;

function inertiaOrderOf({ job, space }: Model, { molecule, watsonTerms }: Source): number {
  if (!molecule.rotor?.inertiaDerivatives) return 0;
  const usual = molecule.frequencies.length > MANY_MODES ? INERTIA_ORDER.many : INERTIA_ORDER.few;
  const order = job.rotation?.inertiaOrder ?? Math.max(usual, watsonTerms.inertiaOrder);
  return space.names.whole(order, "rotation.inertiaOrder", 0);
}

/** How many states the job's own limits leave a solver, if that is known. */
function capacityOf(model: Model, solver: Method): number {
  const { job, space } = model;
  const { quanta, weights } = job.vci ?? {};
  if (solver === vci && quanta !== undefined && !weights)
    return countMonomials(space.modes.length, space.names.whole(quanta, "vci.quanta", 0));
  return space.modes.some((_, mode) => isUnsized(model, mode)) ? Infinity : product(space.sizes);
}

function solverRoute(model: Model, solver: Method, request: Request): Route {
  const source = model.source as Source;
  const { rotor, frequencies, modes } = source.molecule;
  const order = inertiaOrderOf(model, source);
  const names = modeNames(frequencies.length);
  const asking = (count: number): Model => ({
    ...model,
    job: { ...model.job, dipole: undefined },
    task: { kind: "levels", count },
  });
  const hasOwn = solver === vci ? isTruncated(model) : (solver.hasSettings?.(model) ?? true);
  const sizesItself = solver === vci && model.space.modes.every((_, mode) => isUnsized(model, mode));
  const requestAt = (rung: number): Request => {
    const aim = request.tolerance === undefined ? undefined : request.tolerance / 3;
    return { ...request, tolerance: rung > 0 ? aim : hasOwn ? undefined : Math.max(aim ?? 0, FIRST_TOLERANCE) };
  };
  const { lines, J } = readRotation(model);
  const warnings = [
    ...(rotor?.inertiaDerivatives
      ? []
      : ["Without the vectors of the modes the inertia is constant: there is no centrifugal distortion."]),
    ...(source.watsonTerms.coriolis ? [] : ["The J = 0 states lack the Coriolis term, but the terms with J have it."]),
  ];
  const search = solver.search as NonNullable<Method["search"]>;
  let last: Pick<Solved, "state" | "held"> | undefined;
  return {
    // The higher states are only a basis, and may well reach the edges.
    *onGrids(count) {
      if (sizesItself || (last && !last.state)) return undefined;
      return last?.held === count ? last.state : (yield* search(asking(count), requestAt(0))).state;
    },
    describe: () => source.summary.description + (J.to > 0 ? ` In the terms with J it has the degree ${order}.` : ""),
    capacity: (rung) => (rung > 0 ? Infinity : capacityOf(model, solver)),
    bytes: (count, rung) => (rung > 1 ? Infinity : solver.memory(asking(count), requestAt(rung))),
    *solve(count, rung, rotates): Pieces<Vibrations> {
      const solved = yield* within(0, rotates ? 0.7 : 1, search(asking(count), requestAt(rung)));
      const { findings, between } = solved;
      last = { state: solved.state, held: solved.held ?? count };
      const found = { levels: findings.levels ?? [], warnings: [...findings.warnings, ...(rotates ? warnings : [])] };
      if (!rotates) return { ...found, mu: [], coriolis: [], coordinates: [], dipole: [] };
      if (!between) throw new InputError("These settings give no J = 0 states of all the modes together.", "rotation");
      let done = 0;
      function* matrices(expressions: readonly Expression[], sign: number): Pieces<Tensor[]> {
        const all: Tensor[] = [];
        for (const expression of expressions) {
          yield 0.7 + (0.3 * done++) / (12 + names.length);
          const matrix = scope(
            () => between?.(model.space.operator([0, expression].flat(), "rotation"), sign) as Tensor,
          );
          all.push(matrix.add(matrix.transpose(), sign).scale(0.5).keep());
        }
        return all;
      }
      const terms = rotationalTerms(rotor as Rotor, frequencies, names, order);
      return {
        ...found,
        mu: yield* matrices(terms.mu, 1),
        coriolis: yield* matrices(terms.coriolis, -1),
        coordinates: yield* matrices(modes ? names : [], 1),
        dipole: yield* matrices(lines ? AXIS_NAMES.map((axis) => model.job.dipole?.[axis] ?? 0) : [], 1),
      };
    },
  };
}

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
