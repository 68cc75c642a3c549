// The initial wave function, as a sum of products of one-mode functions.

import { type Complex, ONE, times } from "../../bindings/complex.ts";
import { cos, sin } from "../../bindings/elementary.ts";
import { hermitianEigen } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import type { Basis } from "./basis.ts";
import { InputError } from "./errors.ts";
import { multiplyEntries, variablesOf } from "./formula.ts";
import type { Expression, ModeFunction, ProductSpec, StartSpec } from "./job.ts";
import { jointFunction } from "./joint.ts";
import { applyFactor, denseMatrix, realIfPossible, sample } from "./matrices.ts";
import type { Operator } from "./operator.ts";
import type { Space } from "./space.ts";
import { parse, quoteName } from "./syntax.ts";

export interface Product {
  weight: Complex;
  /** One for each mode. They belong to the model. */
  functions: readonly Tensor[];
}

const MOST_PRODUCTS = 20_000;

function checkCount(products: number, path: string): void {
  if (products > MOST_PRODUCTS)
    throw new InputError(`The start would be a sum of more than ${MOST_PRODUCTS} products.`, path);
}

function fromFormula(space: Space, mode: number, text: string | number, path: string): Tensor {
  const { name, basis } = space.modes[mode];
  const formula = space.names.formula(parse(text, path));
  if (!formula || [...variablesOf(formula)].some((variable) => variable !== mode)) {
    throw new InputError(`The start of mode ${name} must be a function of ${name} alone.`, path);
  }
  return multiplyEntries(sample(formula, space.modes[mode], { path }), Tensor.from([basis.size], basis.rootWeights));
}

/** The dense matrix of an operator that acts on one mode. */
export function oneModeMatrix(space: Space, mode: number, expression: Expression, path: string): Tensor {
  const { name, basis } = space.modes[mode];
  return scope(() => {
    const matrix = Tensor.zeros([basis.size, basis.size], 2);
    for (const { coefficient, factors, clock, potential, place } of space.operator(expression, path)) {
      if (clock || potential || factors.some((factor) => factor.mode !== mode))
        throw new InputError(`This operator must act on mode ${name} alone.`, place);
      scope(() => {
        matrix.add(
          factors.length > 0 ? denseMatrix(space.matrix(factors[0])) : Tensor.identity(basis.size),
          coefficient.re,
          coefficient.im,
        );
      });
    }
    return realIfPossible(matrix);
  });
}

function eigenfunction(
  space: Space,
  mode: number,
  spec: Extract<ModeFunction, { eigenstate: unknown }>,
  path: string,
): Tensor {
  const { name, basis } = space.modes[mode];
  const index = space.names.whole(spec.eigenstate, `${path}.eigenstate`, 0);
  if (index >= basis.size)
    throw new InputError(`Mode ${name} has eigenstates 0 to ${basis.size - 1}, not ${index}.`, path);
  if (spec.of === undefined) return basis.basisFunction(index);
  const matrix = oneModeMatrix(space, mode, spec.of, `${path}.of`);
  if (matrix.transpose().conjugate().add(matrix, -1).largest() > 1e-10 * matrix.largest()) {
    throw new InputError("The operator whose eigenstate is asked for is not Hermitian.", `${path}.of`);
  }
  const vector = hermitianEigen(matrix).vectors.slice(1, index, 1).reshape(basis.size);
  // The sign is that of the last lobe, as for Hermite functions, so that superpositions do not depend on the eigensolver.
  const weights = vector.weights(0);
  const { re, im } = vector.at(weights.findLastIndex((weight) => weight > 1e-4 / basis.size));
  return vector.scale(re, -im);
}

/** Gram-Schmidt on the grid, as MCTDH programs make their further single-particle functions. */
function withPolynomial(space: Space, mode: number, first: Tensor, degree: number, path: string): Tensor {
  const { name, basis } = space.modes[mode];
  const points = Tensor.from([basis.size], basis.points);
  const functions: Tensor[] = [];
  let next = first;
  for (let count = 0; count < degree; count++) {
    functions.push(next.scale(1 / next.norm()));
    next = multiplyEntries(points, next);
    const before = next.norm();
    for (const other of [...functions, ...functions]) {
      const { re, im } = other.overlap(next);
      next.add(other, -re, -im);
    }
    if (!(next.norm() > 1e-12 * before))
      throw new InputError(`The grid of mode ${name} cannot hold this function with degree ${degree}.`, path);
  }
  return next;
}

function unnormalised(space: Space, mode: number, spec: ModeFunction, path: string): Tensor {
  const { name, basis } = space.modes[mode];
  if (typeof spec !== "object") return fromFormula(space, mode, spec, path);
  if ("eigenstate" in spec) return eigenfunction(space, mode, spec, path);
  if ("degree" in spec) {
    const degree = space.names.whole(spec.degree, `${path}.degree`, 0);
    return withPolynomial(space, mode, fromFormula(space, mode, spec.times, path), degree, path);
  }
  if ("gaussian" in spec) {
    const { names } = space;
    const width = names.positive(spec.gaussian.width, `${path}.gaussian.width`, ["length", "angle"]);
    const centre = names.real(spec.gaussian.centre ?? 0, `${path}.gaussian.centre`, ["length", "angle"]);
    const momentum = names.real(spec.gaussian.momentum ?? 0, `${path}.gaussian.momentum`, ["inverse length"]);
    const envelope = fromFormula(space, mode, `exp(-((${quoteName(name)} - ${centre}) / ${2 * width})^2)`, path);
    const angles = basis.points.map((x) => momentum * (x - centre));
    return multiplyEntries(envelope, Tensor.from([basis.size], angles.map(cos), angles.map(sin)));
  }
  if (spec.values.length !== basis.size || (spec.imaginary ?? spec.values).length !== basis.size) {
    throw new InputError(`Mode ${name} has ${basis.size} points, but its start has another number of values.`, path);
  }
  return Tensor.from([basis.size], spec.values, spec.imaginary);
}

