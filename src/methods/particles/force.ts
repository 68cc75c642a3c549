// The force between the particles of two species, or of one: contact terms, sums of products, and any other function.

import { rowProducts } from "../../../bindings/fock.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { outerProduct } from "../../model/diagonal.ts";
import { InputError } from "../../model/errors.ts";
import { type Formula, hasRealConstants, TIME, variablesOf } from "../../model/formula.ts";
import type { Job } from "../../model/job.ts";
import type { ForceSpec } from "../../model/keys/particles.ts";
import { realIfPossible } from "../../model/matrices.ts";
import { clocksOf, type Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { parse } from "../../model/syntax.ts";
import { clockAt, isDiagonal, type OneBody, valuesOnGrid } from "./one-body.ts";

/** A force that is no sum of products is stored for each pair of points. */
const MOST_DENSE_POINTS = 8192;

interface Part {
  clock?: Formula;
  strength(time: number): number;
  /** The potentials that rows of densities of the second particle make for the first; `reverse`, the other way. */
  field(densities: Tensor, reverse: boolean): Tensor;
}

/** The quadrature weight of each point of the grid. */
export function weightsOf({ modes }: Space): Tensor {
  const weights = modes.map(({ basis }) => basis.rootWeights.map((root) => root * root));
  return outerProduct(weights.map((values) => Tensor.from([values.length], values)));
}

/** 1 / 2m, from the operator's one term in the second derivative. */
function kineticFactor({ terms, space }: OneBody, path: string): number {
  const [term, other] = terms.filter((candidate) => !isDiagonal(space, candidate));
  const [atom, more] = term?.factors[0].atoms ?? [];
  const plain = !other && !more && !term?.clock && atom?.kind === "basis" && atom.name === "d2";
  if (plain && space.modes.length === 1 && ["sine", "cosine", "fourier"].includes(space.modes[0].basis.kind))
    return -term.coefficient.re;
  throw new InputError('"continuum" needs one equidistant grid, and p^2 / 2m for the kinetic energy.', path);
}

function contactPart(space: Space, spec: ForceSpec, bodies: readonly OneBody[], path: string): Part {
  const clock = space.names.formula(parse(spec.contact ?? 0, `${path}.contact`));
  if (!clock || !hasRealConstants(clock) || [...variablesOf(clock)].some((variable) => variable !== TIME))
    throw new InputError("A contact force must be a real number, or a function of time.", `${path}.contact`);
  const weights = Array.from(weightsOf(space).re);
  const inverse = Tensor.from(
    [1, weights.length],
    weights.map((weight) => 1 / weight),
  ).keep();
  // The waves beyond pi / dx, which the grid lacks, would add 2 mu dx / pi^2 to 1 / g in the pair's scattering.
  const missing = spec.continuum
    ? weights[0] / (Math.PI * Math.PI * bodies.reduce((sum, body) => sum + kineticFactor(body, path), 0))
    : 0;
  return {
    clock: clock.kind === "constant" ? undefined : clock,
    strength(time) {
      const { re } = clockAt(clock, time);
      if (re * missing > -0.5) return re / (1 + re * missing);
      throw new InputError(`The grid is too coarse for the attraction ${re}: a bound pair is smaller.`, path);
    },
    field: (densities) => rowProducts(inverse, densities),
  };
}

function real(values: Tensor, path: string): Tensor {
  if (realIfPossible(values).planes === 2) throw new InputError("A pair force must be real.", path);
  return values.copy(1).keep();
}

function productField(pairs: Space, terms: Operator, path: string): Part["field"] {
  const half = pairs.modes.length / 2;
  const side = (first: number): Tensor => {
    const rows = terms.map(({ coefficient, factors }) => {
      const vectors = pairs.sizes.slice(0, half).map((size, mode) => {
        const factor = factors.find((candidate) => candidate.mode === first + mode);
        return factor ? pairs.matrix(factor).values : Tensor.ones([size]);
      });
      const row = outerProduct(vectors, first === 0 ? coefficient : undefined);
      return row.reshape(1, row.size);
    });
    return real(Tensor.join(0, rows), path);
  };
  const sides = [side(0), side(half)];
  return (densities, reverse) =>
    multiply(multiply(densities, sides[reverse ? 0 : 1], "plain", "transposed"), sides[reverse ? 1 : 0]);
}

function denseField(pairs: Space, terms: Operator, path: string): Part["field"] {
  const points = product(pairs.sizes.slice(pairs.modes.length / 2));
  if (points > MOST_DENSE_POINTS) {
    throw new InputError(
      `A pair force that is no sum of products needs a grid of ${MOST_DENSE_POINTS} points or fewer, not ${points}.`,
      path,
    );
  }
  const matrix = real(valuesOnGrid(pairs, terms), path).reshape(points, points);
  return (densities, reverse) => multiply(densities, matrix, "plain", reverse ? "plain" : "transposed");
}

function pairParts(job: Job, space: Space, spec: ForceSpec, path: string): Part[] {
  const primed = Object.entries(job.modes ?? {}).map(([name, basis]) => [`${name}'`, basis]);
  const pairs = space.rebuilt({ ...job, modes: { ...job.modes, ...Object.fromEntries(primed) } });
  const operator = pairs.operator(spec.pair ?? 0, path);
  if (!operator.every((term) => isDiagonal(pairs, term) && hasRealConstants(term.clock)))
    throw new InputError("A pair force must be a real function of the two particles' coordinates, and of time.", path);
  return [undefined, ...clocksOf(operator)].flatMap((clock) =>
    [productField, denseField].flatMap((build) => {
      const terms = operator.filter((term) => term.clock === clock && !term.potential === (build === productField));
      if (terms.length === 0) return [];
      return { clock, strength: (time: number) => clockAt(clock, time).re, field: build(pairs, terms, path) };
    }),
  );
}

/** It keeps its tensors. */
export class Force {
  /** Whether it has a contact term, whose cusp orbitals resolve only slowly. */
  cusp = false;
  readonly #parts: Part[] = [];

  /** The numbers of the two species, ascending. */
  constructor(
    readonly first: number,
    readonly second: number,
  ) {}

  get clocks(): Formula[] {
    return this.#parts.flatMap(({ clock }) => clock ?? []);
  }

  /** `bodies` are the Hamiltonians of the two species. `swapped` if the job names the second one first. */
  add(job: Job, spec: ForceSpec, bodies: readonly OneBody[], swapped: boolean, path: string): void {
    const [{ space }] = bodies;
    if (spec.contact === undefined && (spec.pair === undefined || spec.continuum))
      throw new InputError('A force needs "contact" or "pair", and only a contact force takes "continuum".', path);
    if (spec.contact !== undefined) this.#parts.push(contactPart(space, spec, bodies, path));
    this.cusp ||= spec.contact !== undefined;
    if (spec.pair === undefined) return;
    const parts = pairParts(job, space, spec, `${path}.pair`);
    for (const part of parts)
      this.#parts.push({ ...part, field: (densities, reverse) => part.field(densities, reverse !== swapped) });
    if (this.first !== this.second) return;
    const probe = Tensor.random([1, product(space.sizes)], 1, 1);
    for (const { clock } of parts) {
      const [there, back] = [false, true].map((reverse) =>
        parts
          .filter((part) => part.clock === clock)
          .reduce((sum, { field }) => sum.add(field(probe, reverse)), Tensor.zeros(probe.shape, 1)),
      );
      if (back.add(there, -1).largest() > 1e-9 * there.largest())
        throw new InputError("A force within one species must not change when x and x' are exchanged.", `${path}.pair`);
    }
  }

  /** The potentials that rows of densities of the second species make for the first; `reverse`, the other way. */
  field(densities: Tensor, time: number, reverse = false): Tensor {
    return scope(() => {
      const [first, ...others] = this.#parts.map((part) => part.field(densities, reverse).scale(part.strength(time)));
      return others.reduce((sum, part) => sum.add(part), first ?? Tensor.zeros(densities.shape, 1));
    });
  }
}
