// A model in the functions of its bases. An oscillator without `points` may have any number of them: its grid is made
// larger still, so that the matrix elements of polynomials are exact.

import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { describeFormula } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor, Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { betweenFunctions, type ModalOperator, unitColumn } from "./modal-operator.ts";
import { MeanField } from "./self-consistent.ts";

/** Gauss quadrature with this many more points is exact up to degree 21. */
const EXTRA_POINTS = 10;
/** Without a tolerance, this fraction of the mean first excitation energy is aimed at. */
export const DEFAULT_ACCURACY = 2.5e-5;
export const MOST_FUNCTIONS = 256;
/** Each mode's mean field is a dense matrix. */
const MOST_POINTS = 2048;

const tabulated = new WeakMap<Operator, Set<number>>();

function tabulatedModes(operator: Operator): Set<number> {
  const hasTable = ({ atoms }: ModeFactor): boolean => atoms.some(({ kind }) => kind === "table");
  const modes =
    tabulated.get(operator) ??
    new Set(operator.flatMap(({ factors }) => factors.filter(hasTable).map(({ mode }) => mode)));
  tabulated.set(operator, modes);
  return modes;
}

/** A table, such as those of a fitted potential, ties a mode to its grid. */
export function isUnsized({ job, space, hamiltonian }: Model, mode: number): boolean {
  const spec = mode === space.electronic ? undefined : job.modes?.[space.modes[mode].name];
  if (spec?.basis !== "oscillator" || spec.points !== undefined) return false;
  return !tabulatedModes(hamiltonian).has(mode);
}

export const levelCount = ({ task }: Model): number => (task.kind === "levels" ? task.count : 1);

/** The components that the job gives. */
export function dipoleOf({ job, space }: Model): Operator[] {
  return Object.entries(job.dipole ?? {}).flatMap(([axis, expression]) => {
    if (expression === undefined) return [];
    const operator = space.operator(expression, `dipole.${axis}`);
    if (!space.isReal(operator) || operator.some((term) => term.clock || term.potential))
      throw new InputError("A dipole must be a real sum of products, and constant in time.", `dipole.${axis}`);
    return [operator];
  });
}

/** What no method of this family can treat; with `products`, also a potential that is no sum of them. */
export function refusal({ task, space, hamiltonian }: Model, products = true): string | undefined {
  if (task.kind !== "levels") return "propagate or relax; it finds levels";
  if (!space.isReal(hamiltonian)) return "treat a complex Hamiltonian";
  if (space.sizes.some((size) => size > MOST_POINTS)) return `treat a mode of more than ${MOST_POINTS} points`;
  const potential = products ? hamiltonian.find((term) => term.potential)?.potential : undefined;
  return potential && `treat ${describeFormula(potential)}, which is not a sum of products`;
}

/** Its matrices are small, and last as long as the run. */
export class Primitives {
  readonly sizes: number[];
  readonly space: Space;
  /** By mode, as columns on the grid. Plane waves are complex, so on their grids these are the points. */
  readonly functions: Tensor[];

  /** `sizeOf` gives the number of functions of an unsized oscillator. */
  constructor(
    readonly model: Model,
    sizeOf: (mode: number) => number,
  ) {
    const { job, space } = model;
    this.sizes = space.sizes.map((size, mode) => (isUnsized(model, mode) ? sizeOf(mode) : size));
    const modes = Object.entries(job.modes ?? {}).map(([name, spec], mode) => [
      name,
      isUnsized(model, mode) ? { ...spec, points: this.sizes[mode] + EXTRA_POINTS } : spec,
    ]);
    this.space = space.rebuilt({ ...job, modes: Object.fromEntries(modes) });
    this.functions = this.space.modes.map(({ basis }, mode) =>
      scope(() => {
        const points = Tensor.identity(basis.size);
        return basis.kind === "fourier" ? points : basis.toFunctions(points, 1).slice(1, 0, this.sizes[mode]);
      }).keep(),
    );
  }

  /** One of the model's operators. Its factors are kept. */
  operator(operator: Operator): ModalOperator {
    return betweenFunctions(this.space, operator, this.functions);
  }

  /** A first guess at the ground state: oscillators in their first function, and the rest in the field of those. */
  guess(hamiltonian: ModalOperator): MeanField {
    const field = new MeanField(hamiltonian, this.sizes);
    const { modes, electronic } = this.space;
    modes.forEach(({ basis }, mode) => {
      if (basis.kind === "oscillator" || mode === electronic) field.set(mode, unitColumn(this.sizes[mode], 0));
    });
    for (const mode of modes.keys()) if (!field.modals[mode]) field.update(mode);
    if (electronic !== undefined) field.update(electronic);
    return field;
  }

  /** The weight of each column on the two highest functions of a mode that could have more. */
  edgeWeights(mode: number, columns: Tensor): number[] {
    if (!isUnsized(this.model, mode)) return new Array<number>(columns.shape[1]).fill(0);
    return scope(() => columns.slice(0, this.sizes[mode] - 2, 2).weights(1));
  }
}
