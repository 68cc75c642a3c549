// Potentials and dipoles as the job gives them: formulas or tables, of Cartesian, internal or normal coordinates.

import { scope } from "../../../bindings/memory.ts";
import type { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import { type Formula, variablesOf } from "../formula.ts";
import type { Expression, Job } from "../job.ts";
import type { SurfaceSpec } from "../keys/molecule.ts";
import { Names } from "../names.ts";
import { parse, quoteName } from "../syntax.ts";
import type { Dimension } from "../units.ts";
import { cartesianNames, printCoordinate } from "./coordinates.ts";
import type { Matrix } from "./geometry.ts";
import { degreeOf, type Polynomial, printPolynomial, readPolynomial, substitute } from "./polynomial.ts";
import { formulaDegree, taylor } from "./taylor.ts";

export interface Surface {
  /** Of the positions of the atoms, or of the normal coordinates that the job states. */
  of: "positions" | "modes";
  path: string;
  /** In the job's own names. */
  expression(): Expression;
  /** As a polynomial in the normal coordinates; infinite if it is none. */
  degree: number;
  /** If it is a table in normal coordinates. */
  polynomial?: Polynomial;
  /** With a series for each Cartesian or normal coordinate. It holds NaN if the surface is not smooth there. */
  expand(ring: SeriesRing, coordinates: readonly Tensor[]): Tensor;
}

export const modeNames = (count: number): string[] => Array.from({ length: count }, (_, mode) => `q${mode + 1}`);

/** The same error, but in the job's `molecule` if it lies in a coordinate. */
function inCoordinates<Value>(job: Job, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    const name = error instanceof InputError && /^operators\.(.*)$/.exec(error.path ?? "")?.[1];
    if (!name || !Object.hasOwn(job.molecule?.coordinates ?? {}, name)) throw error;
    throw new InputError((error as InputError).reason, `molecule.coordinates.${name}`);
  }
}

export class Surfaces {
  /** The formula of each of the job's coordinates. */
  readonly coordinates: Record<string, string>;
  readonly #job: Job;
  readonly #names: Names;
  readonly #cartesians: number;
  readonly #modes: string[];

  /** `modes` counts the normal modes that the job states. */
  constructor(job: Job, positions: Matrix, modes: number) {
    this.#job = job;
    this.#cartesians = 3 * positions.length;
    this.#modes = modeNames(modes);
    const variables = [...cartesianNames(positions.length), ...this.#modes];
    this.coordinates = Object.fromEntries(
      Object.entries(job.molecule?.coordinates ?? {}).map(([name, spec]) => {
        const path = `molecule.coordinates.${name}`;
        if (Object.hasOwn(job.operators ?? {}, name)) throw new InputError(`"${name}" is defined twice.`, path);
        return [name, printCoordinate(spec, positions, path)];
      }),
    );
    for (const section of ["parameters", "operators", "molecule.coordinates"] as const) {
      const defined = section === "molecule.coordinates" ? this.coordinates : (job[section] ?? {});
      const taken = variables.find((name) => Object.hasOwn(defined, name));
      if (taken)
        throw new InputError(
          `"${taken}" names a Cartesian or normal coordinate; choose another name.`,
          `${section}.${taken}`,
        );
    }
    const basis = { basis: "oscillator" } as const;
    const operators = { ...job.operators, ...this.coordinates };
    const modesByName = Object.fromEntries(variables.map((name) => [name, basis]));
    this.#names = inCoordinates(job, () => new Names({ ...job, modes: modesByName, operators }));
  }

  read(spec: SurfaceSpec, dimension: Dimension, path: string): Surface {
    if (typeof spec !== "object" || Array.isArray(spec)) {
      const formula = this.#formula(spec, path);
      const of = this.#kind([formula], path);
      const degree = of === "modes" ? formulaDegree(formula) : Infinity;
      return {
        of,
        path,
        degree,
        expression: () => spec,
        expand: (ring, values) => this.#expand(ring, formula, of, values, path),
      };
    }
    if (!spec.of && this.#modes.length === 0)
      throw new InputError('Name the variables of this table in "of", or give "normalModes".', path);
    const variables = (spec.of ?? this.#modes).map(quoteName);
    const polynomial = readPolynomial(spec, variables.length, dimension, path);
    const expression = (): Expression => [0, ...printPolynomial(polynomial, variables)];
    if (!spec.of)
      return {
        of: "modes",
        path,
        degree: degreeOf(polynomial),
        expression,
        polynomial,
        expand: (ring, q) => substitute(ring, polynomial, q),
      };
    const formulas = variables.map((name, index) => this.#formula(name, `${path}.of.${index}`));
    const of = this.#kind(formulas, path);
    const expand = (ring: SeriesRing, values: readonly Tensor[]): Tensor =>
      scope(() =>
        substitute(
          ring,
          polynomial,
          formulas.map((formula) => this.#expand(ring, formula, of, values, path)),
        ),
      );
    const degree =
      of === "modes"
        ? degreeOf(polynomial) * Math.max(1, ...formulas.map((formula) => formulaDegree(formula)))
        : Infinity;
    return { of, path, degree, expression, expand };
  }

  #formula(expression: Expression, path: string): Formula {
    const formula = inCoordinates(this.#job, () => this.#names.formula(parse(expression, path)));
    if (!formula) throw new InputError("This must be a function of the coordinates, not an operator.", path);
    return formula;
  }

  #kind(formulas: readonly Formula[], path: string): Surface["of"] {
    const variables = formulas.flatMap((formula) => [...variablesOf(formula)]).filter((variable) => variable >= 0);
    const cartesian = variables.filter((variable) => variable < this.#cartesians).length;
    if (cartesian === 0) return this.#modes.length > 0 ? "modes" : "positions";
    if (cartesian === variables.length) return "positions";
    throw new InputError("This mixes normal coordinates with Cartesian or internal ones.", path);
  }

  #expand(ring: SeriesRing, formula: Formula, of: Surface["of"], values: readonly Tensor[], path: string): Tensor {
    return taylor(ring, formula, (variable) => values[of === "modes" ? variable - this.#cartesians : variable], path);
  }
}

/** The surface's series, which must exist. */
export function expandSmooth(surface: Surface, ring: SeriesRing, coordinates: readonly Tensor[]): Tensor {
  const series = surface.expand(ring, coordinates);
  if (Number.isFinite(series.largest())) return series;
  throw new InputError(
    'This has a kink or a pole at the geometry, so it has no Taylor series. An angle has a kink at 180 degrees; its "cosine" has none.',
    surface.path,
  );
}
