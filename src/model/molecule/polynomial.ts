// Sparse polynomials: read from tables, taken from series, substituted into, and printed as expressions.

import { scope } from "../../../bindings/memory.ts";
import type { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError, suggestion } from "../errors.ts";
import type { PolynomialSpec } from "../keys/molecule.ts";
import { type Dimension, findUnit, UNITS } from "../units.ts";

export interface Monomial {
  coefficient: number;
  /** From 0, ascending, and repeated for powers. */
  variables: readonly number[];
}

export type Polynomial = readonly Monomial[];

/** Of the largest coefficient of a degree. Below it, a term is one that symmetry forbids. */
const NOISE = 1e-9;

export const degreeOf = (polynomial: Polynomial): number =>
  polynomial.reduce((degree, { variables }) => Math.max(degree, variables.length), 0);

/** The unit in atomic units. */
export function unitSize(name: string | undefined, dimension: Dimension, path: string): number {
  if (name === undefined) return 1;
  const unit = findUnit(name);
  if (unit && (unit.dimension ?? dimension) === dimension) return unit.times / unit.over;
  const known = [...UNITS].filter(([, other]) => other.dimension === dimension).map(([other]) => other);
  throw new InputError(`"${name}" is no unit of ${dimension}.${suggestion(name, known)}`, path);
}

/** The product of the factorials of the powers, by which a derivative exceeds its coefficient. */
export function multiplicity(variables: readonly number[]): number {
  return variables.reduce((product, variable, at) => product * (at + 1 - variables.indexOf(variable)), 1);
}

export function readPolynomial(spec: PolynomialSpec, count: number, dimension: Dimension, path: string): Polynomial {
  if (!spec.monomials && !spec.derivatives) throw new InputError('Give "monomials" or "derivatives".', path);
  const unit = unitSize(spec.unit, dimension, `${path}.unit`);
  const seen = new Set<string>();
  return (["monomials", "derivatives"] as const).flatMap((key) =>
    (spec[key] ?? []).map(([value, ...indices], row) => {
      const place = `${path}.${key}.${row}`;
      if (value === undefined || indices.some((index) => !Number.isInteger(index) || index < 1 || index > count)) {
        throw new InputError(`A row is a number, then whole numbers from 1 to ${count} for its variables.`, place);
      }
      const variables = indices.map((index) => index - 1).sort((a, b) => a - b);
      if (seen.has(variables.join()))
        throw new InputError(`The term ${indices.join(" ")} stands twice; give each set of indices once.`, place);
      seen.add(variables.join());
      return { coefficient: (value * unit) / (key === "derivatives" ? multiplicity(variables) : 1), variables };
    }),
  );
}

/** The terms of a series, without rounding noise. A term must also exceed `least`. */
export function termsOf(ring: SeriesRing, series: Tensor, least = 0): Monomial[] {
  const coefficients = series.re;
  const largest = new Array<number>(ring.order + 1).fill(0);
  ring.monomials.forEach(({ length }, index) => {
    largest[length] = Math.max(largest[length], Math.abs(coefficients[index]));
  });
  const terms: Monomial[] = [];
  ring.monomials.forEach((variables, index) => {
    const coefficient = coefficients[index];
    if (Math.abs(coefficient) > Math.max(least, NOISE * largest[variables.length]))
      terms.push({ coefficient, variables });
  });
  return terms;
}

/** The polynomial with a series for each variable, by Horner's scheme. */
export function substitute(ring: SeriesRing, polynomial: Polynomial, values: readonly Tensor[]): Tensor {
  const horner = (terms: Polynomial, depth: number, order: number): Tensor => {
    const sum = ring.linear(0);
    const groups = new Map<number, Monomial[]>();
    for (const term of terms) {
      const variable = term.variables[depth];
      if (variable === undefined) sum.re[0] += term.coefficient;
      else if (term.variables.length === depth + 1) sum.add(values[variable], term.coefficient);
      else groups.get(variable)?.push(term) ?? groups.set(variable, [term]);
    }
    for (const [variable, group] of groups) {
      // A factor without a constant raises the degree, so its partner is needed to one degree less.
      const inner = values[variable].re[0] === 0 ? order - 1 : order;
      if (inner < 0) continue;
      scope(() => sum.add(ring.multiply(values[variable], horner(group, depth + 1, inner), order)));
    }
    return sum;
  };
  return horner(polynomial, 0, ring.order);
}

/** The factors of a monomial, as in `q1^2`, `q3`. */
export function printPowers(variables: readonly number[], names: readonly string[]): string[] {
  return [...new Set(variables)].map((variable) => {
    const power = variables.lastIndexOf(variable) - variables.indexOf(variable) + 1;
    return power === 1 ? names[variable] : `${names[variable]}^${power}`;
  });
}

export function printPolynomial(polynomial: Polynomial, names: readonly string[]): string[] {
  return polynomial.map(({ coefficient, variables }) => [coefficient, ...printPowers(variables, names)].join("*"));
}
