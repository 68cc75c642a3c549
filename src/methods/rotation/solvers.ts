// The J = 0 states of a solver for levels, and between them the terms with J as series in the normal coordinates.

import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { countMonomials } from "../../../bindings/series.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Expression } from "../../model/job.ts";
import type { Model } from "../../model/model.ts";
import { AXIS_NAMES } from "../../model/molecule/geometry.ts";
import type { Rotor } from "../../model/molecule/normal-modes.ts";
import { modeNames } from "../../model/molecule/surface.ts";
import { rotationalTerms } from "../../model/molecule/watson.ts";
import type { Pieces, Solved } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { eigenstateBytes } from "../vibrations/eigenstates.ts";
import { isUnsized } from "../vibrations/primitives.ts";
import { isTruncated } from "../vibrations/truncated.ts";
import { vci } from "../vibrations/vci.ts";
import type { Vibrations } from "./hamiltonian.ts";
import { within } from "./lowest.ts";
import type { Route } from "./search.ts";
import { readRotation, rotates, type Source } from "./settings.ts";

/** Methane needs this degree of mu for five digits. Beyond `MANY_MODES` its terms are too many. */
const INERTIA_ORDER = { few: 4, many: 2 };
const MANY_MODES = 9;
/** In hartree. The states of the basis need not be accurate, so the first rung has a loose tolerance. */
const FIRST_TOLERANCE = 2e-6;
/** The first basis of `vci`. More quanta reach the holes of many force fields, which an unexpanded potential lacks. */
const USUAL = { quanta: 8, exactQuanta: 14, configurations: 7000 };
const MOST_CONFIGURATIONS = 2e5;

/** What a solver is asked on one rung. */
interface Rung {
  model: Model;
  request: Request;
  capacity: number;
  bytes: number;
  /** The end of a sentence on the basis, if it was chosen here. */
  basis?: string;
}

function inertiaOrderOf({ job, space }: Model, { molecule, watsonTerms }: Source): number {
  if (!molecule.rotor?.inertiaDerivatives) return 0;
  const usual = molecule.frequencies.length > MANY_MODES ? INERTIA_ORDER.many : INERTIA_ORDER.few;
  const order = job.rotation?.inertiaOrder ?? Math.max(usual, watsonTerms.inertiaOrder);
  return space.names.whole(order, "rotation.inertiaOrder", 0);
}

const gridSize = (model: Model): number =>
  model.space.modes.some((_, mode) => isUnsized(model, mode)) ? Infinity : product(model.space.sizes);

/** A selected basis would converge every state, where only the bands need it. So `vci` gets ever more quanta. */
function limitedRung(model: Model, request: Request, count: number, rung: number): Rung {
  const { job, space, source } = model;
  const { quanta: given, weights, excited, energy } = job.vci ?? {};
  const sizeAt = (quanta: number): number => countMonomials(space.modes.length, quanta);
  const isPlain = given !== undefined && [weights, excited, energy].every((limit) => limit === undefined);
  const own = { ...request, tolerance: undefined };
  if (rung === 0 && isTruncated(model) && !isPlain)
    return { model, request: own, capacity: gridSize(model), bytes: vci.memory(model, own) };
  let first = source?.spec.order === "exact" ? USUAL.exactQuanta : USUAL.quanta;
  while (first > 2 && sizeAt(first) > USUAL.configurations) first--;
  const quanta = 2 * rung + (isPlain ? space.names.whole(given, "vci.quanta", 0) : first);
  const size = Math.min(sizeAt(quanta), gridSize(model));
  const bytes = eigenstateBytes(size, count) + 12 * size * Math.min(size, model.hamiltonian.length);
  return {
    model: { ...model, job: { ...job, vci: { quanta, modals: job.vci?.modals } } },
    request: own,
    capacity: size,
    bytes: rung > 0 && size > MOST_CONFIGURATIONS ? Infinity : bytes,
    basis: `up to ${quanta} quanta`,
  };
}

/** The job's own settings or a loose tolerance, and then the run's. */
function convergedRung(model: Model, solver: Method, request: Request, rung: number): Rung {
  const hasOwn = solver === vci ? isTruncated(model) : (solver.hasSettings?.(model) ?? true);
  const aim = request.tolerance === undefined ? undefined : request.tolerance / 3;
  const own = { ...request, tolerance: rung > 0 ? aim : hasOwn ? undefined : Math.max(aim ?? 0, FIRST_TOLERANCE) };
  return { model, request: own, capacity: gridSize(model), bytes: rung > 1 ? Infinity : solver.memory(model, own) };
}

