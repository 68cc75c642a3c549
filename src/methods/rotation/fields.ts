// What the Hamiltonian has beyond its harmonic part, as values at the points of a grid.

import { mapBinary } from "../../../bindings/elementary.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { evaluate } from "../../model/formula.ts";
import type { Expression } from "../../model/job.ts";
import type { Model } from "../../model/model.ts";
import { AXES, AXIS_NAMES } from "../../model/molecule/geometry.ts";
import { PAIRS } from "../../model/molecule/watson.ts";
import { parse } from "../../model/syntax.ts";
import type { Pieces } from "../eigen/solver.ts";
import type { Grid } from "./pruned.ts";
import type { Source } from "./settings.ts";

/** Each tensor has the points along its last leg. */
export interface Sample {
  /** The rectilinear normal coordinates of the same geometries. */
  q: Tensor;
  /** Between the `varying` derivatives: G, less its part in the harmonic Hamiltonian. */
  metric: Tensor;
  /** [derivatives x 3] and [9] */
  c: Tensor;
  gamma: Tensor;
  /** What the kinetic energy adds to the potential. */
  extra?: Tensor;
  /** The points that are no geometries. */
  outside?: readonly number[];
}

/** Dimensionless normal coordinates x, with T = sum w p_x^2 / 2 + (D^T metric D + i(D c J + c D J) + J gamma J) / 2. */
export interface Coordinates {
  description: string;
  frequencies: readonly number[];
  /** Each D as a sum of coefficient * x_times * d/dx_by. The first `varying` of them enter the metric. */
  derivatives: readonly (readonly { coefficient: number; by: number; times?: number }[])[];
  varying: number;
  /** The most quanta that one of them adds. */
  reach: number;
  eckart: boolean;
  /** Whether the metric, like gamma, is singular at linear geometries. */
  singular: boolean;
  /** At the points x, [modes, points]. */
  sample(x: Tensor): Sample;
}

/** A function as its value at equilibrium, and the rest on the grid. */
export interface Field {
  centre: number;
  rest: Tensor;
}

/** Its tensors are kept until `free`. */
export interface Fields {
  /** The potential at equilibrium, and what it has beyond that and its harmonic terms. */
  floor: number;
  potential: Tensor;
  metric: Tensor[][];
  /** For each axis and derivative. */
  coupling: Tensor[][];
  /** By `PAIRS`. */
  gamma: Field[];
  positions: Field[];
  dipole: Field[];
  warnings: string[];
  free(): void;
}

const POINTS_AT_ONCE = 8192;
/** A geometry whose inverse inertia is this many times that of the equilibrium counts as linear. */
const NEARLY_LINEAR = 100;
/** The cap of the potential, in quanta of the fastest mode. */
const CEILING_QUANTA = 25;

const rowsIn = (tensor: Tensor): Tensor[] =>
  Array.from({ length: tensor.shape[0] }, (_, row) => tensor.slice(0, row, 1));

/** An expression in the normal coordinates, as a function from [modes, points] to [1, points]. */
function functionOf({ space }: Model, expression: Expression, path: string): (q: Tensor) => Tensor {
  const formula = space.names.formula(parse(expression, path));
  if (!formula) throw new InputError("This must be a function of the coordinates.", path);
  return (q) =>
    scope(() => {
      const rows = rowsIn(q);
      return mapBinary(
        "+",
        Tensor.zeros([1, q.shape[1]], 1),
        evaluate(formula, (mode) => rows[mode]),
      ).reshape(1, q.shape[1]);
    });
}

/** The molecule's potential, capped far above its minimum. Where it has a hole or no value, it is at that cap too. */
export class Surface {
  readonly floor: number;
  readonly ceiling: number;
  #holes = 0;
  readonly #at: (q: Tensor) => Tensor;
  readonly #lowest: number;

