// Primitive bases. A wave function is stored by its values at the grid points, times the roots of their weights.

import {
  exponentialDerivative,
  fourier,
  fourierTable,
  type GaussDvr,
  legendreDvr,
  oscillatorDvr,
  sineTransform,
} from "../../bindings/dvr.ts";
import { multiply, multiplyLeg } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import type { Factor } from "../../bindings/plan.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { InputError } from "./errors.ts";
import type { BasisSpec, FourierBasis, LegendreBasis, OscillatorBasis, SineBasis } from "./job.ts";
import type { Names } from "./names.ts";
import type { Dimension } from "./units.ts";

export interface Basis {
  kind: BasisSpec["basis"] | "electronic";
  size: number;
  points: readonly number[];
  rootWeights: readonly number[];
  /** An operator of `BASIS_OPERATORS`, if this basis has it. */
  operator(name: string): Factor | undefined;
  /** The coefficients of the basis functions along a leg, from the values at the points. */
  toFunctions(tensor: Tensor, leg: number): Tensor;
  /** Basis function number `index`, in the order of `toFunctions`. */
  basisFunction(index: number): Tensor;
  /** The points, and the basis functions, on which weight shows that the basis is too small. */
  edges: { points: readonly number[]; functions: readonly number[] };
}

/** Bases with dense matrices; beyond this each matrix would take over half a gigabyte. */
const MOST_DENSE_POINTS = 8192;
const MOST_FOURIER_POINTS = 1 << 24;
/** Up to here a dense derivative is faster than two FFTs. */
const MOST_POINTS_WITHOUT_FFT = 96;
/** Until a run finds out better. */
export const UNSIZED_POINTS = 12;
const COORDINATE: Dimension[] = ["length", "angle"];

const sequence = (length: number, entry: (index: number) => number): number[] =>
  Array.from({ length }, (_, index) => entry(index));

export function matrixOf(n: number, element: (row: number, column: number) => number): Tensor {
  const matrix = Tensor.empty([n, n], 1);
  const entries = matrix.re;
  for (let row = 0; row < n; row++)
    for (let column = 0; column < n; column++) entries[row * n + column] = element(row, column);
  return matrix;
}

type Elements = (row: number, column: number) => number;

/** A basis with a real transform, and with operators given by their elements between its functions. */
function transformedBasis(
  kind: Basis["kind"],
  { points, rootWeights, transform }: GaussDvr,
  operators: Record<string, Elements>,
): Basis {
  const size = points.length;
  transform.keep();
  return {
    kind,
    size,
    points,
    rootWeights,
    operator(name) {
      if (!Object.hasOwn(operators, name)) return undefined;
      return {
        kind: "matrix",
        values: scope(() => multiply(transform, multiply(matrixOf(size, operators[name]), transform), "transposed")),
      };
    },
    toFunctions: (tensor, leg) => multiplyLeg(transform, tensor, leg),
    basisFunction: (index) => transform.slice(0, index, 1).reshape(size),
    // Two functions, since a symmetric wave function leaves every second one empty.
    edges: { points: kind === "sine" ? [0, size - 1] : [], functions: size > 4 ? [size - 2, size - 1] : [size - 1] },
  };
}

function pointsOf(spec: BasisSpec, names: Names, path: string, most = MOST_DENSE_POINTS): number {
  const size = names.whole(spec.points ?? UNSIZED_POINTS, `${path}.points`);
  if (size > most)
    throw new InputError(`${size} points are more than the limit of ${most} for this basis.`, `${path}.points`);
  return size;
}

function rangeOf(
  spec: OscillatorBasis | SineBasis | FourierBasis,
  size: number,
  names: Names,
  path: string,
): [number, number] {
  if (spec.from === undefined || spec.to === undefined) throw new InputError('Give both "from" and "to".', path);
  const [from, to] = [names.real(spec.from, `${path}.from`, COORDINATE), names.real(spec.to, `${path}.to`, COORDINATE)];
  if (!(to > from) || size < 2)
    throw new InputError(`A grid from ${from} to ${to} must ascend, and have two points or more.`, path);
  return [from, to];
}

