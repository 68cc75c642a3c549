// The Hilbert space of a job: its modes, and the operators that act on them. It lives in one `Owner`'s memory.

import { Owner } from "../../bindings/memory.ts";
import type { Factor } from "../../bindings/plan.ts";
import { type Basis, buildBasis, electronicBasis } from "./basis.ts";
import { InputError, type Place } from "./errors.ts";
import { Expander } from "./expand.ts";
import { externalsOf, type Functions } from "./externals.ts";
import { hasRealConstants } from "./formula.ts";
import type { Expression, Job } from "./job.ts";
import { buildFactor, type Mode } from "./matrices.ts";
import { ELECTRONIC, Names } from "./names.ts";
import type { Atom, ModeFactor, Operator } from "./operator.ts";
import { Copy, MANY_MODES, Patterns, type Shape } from "./patterns.ts";

export class Space {
  readonly names: Names;
  /** The job's modes in its order; then, if there are several states, the electronic one. */
  readonly modes: readonly Mode[];
  /** The number of the electronic mode, if there is one. */
  readonly electronic: number | undefined;
  /** Only with very many modes. */
  readonly patterns: Patterns | undefined;
  readonly #owner = Owner.current;
  readonly #expander: Expander;
  readonly #functions: Functions;
  readonly #matrices = new Map<ModeFactor, Factor>();
  readonly #sharedMatrices = new Map<Shape, Map<Basis, Factor>>();

  constructor(job: Job, functions: Functions = {}) {
    const gridOf = (name: string, path: string): readonly number[] => {
      if (!this.modes) throw new InputError("A surface on the grids cannot be used before they are built.", path);
      const { points } = this.modes[this.names.mode(name, path)].basis;
      if (job.modes?.[name].points === undefined)
        throw new InputError(`Mode ${name} needs its number of "points", since a surface stands on them.`, path);
      return points;
    };
    const names = new Names(job, externalsOf(job, functions, gridOf));
    const bases = new Map<string, Basis>();
    const modes = Object.entries(job.modes ?? {}).map(([name, spec]): Mode => {
      const key = JSON.stringify(spec);
      const basis = bases.get(key) ?? buildBasis(spec, names, `modes.${name}`);
      bases.set(key, basis);
      return { name, basis };
    });
    if (names.states.length > 1)
      this.electronic = modes.push({ name: ELECTRONIC, basis: electronicBasis(names.states.length) }) - 1;
    if (modes.length === 0) throw new InputError("A job needs a mode, or several states.", "modes");
    this.names = names;
    this.modes = modes;
    this.#functions = functions;
    this.#expander = new Expander(names);
    if (modes.length > MANY_MODES)
      this.patterns = new Patterns(names, this.#expander, Object.keys(job.operators ?? {}));
  }

  /** The space of a job that differs from this one's in its bases. It knows this one's functions and fitted factors. */
  rebuilt(job: Job): Space {
    return new Space({ ...job, tables: Object.fromEntries(this.names.tables) }, this.#functions);
  }

  get sizes(): number[] {
    return this.modes.map((mode) => mode.basis.size);
  }

  operator(expression: Expression, path: string): Operator {
    const operator =
      this.patterns && Array.isArray(expression)
        ? this.patterns.operator(expression, path)
        : this.#expander.operator(expression, path);
    // Putting the factors on their grids now finds singular points before the run starts.
    for (const term of operator) for (const factor of term.factors) this.matrix(factor);
    return operator;
  }

  factor(mode: number, atoms: readonly Atom[], place: Place): ModeFactor {
    return this.#expander.factor(mode, atoms, place);
  }

  /** A factor with these values at the grid points. */
  tabulated(mode: number, values: number[], place: Place): ModeFactor {
    return this.factor(mode, [{ kind: "table", name: this.names.addTable({ values }) }], place);
  }

  /** The factor on its grid. It belongs to the space. */
  matrix(factor: ModeFactor): Factor {
    if (!(factor instanceof Copy)) return this.#built(factor, this.#matrices, factor);
    const { shape, mode } = factor;
    if (!this.#sharedMatrices.has(shape)) this.#sharedMatrices.set(shape, new Map());
    return this.#built(factor, this.#sharedMatrices.get(shape) as Map<Basis, Factor>, this.modes[mode].basis);
  }

  #built<Key>(factor: ModeFactor, known: Map<Key, Factor>, key: Key): Factor {
    let matrix = known.get(key);
    if (!matrix) {
      matrix = this.#owner.run(() => buildFactor(factor, this.modes[factor.mode], this.names.tables));
      known.set(key, matrix);
    }
    return matrix;
  }

  /** Whether the operator's matrix is real at all times. */
  isReal(operator: Operator): boolean {
    const isReal = (matrix: Factor): boolean => matrix.kind === "fourier" || matrix.values.planes === 1;
    return operator.every(
      (term) =>
        term.coefficient.im === 0 &&
        [term.clock, term.potential].every(hasRealConstants) &&
        term.factors.every((factor) => isReal(this.matrix(factor))),
    );
  }
}