function modeFunction(space: Space, mode: number, spec: ModeFunction, path: string): Tensor {
  return scope(() => {
    const values = realIfPossible(unnormalised(space, mode, spec, path));
    const norm = values.norm();
    if (!(norm > 1e-100 && norm < 1e100)) {
      throw new InputError(
        `The start of mode ${space.modes[mode].name} has the norm ${norm} on its grid. Does it lie on the grid?`,
        path,
      );
    }
    return values.scale(1 / norm).keep();
  });
}

const sharedFunctions = new WeakMap<Basis, Map<string, Tensor>>();

/** In a model of very many modes, those of one basis share their equal functions. */
function sharedFunction(space: Space, mode: number, spec: ModeFunction, path: string): Tensor {
  const { basis } = space.modes[mode];
  const found = space.patterns?.of(JSON.stringify(spec));
  if (!found || found.modes.some((other) => other !== mode)) return modeFunction(space, mode, spec, path);
  const known = sharedFunctions.get(basis) ?? new Map<string, Tensor>();
  const values = known.get(found.pattern) ?? modeFunction(space, mode, spec, path);
  sharedFunctions.set(basis, known.set(found.pattern, values));
  return values;
}

function givenFunctions(space: Space, spec: ProductSpec, path: string): Map<number, Tensor> {
  const functions = new Map<number, Tensor>();
  for (const [name, given] of Object.entries(spec.modes ?? {})) {
    const mode = space.names.mode(name, `${path}.modes.${name}`);
    functions.set(mode, sharedFunction(space, mode, given, `${path}.modes.${name}`));
  }
  const state = spec.state === undefined ? undefined : space.names.state(spec.state, `${path}.state`);
  if (state !== undefined && space.electronic !== undefined)
    functions.set(space.electronic, modeFunction(space, space.electronic, { eigenstate: state }, path));
  return functions;
}

function applied(space: Space, operator: Operator, products: readonly Product[]): Product[] {
  return products.flatMap(({ weight, functions }) =>
    operator.flatMap((term) => {
      if (term.clock || term.potential)
        throw new InputError("An operator on the start must be a sum of products, and constant in time.", term.place);
      const images = [...functions];
      for (const factor of term.factors) {
        const { size } = images[factor.mode];
        images[factor.mode] = applyFactor(space.matrix(factor), images[factor.mode].reshape(size, 1)).reshape(size);
      }
      if (term.factors.some(({ mode }) => images[mode].largest() === 0)) return [];
      return [{ weight: times(weight, term.coefficient), functions: images.map((image) => image.keep()) }];
    }),
  );
}

/**
 * Not normalised as a whole. A mode without a function is in the first function of its basis; where that means
 * nothing physically, as on an equidistant grid, it is allowed only with `anyGuess`.
 */
export function buildStart(space: Space, spec: StartSpec, anyGuess: boolean, root = "start"): Product[] {
  const shared = givenFunctions(space, spec, root);
  const joint = (spec.joint ?? []).map((given, index) => {
    const path = `${root}.joint.${index}`;
    const modes = given.modes.map((name) => space.names.mode(name, path));
    const parts = jointFunction(space, modes, given, path);
    modes.forEach((mode, leg) => {
      const { name } = space.modes[mode];
      if (shared.has(mode) || spec.sum?.some((member) => Object.hasOwn(member.modes ?? {}, name)))
        throw new InputError(`Mode ${name} has two functions to start from.`, path);
      shared.set(mode, parts[0].functions[leg]);
    });
    return { modes, parts, path };
  });
  const fallback = (mode: number): Tensor => {
    const { name, basis } = space.modes[mode];
    if (!anyGuess && ["sine", "cosine", "fourier"].includes(basis.kind)) {
      throw new InputError(
        `Mode ${name} needs a function to start from, such as { gaussian: { centre: 0, width: 1 } }.`,
        `${root}.modes`,
      );
    }
    shared.set(mode, sharedFunction(space, mode, { eigenstate: 0 }, root));
    return shared.get(mode) as Tensor;
  };
  let products = (spec.sum ?? [{}]).map((member, index): Product => {
    const path = `${root}.sum.${index}`;
    const own = givenFunctions(space, member, path);
    const weight = member.weight === undefined ? ONE : space.names.complex(member.weight, `${path}.weight`);
    return { weight, functions: space.modes.map((_, mode) => own.get(mode) ?? shared.get(mode) ?? fallback(mode)) };
  });
  for (const { modes, parts, path } of joint) {
    checkCount(parts.length * products.length, path);
    products = products.flatMap(({ weight, functions }) =>
      parts.map((part) => ({
        weight: times(weight, part.weight),
        functions: functions.map((own, mode) => part.functions[modes.indexOf(mode)] ?? own),
      })),
    );
  }
  (spec.apply ?? []).forEach((expression, index) => {
    const path = `${root}.apply.${index}`;
    const operator = space.operator(expression, path);
    checkCount(operator.length * products.length, path);
    products = applied(space, operator, products);
  });
  products = products.filter(({ weight }) => weight.re !== 0 || weight.im !== 0);
  if (products.length === 0) throw vanishingStart();
  return products;
}

export const vanishingStart = (): InputError => new InputError("The initial wave function is zero.", "start");

export function isRealStart(products: readonly Product[]): boolean {
  return products.every(({ weight, functions }) => weight.im === 0 && functions.every((values) => values.planes === 1));
}