function oscillator(spec: OscillatorBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path);
  const unit = oscillatorDvr(size);
  let centre = names.real(spec.centre ?? 0, `${path}.centre`, COORDINATE);
  let stiffness =
    names.positive(spec.frequency ?? 1, `${path}.frequency`, ["energy"]) *
    names.positive(spec.mass ?? 1, `${path}.mass`, ["mass"]);
  if (spec.from !== undefined || spec.to !== undefined) {
    if ([spec.centre, spec.frequency, spec.mass].some((value) => value !== undefined) || spec.points === undefined) {
      throw new InputError(
        'An oscillator given by "from" and "to" needs "points", and takes no centre, frequency or mass.',
        path,
      );
    }
    const [from, to] = rangeOf(spec, size, names, path);
    const root = (2 * unit.points[size - 1]) / (to - from);
    [centre, stiffness] = [(from + to) / 2, root * root];
  }
  const length = 1 / Math.sqrt(stiffness);
  const lower: Elements = (j, k) => (k === j + 1 ? Math.sqrt(k) : 0);
  const dvr = {
    ...unit,
    points: unit.points.map((x) => centre + length * x),
    rootWeights: unit.rootWeights.map((w) => w * Math.sqrt(length)),
  };
  return transformedBasis("oscillator", dvr, {
    d: (j, k) => (lower(j, k) - lower(k, j)) / (Math.SQRT2 * length),
    // -2 H0 + x^2, with the x^2 of the grid: then all the levels of the basis's own oscillator are exact.
    d2: (j, k) => {
      const squareOfX =
        j === k
          ? (j + (j < size - 1 ? j + 1 : 0)) / 2
          : Math.abs(j - k) === 2
            ? Math.sqrt(Math.max(j, k) * (Math.max(j, k) - 1)) / 2
            : 0;
      return stiffness * (squareOfX - (j === k ? 2 * j + 1 : 0));
    },
    lower,
    raise: (j, k) => lower(k, j),
    number: (j, k) => (j === k ? j : 0),
  });
}

function sine(spec: SineBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path);
  const [from, to] = rangeOf(spec, size, names, path);
  const spacing = (to - from) / (size - 1);
  const box = (size + 1) * spacing;
  const dvr = {
    points: sequence(size, (a) => from + a * spacing),
    rootWeights: sequence(size, () => Math.sqrt(spacing)),
    transform: sineTransform(size),
  };
  return transformedBasis("sine", dvr, {
    d: (j, k) => ((j + k) % 2 === 1 ? (4 * (j + 1) * (k + 1)) / (box * (j - k) * (j + k + 2)) : 0),
    d2: (j, k) => (j === k ? (-Math.PI * Math.PI * (j + 1) * (j + 1)) / (box * box) : 0),
  });
}

function legendre(spec: LegendreBasis, names: Names, path: string): Basis {
  const m = names.whole(spec.m ?? 0, `${path}.m`, 0);
  return transformedBasis("legendre", legendreDvr(pointsOf(spec, names, path), m), {
    j2: (j, k) => (j === k ? (m + j) * (m + j + 1) : 0),
  });
}

/** The exponential DVR. */
function planeWaves(spec: FourierBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path, MOST_FOURIER_POINTS);
  const [from, to] = rangeOf(spec, size, names, path);
  const spacing = (to - from) / (spec.periodic ? size : size - 1);
  const unit = (2 * Math.PI) / (size * spacing);
  const table = fourierTable(size).keep();
  const wave = (j: number): number => unit * (2 * j <= size ? j : j - size);
  const middle = Math.floor(size / 2);
  return {
    kind: "fourier",
    size,
    points: sequence(size, (a) => from + a * spacing),
    rootWeights: sequence(size, () => Math.sqrt(spacing)),
    operator(name) {
      if (name !== "d" && name !== "d2") return undefined;
      if (size <= MOST_POINTS_WITHOUT_FFT) {
        return {
          kind: "matrix",
          values:
            name === "d"
              ? exponentialDerivative(size, 1).scale(unit)
              : exponentialDerivative(size, 2).scale(unit * unit),
        };
      }
      // The shortest wave of an even grid has no direction, so the first derivative leaves it out.
      const values =
        name === "d"
          ? Tensor.from(
              [size],
              sequence(size, () => 0),
              sequence(size, (j) => (2 * j === size ? 0 : wave(j))),
            )
          : Tensor.from(
              [size],
              sequence(size, (j) => -wave(j) * wave(j)),
            );
      return { kind: "fourier", values, table };
    },
    toFunctions: (tensor, leg) => fourier(tensor, leg, false, table).scale(1 / Math.sqrt(size)),
    basisFunction: (index) =>
      scope(() =>
        fourier(
          Tensor.from(
            [size],
            sequence(size, (j) => (j === index ? 1 / Math.sqrt(size) : 0)),
          ),
          0,
          true,
          table,
        ),
      ),
    edges: { points: spec.periodic ? [] : [0, size - 1], functions: [middle, (middle + 1) % size] },
  };
}

export function electronicBasis(states: number): Basis {
  const dvr = {
    points: sequence(states, (index) => index + 1),
    rootWeights: sequence(states, () => 1),
    transform: Tensor.identity(states),
  };
  return { ...transformedBasis("electronic", dvr, {}), edges: { points: [], functions: [] } };
}

export function buildBasis(spec: BasisSpec, names: Names, path: string): Basis {
  switch (spec.basis) {
    case "oscillator":
      return oscillator(spec, names, path);
    case "sine":
      return sine(spec, names, path);
    case "fourier":
      return planeWaves(spec, names, path);
    case "legendre":
      return legendre(spec, names, path);
  }
}
