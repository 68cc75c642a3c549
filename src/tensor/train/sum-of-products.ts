// The train of a sum of products, exact up to rounding and with the least ranks. One sweep keeps, for each distinct
// remainder of the terms that have begun, the function of the passed sites that multiplies it.

import { type Complex, magnitude, ONE, scaled } from "../../../bindings/complex.ts";
import { multiply, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Train } from "./train.ts";

interface SiteProduct {
  coefficient: Complex;
  /** Ascending in site. */
  factors: readonly (readonly [site: number, values: Tensor])[];
}

/** What is left of a term. Equal remainders are one object. */
interface Remainder {
  first?: { site: number; values: Tensor; size: number; rest: Remainder };
  longer: Map<number, Map<Tensor, Remainder>>;
}

interface Arrival {
  remainder: Remainder;
  /** The column of the coefficients that multiplies it, and a further factor. */
  column: number;
  factor: Complex;
}

const ROUNDING = 1e-14;

function prefixed(rest: Remainder, site: number, values: Tensor, root: number): Remainder {
  const known = rest.longer.get(site) ?? new Map<Tensor, Remainder>();
  const size = values.norm() / root;
  const remainder = known.get(values) ?? { first: { site, values, size, rest }, longer: new Map() };
  rest.longer.set(site, known.set(values, remainder));
  return remainder;
}

/** `units` stand at the sites where a term has no factor. Their norms should be those of typical factors. */
export function sumOfProducts(units: readonly Tensor[], terms: readonly SiteProduct[]): Train {
  const roots = units.map((unit) => unit.norm());
  const [finished, waiting]: Remainder[] = [{ longer: new Map() }, { longer: new Map() }];
  const beginning = units.map((): Arrival[] => []);
  // Factors count with the norm of their unit, so that the size of a coefficient is that of its term.
  let scale = 0;
  for (const { coefficient, factors } of terms) {
    let [remainder, factor] = [finished, coefficient];
    for (const [site, values] of factors.toReversed()) {
      remainder = prefixed(remainder, site, values, roots[site]);
      factor = scaled(factor, remainder.first?.size ?? 1);
    }
    scale = Math.max(scale, magnitude(factor));
    if (magnitude(factor) > 0) beginning[factors[0]?.[0] ?? 0].push({ remainder, column: 0, factor });
  }
  if (scale === 0) return units.map(({ size }) => Tensor.zeros([1, size, 1], 1));
  const lastBeginning = beginning.findLastIndex((arrivals) => arrivals.length > 0);
  return scope(() => {
    let columns = [waiting];
    let coefficients = Tensor.from([1, 1], [scale]);
    return units.map((unit, site) => {
      const arrivals = [
        ...columns.flatMap((remainder, column) =>
          remainder === waiting && site >= lastBeginning ? [] : { remainder, column, factor: ONE },
        ),
        ...beginning[site].map((arrival) => ({ ...arrival, factor: scaled(arrival.factor, 1 / scale) })),
      ];
      const [before, left, root] = [coefficients, coefficients.shape[0], roots[site]];
      const [core, after] = scope(() => {
        const sums = new Map<Remainder, Tensor>();
        for (const { remainder, column, factor } of arrivals) {
          const { values, size, rest } =
            remainder.first?.site === site ? remainder.first : { values: unit, size: 1, rest: remainder };
          const total = sums.get(rest) ?? Tensor.zeros([left * unit.size, 1], 2);
          const { re, im } = scaled(factor, 1 / (size * root));
          scope(() => void total.add(multiply(before.slice(1, column, 1), values.reshape(1, unit.size)), re, im));
          sums.set(rest, total);
        }
        columns = [...sums.keys()];
        const joined = Tensor.join(1, [...sums.values()]);
        const matrix = joined.imaginaryPart().largest() === 0 ? joined.copy(1) : joined;
        if (site === units.length - 1) return [matrix, before];
        const { u, values } = svd(matrix);
        const basis = u.slice(1, 0, Math.max(1, values.filter((value) => value > ROUNDING * values[0]).length));
        return [basis, multiply(basis, matrix, "adjoint")];
      });
      before.free();
      coefficients = after;
      return core.scale(root).reshape(left, unit.size, core.shape[1]);
    });
  });
}
