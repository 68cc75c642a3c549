// An operator near a point, as a polynomial in the displacements x and the derivatives d, in symmetric (Weyl) order.
// In that order a linear change of coordinates is a plain substitution. Of N modes, x_k is variable k, and d_k is N + k.

import { scope } from "../../../bindings/memory.ts";
import { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Basis } from "../../model/basis.ts";
import { InputError, type Place } from "../../model/errors.ts";
import { type Formula, variablesOf } from "../../model/formula.ts";
import { type Monomial, type Polynomial, termsOf } from "../../model/molecule/polynomial.ts";
import { raise, seriesRing, taylor } from "../../model/molecule/taylor.ts";
import type { Atom, ModeFactor, Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";

/** Entry [j][i] is the coefficient of d^j x^i. */
type Table = number[][];

/** A derivative to the left of a function lowers its degree, so functions are expanded beyond the degree that is kept. */
const FUNCTION_ORDER = 8;

export const centreOf = ({ points }: Basis): number => (points[0] + points[points.length - 1]) / 2;

const zeros = (rows: number): Table =>
  Array.from({ length: rows }, () => new Array<number>(FUNCTION_ORDER + 1).fill(0));

function combined(...parts: [weight: number, table: Table][]): Table {
  const sum = zeros(Math.max(...parts.map(([, table]) => table.length)));
  for (const [weight, table] of parts)
    for (let j = 0; j < table.length; j++) for (let i = 0; i <= FUNCTION_ORDER; i++) sum[j][i] += weight * table[j][i];
  return sum;
}

/** The operator d g has the symbol d g + (1/2) dg/dx. */
function afterDerivative(g: Table): Table {
  return combined([1, [...zeros(1), ...g]], [0.5, g.map((row) => row.map((_, i) => (i + 1) * (row[i + 1] ?? 0)))]);
}

/** The operator f(x) g has the symbol sum_k (-1/2)^k f^(k) g^(k) / k!, where g is differentiated by d. */
function afterFunction(f: readonly number[], g: Table): Table {
  const product = zeros(g.length);
  g.forEach((row, j) => {
    let [derivative, weight] = [f, 1];
    for (let k = 0; k <= j; k++) {
      for (let m = 0; m < derivative.length; m++)
        for (let i = 0; i + m <= FUNCTION_ORDER; i++) product[j - k][i + m] += weight * derivative[m] * row[i];
      derivative = derivative.slice(1).map((value, m) => (m + 1) * value);
      weight *= (-0.5 * (j - k)) / (k + 1);
    }
  });
  return product;
}

function afterBasisOperator(name: string, g: Table, basis: Basis, at: number): Table {
  if (name === "d") return afterDerivative(g);
  if (name === "d2") return afterDerivative(afterDerivative(g));
  if (name === "number") return afterBasisOperator("raise", afterBasisOperator("lower", g, basis, at), basis, at);
  // The squares of the zeros of the Hermite polynomial H_n add up to n (n - 1) / 2.
  const [centre, n] = [centreOf(basis), basis.size];
  const length = Math.sqrt(basis.points.reduce((sum, x) => sum + (x - centre) * (x - centre), 0) / ((n * (n - 1)) / 2));
  return combined(
    [Math.SQRT1_2 / length, afterFunction([at - centre, 1], g)],
    [Math.SQRT1_2 * (name === "lower" ? length : -length), afterDerivative(g)],
  );
}

function smooth(series: Tensor, place: Place): Tensor {
  if (Number.isFinite(series.largest())) return series;
  throw new InputError("This term has a kink or a pole where vpt2 expands it.", place);
}

function factorSymbol({ mode, atoms, place }: ModeFactor, space: Space, at: number, ring: SeriesRing): Polynomial {
  const after = (g: Table, atom: Atom): Table => {
    if (atom.kind === "basis") return afterBasisOperator(atom.name, g, space.modes[mode].basis, at);
    if (atom.kind !== "function") throw new InputError("vpt2 needs formulas, not tables or states.", place);
    const f = scope(() => {
      const base = taylor(ring, atom.base, () => ring.linear(at, [1]), place);
      return Array.from(smooth(raise(ring, base, atom.power), place).re);
    });
    return afterFunction(f, g);
  };
  const one = zeros(1);
  one[0][0] = 1;
  const repeated = (variable: number, power: number): number[] => new Array<number>(power).fill(variable);
  return atoms
    .reduceRight(after, one)
    .flatMap((row, j) =>
      row.flatMap((coefficient, i) =>
        coefficient === 0
          ? []
          : { coefficient, variables: [...repeated(mode, i), ...repeated(space.modes.length + mode, j)] },
      ),
    );
}

function potentialSymbol(formula: Formula, point: readonly number[], order: number, place: Place): Polynomial {
  return scope(() => {
    const modes = [...variablesOf(formula)].sort((a, b) => a - b);
    const ring = seriesRing(modes.length, order, place);
    const coordinate = (mode: number): Tensor =>
      ring.linear(
        point[mode],
        modes.map((other) => Number(other === mode)),
      );
    return termsOf(ring, smooth(taylor(ring, formula, coordinate, place), place)).map(({ coefficient, variables }) => ({
      coefficient,
      variables: variables.map((variable) => modes[variable]),
    }));
  });
}

/** Up to the degree `order`; `cut` tells whether there was more. The operator must be real and Hermitian. */
export function symbolOf(
  space: Space,
  operator: Operator,
  point: readonly number[],
  order: number,
): { terms: Polynomial; cut: boolean } {
  return scope(() => {
    const ring = new SeriesRing(1, FUNCTION_ORDER);
    const symbols = new Map<ModeFactor, Polynomial>();
    const sums = new Map<string, Monomial>();
    let cut = false;
    for (const { coefficient, factors, potential, place } of operator) {
      const parts = factors.map((factor) => {
        const symbol = symbols.get(factor) ?? factorSymbol(factor, space, point[factor.mode], ring);
        symbols.set(factor, symbol);
        return symbol;
      });
      if (potential) parts.push(potentialSymbol(potential, point, order, place));
      cut ||= potential !== undefined;
      const multiplyOut = (at: number, value: number, variables: number[]): void => {
        if (variables.length > order) cut = true;
        else if (at < parts.length) {
          for (const part of parts[at]) multiplyOut(at + 1, value * part.coefficient, variables.concat(part.variables));
        } else if (variables.filter((variable) => variable >= point.length).length % 2 === 0) {
          // Terms odd in d cancel in a real Hermitian operator.
          const key = variables.sort((a, b) => a - b).join();
          sums.set(key, { coefficient: value + (sums.get(key)?.coefficient ?? 0), variables });
        }
      };
      multiplyOut(0, coefficient.re, []);
    }
    return { terms: [...sums.values()], cut };
  });
}