function approximations({ molecule, spec, watsonTerms }: Source): string[] {
  return [
    !molecule.rotor?.inertiaDerivatives &&
      "Without the vectors of the modes the inertia is constant: there is no centrifugal distortion.",
    spec.order === "exact" &&
      spec.inertiaOrder === undefined &&
      'The J = 0 states have a constant inertia, which can move the bands by a cm-1. Set "molecule.inertiaOrder".',
    !watsonTerms.coriolis && "The J = 0 states lack the Coriolis term, but the terms with J have it.",
  ].filter((warning) => warning !== false);
}

/** The states in a hole of the potential are left out. */
function* vibrationsOf(model: Model, { findings, between }: Solved, order: number): Pieces<Vibrations> {
  if (!between) throw new InputError("These settings give no J = 0 states of all the modes together.", "rotation");
  const source = model.source as Source;
  const { rotor, frequencies, modes } = source.molecule;
  const { levels = [], warnings } = findings;
  const names = modeNames(frequencies.length);
  const sound = levels.filter(({ spurious }) => !spurious);
  const choice = levels.flatMap((level) => sound.map((own) => Number(own === level)));
  const matrixOf = (expression: Expression, sign: number): Tensor => {
    const columns = Tensor.from([levels.length, sound.length], choice);
    const whole = between(model.space.operator([0, expression].flat(), "rotation"), sign);
    const matrix = multiply(columns, multiply(whole, columns), "transposed");
    return matrix.add(matrix.transpose(), sign).scale(0.5);
  };
  let done = 0;
  function* matrices(expressions: readonly Expression[], sign: number): Pieces<Tensor[]> {
    const all: Tensor[] = [];
    for (const expression of expressions) {
      yield done++ / (12 + names.length);
      all.push(scope(() => matrixOf(expression, sign)).keep());
    }
    return all;
  }
  const terms = rotationalTerms(rotor as Rotor, frequencies, names, order);
  const dipole = model.job.rotation?.lines ? AXIS_NAMES.map((axis) => model.job.dipole?.[axis] ?? 0) : [];
  const leftOut = sound.length < levels.length ? ["Those J = 0 states were left out of the basis for rotation."] : [];
  return {
    levels: sound,
    mu: yield* matrices(terms.mu, 1),
    coriolis: yield* matrices(terms.coriolis, -1),
    coordinates: yield* matrices(modes ? names : [], 1),
    dipole: yield* matrices(dipole, 1),
    warnings: [...warnings, ...leftOut, ...approximations(source)],
  };
}

export function solverRoute(model: Model, solver: Method, request: Request): Route {
  const source = model.source as Source;
  const order = inertiaOrderOf(model, source);
  const isRotating = rotates(readRotation(model));
  const rungAt = (count: number, rung: number): Rung => {
    const asking: Model = { ...model, job: { ...model.job, dipole: undefined }, task: { kind: "levels", count } };
    return solver === vci && isRotating
      ? limitedRung(asking, request, count, rung)
      : convergedRung(asking, solver, request, rung);
  };
  const search = ({ model: asking, request: own }: Rung): Pieces<Solved> =>
    (solver.search as NonNullable<Method["search"]>)(asking, own);
  const sizesItself = solver === vci && model.space.modes.every((_, mode) => isUnsized(model, mode));
  let last: Pick<Solved, "state" | "held"> | undefined;
  return {
    describe(rung) {
      const { basis } = rungAt(1, rung);
      return [
        source.summary.description,
        isRotating && `In the terms with J the inverse inertia has the degree ${order}.`,
        basis && `The J = 0 states have ${basis}.`,
      ]
        .filter(Boolean)
        .join(" ");
    },
    capacity: (rung) => rungAt(1, rung).capacity,
    bytes: (count, rung) => rungAt(count, rung).bytes,
    *solve(count, rung): Pieces<Vibrations> {
      const solved = yield* within(0, isRotating ? 0.5 : 1, search(rungAt(count, rung)));
      last = { state: solved.state, held: solved.held ?? count };
      if (isRotating) return yield* within(0.5, 1, vibrationsOf(model, solved, order));
      const { levels = [], warnings } = solved.findings;
      return { levels, warnings, mu: [], coriolis: [], coordinates: [], dipole: [] };
    },
    // The higher states are only a basis, and may well reach the edges.
    *onGrids(count) {
      if (sizesItself || (last && !last.state)) return undefined;
      return last?.held === count ? last.state : (yield* search(rungAt(count, 0))).state;
    },
  };
}