  constructor(model: Model) {
    const { potential, molecule } = model.source as Source;
    const { frequencies } = molecule;
    this.#at = functionOf(model, potential.terms, "molecule.potential");
    this.floor = scope(() => this.#at(Tensor.zeros([frequencies.length, 1], 1)).at(0).re);
    this.ceiling = this.floor + CEILING_QUANTA * Math.max(...frequencies);
    this.#lowest = this.floor - Math.min(...frequencies);
  }

  at(q: Tensor): Tensor {
    const values = this.#at(q);
    const entries = values.re;
    for (let point = 0; point < entries.length; point++) {
      if (entries[point] < this.#lowest) this.#holes++;
      if (!(entries[point] >= this.#lowest && entries[point] <= this.ceiling)) entries[point] = this.ceiling;
    }
    return values;
  }

  get warnings(): string[] {
    if (this.#holes === 0) return [];
    return [
      `The potential falls below its minimum at ${this.#holes} grid points, which were walled off. The rim of that hole may still hold false levels.`,
    ];
  }
}

export function* sampleFields(
  model: Model,
  coordinates: Coordinates,
  grid: Grid,
  wanted: { rotates: boolean; dipole: boolean },
): Pieces<Fields> {
  const { frequencies, varying, derivatives } = coordinates;
  const surface = new Surface(model);
  const dipoles = wanted.dipole
    ? AXIS_NAMES.map((axis) => functionOf(model, model.job.dipole?.[axis] ?? 0, `dipole.${axis}`))
    : [];
  const plainOf = ({ gamma, q }: Sample): Tensor[] => [
    ...PAIRS.map(([a, b]) => gamma.slice(0, 3 * a + b, 1)),
    ...(coordinates.eckart ? rowsIn(q) : []),
    ...dipoles.map((at) => at(q)),
  ];
  const centres = scope(() =>
    plainOf(coordinates.sample(Tensor.zeros([frequencies.length, 1], 1))).map((row) => row.at(0).re),
  );
  const largest = NEARLY_LINEAR * (centres[0] + centres[1] + centres[2]);
  const arrays: Tensor[] = [];
  const array = (): Tensor => arrays[arrays.push(Tensor.zeros([grid.size], 1).keep()) - 1];
  const potential = array();
  const metric: Tensor[][] = [];
  for (let n = 0; n < varying; n++)
    metric.push(Array.from({ length: varying }, (_, l) => (l < n ? metric[l][n] : array())));
  const coupling = AXES.map(() => (wanted.rotates ? derivatives.map(array) : []));
  const plain = wanted.rotates ? centres.map((centre) => ({ centre, rest: array() })) : [];
  const points = grid.coordinates().keep();
  for (let first = 0; first < grid.size; first += POINTS_AT_ONCE) {
    scope(() => {
      const x = points.slice(1, first, Math.min(POINTS_AT_ONCE, grid.size - first));
      const sample = coordinates.sample(x);
      const traces = multiply(Tensor.from([1, 9], [1, 0, 0, 0, 1, 0, 0, 0, 1]), sample.gamma).re;
      const outside = sample.outside ?? [];
      const linear = [
        ...outside,
        ...[...traces.keys()].filter((point) => !(traces[point] > 0 && traces[point] < largest)),
      ];
      const store = (target: Tensor, values: Tensor, dropped: readonly number[]): void => {
        const entries = values.re;
        for (const point of dropped) entries[point] = 0;
        target.re.set(entries, first);
      };
      const values = surface.at(sample.q);
      const harmonic = multiply(Tensor.from([1, frequencies.length], frequencies), mapBinary("*", x, x));
      store(potential, mapBinary("-", values.add(harmonic, -0.5), Tensor.from([1], [surface.floor])), outside);
      if (sample.extra) {
        for (const point of linear) sample.extra.re[point] = 0;
        store(potential, potential.slice(0, first, x.shape[1]).add(sample.extra), []);
      }
      metric.forEach((row, n) => {
        for (let l = n; l < varying; l++)
          store(row[l], sample.metric.slice(0, n * varying + l, 1), coordinates.singular ? linear : outside);
      });
      if (!wanted.rotates) return;
      for (const a of AXES)
        for (const [n, field] of coupling[a].entries()) store(field, sample.c.slice(0, 3 * n + a, 1), linear);
      for (const [index, row] of plainOf(sample).entries())
        store(
          plain[index].rest,
          mapBinary("-", row, Tensor.from([1], [centres[index]])),
          index < PAIRS.length ? linear : outside,
        );
    });
    yield first / grid.size;
  }
  points.free();
  return {
    floor: surface.floor,
    potential,
    metric,
    coupling,
    gamma: plain.splice(0, PAIRS.length),
    positions: plain.splice(0, coordinates.eckart ? frequencies.length : 0),
    dipole: plain,
    warnings: surface.warnings,
    free() {
      for (const used of arrays) used.free();
    },
  };
}
