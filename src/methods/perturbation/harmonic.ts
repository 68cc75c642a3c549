// The harmonic reference of a model: its minimum and normal modes, and its operators in those modes.

import { scope } from "../../../bindings/memory.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { columnsOf, dot, eigen, type Matrix, mapEigenvalues, times } from "../../model/molecule/geometry.ts";
import { assign } from "../../model/molecule/normal-modes.ts";
import { degreeOf, type Polynomial, substitute, termsOf } from "../../model/molecule/polynomial.ts";
import { seriesRing } from "../../model/molecule/taylor.ts";
import type { Operator } from "../../model/operator.ts";
import { centreOf, symbolOf } from "./symbol.ts";

interface Harmonic {
  /** Each normal mode has the number of the job's mode that it resembles most. */
  frequencies: number[];
  /** The least weight that a normal mode has on the job's mode of its number. */
  purity: number;
  /** The operator's symbol in dimensionless normal coordinates, up to a degree, and whether there was more. */
  expand(operator: Operator, order: number): { terms: Polynomial; cut: boolean };
}

/** x = positions q, and d/dx = derivatives d/dq. */
interface Modes {
  /** Negative for an imaginary one. */
  frequencies: number[];
  positions: Matrix;
  derivatives: Matrix;
  mixed: boolean;
  purity: number;
}

const MOST_STEPS = 100;
/** In dimensionless normal coordinates. */
const SETTLED = 1e-9;
const LONGEST_STEP = 1;
/** Relative to the diagonal. A smaller coupling is rounding noise. */
const UNCOUPLED = 1e-9;

/** The modes of (1/2) x F x - (1/2) d G d. */
function solveModes(force: Matrix, mobility: Matrix, names: readonly string[]): Modes {
  const mixed = [force, mobility].some((matrix) =>
    matrix.some((row, i) =>
      row.some((x, j) => i !== j && Math.abs(x) > UNCOUPLED * Math.sqrt(Math.abs(row[i] * matrix[j][j]))),
    ),
  );
  const inert = mobility.findIndex((row, mode) => !(row[mode] > 0));
  if (inert >= 0 || (mixed && eigen(mobility).values[0] <= 0))
    throw new InputError(
      `vpt2 needs a positive kinetic energy${inert < 0 ? "" : `, which ${names[inert]} lacks`}.`,
      "hamiltonian",
    );
  const diagonal = (entry: (mode: number) => number): Matrix =>
    force.map((row, i) => row.map((_, j) => (i === j ? entry(i) : 0)));
  const ofMobility = (map: (value: number) => number): Matrix =>
    mixed ? mapEigenvalues(mobility, map) : diagonal((mode) => map(mobility[mode][mode]));
  const root = ofMobility(Math.sqrt);
  const weighted = times(times(root, force), root);
  const { values, vectors } = mixed
    ? eigen(weighted)
    : { values: weighted.map((row, mode) => row[mode]), vectors: diagonal(() => 1) };
  const order = assign(vectors);
  const frequencies = order.map((mode) => Math.sign(values[mode]) * Math.sqrt(Math.abs(values[mode])));
  const scaled = (scale: (root: number) => number): Matrix =>
    columnsOf(order.map((mode, k) => vectors[mode].map((x) => x * scale(Math.sqrt(Math.abs(frequencies[k]))))));
  return {
    frequencies,
    positions: times(
      root,
      scaled((root) => 1 / root),
    ),
    derivatives: times(
      ofMobility((value) => 1 / Math.sqrt(value)),
      scaled((root) => root),
    ),
    mixed,
    purity: Math.min(...order.map((mode, k) => vectors[mode][k] * vectors[mode][k])),
  };
}

function transform(terms: Polynomial, { positions, derivatives, mixed }: Modes): Polynomial {
  const count = positions.length;
  if (!mixed) {
    const scales = [positions, derivatives].flatMap((matrix) => matrix.map((row, mode) => row[mode]));
    return terms.map(({ coefficient, variables }) => ({
      coefficient: variables.reduce((value, variable) => value * scales[variable], coefficient),
      variables,
    }));
  }
  const none = positions.map(() => 0);
  // Apart, because series in the coordinates alone are much shorter, and the kinetic terms often of a lower degree.
  return [false, true].flatMap((kinetic) =>
    scope(() => {
      const part = terms.filter(({ variables }) => variables.some((variable) => variable >= count) === kinetic);
      const ring = seriesRing(kinetic ? 2 * count : count, Math.max(1, degreeOf(part)), "hamiltonian");
      const slopes = kinetic ? [...positions, ...derivatives.map((row) => [...none, ...row])] : positions;
      return termsOf(
        ring,
        substitute(
          ring,
          part,
          slopes.map((row) => ring.linear(0, row)),
        ),
      );
    }),
  );
}

/** By Newton's method, from the middle of the grids. */
export function findHarmonic({ space, hamiltonian }: Model): Harmonic {
  const names = space.modes.map(({ name }) => name);
  const count = names.length;
  let point = space.modes.map(({ basis }) => centreOf(basis));
  for (let step = 0; step < MOST_STEPS; step++) {
    const gradient = point.map(() => 0);
    const [force, mobility] = [0, 1].map(() => point.map(() => point.map(() => 0)));
    for (const { coefficient, variables } of symbolOf(space, hamiltonian, point, 2).terms) {
      const [i, j] = variables.map((variable) => variable % count);
      if (variables.length === 1) gradient[i] += coefficient;
      if (variables.length < 2) continue;
      const [matrix, value] = variables[0] < count ? [force, coefficient] : [mobility, -coefficient];
      matrix[i][j] += value;
      matrix[j][i] += value;
    }
    const modes = solveModes(force, mobility, names);
    const { frequencies, positions, purity } = modes;
    const shift = times([gradient], positions)[0].map((slope, mode) => -slope / Math.abs(frequencies[mode]));
    const length = Math.sqrt(dot(shift, shift));
    if (!(length > SETTLED && length < Infinity)) {
      const soft = frequencies.findIndex((frequency) => !(frequency > 1e-7 * Math.max(...frequencies)));
      if (soft >= 0)
        throw new InputError(
          `vpt2 needs a harmonic minimum, but the frequency along ${names[soft]} is imaginary or zero.`,
          "hamiltonian",
        );
      const expand: Harmonic["expand"] = (operator, order) => {
        const { terms, cut } = symbolOf(space, operator, point, order);
        return { terms: transform(terms, modes), cut };
      };
      return { frequencies, purity, expand };
    }
    point = point.map((x, mode) => x + Math.min(1, LONGEST_STEP / length) * dot(positions[mode], shift));
  }
  throw new InputError("vpt2 found no minimum of the potential near the middle of the grids.", "hamiltonian");
}
