// Taylor series of formulas, by arithmetic on truncated series. There is no finite difference in it.

import { binary, pow, type Unary, unary } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { countMonomials, SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError, type Place } from "../errors.ts";
import type { Formula } from "../formula.ts";
import { sum } from "../lists.ts";

/** Pairs of monomials in one product; each takes four bytes of the ring's table. */
const MOST_PAIRS = 6e7;

export function seriesRing(variables: number, order: number, place: Place | string): SeriesRing {
  if (countMonomials(2 * variables, order) > MOST_PAIRS) {
    const terms = countMonomials(variables, order).toPrecision(2);
    throw new InputError(
      `A series of degree ${order} in ${variables} coordinates has too many terms (${terms}).`,
      place,
    );
  }
  return new SeriesRing(variables, order);
}

/** f(u), where `next` gives the k-th Taylor coefficient of f at the constant of u from the earlier ones. */
function compose(ring: SeriesRing, u: Tensor, next: (k: number, earlier: readonly number[]) => number): Tensor {
  const coefficients: number[] = [];
  for (let k = 0; k <= ring.order; k++) coefficients.push(next(k, coefficients));
  return scope(() => {
    const change = u.copy();
    change.re[0] = 0;
    let sum = ring.linear(coefficients[ring.order]);
    for (let k = ring.order - 1; k >= 0; k--) {
      sum = ring.multiply(change, sum, ring.order - k);
      sum.re[0] += coefficients[k];
    }
    return sum;
  });
}

export function raise(ring: SeriesRing, u: Tensor, power: number): Tensor {
  const at = u.re[0];
  if (power === 2) return ring.multiply(u, u);
  let binomial = 1;
  return compose(ring, u, (k) => {
    if (k > 0) binomial *= (power - k + 1) / k;
    return binomial === 0 ? 0 : binomial * pow(at, power - k);
  });
}

/** The angle from the direction of the constants has a series about zero, wherever that direction points. */
function angleOf(ring: SeriesRing, y: Tensor, x: Tensor): Tensor {
  const [y0, x0] = [y.re[0], x.re[0]];
  const tangent = ring.multiply(y.copy().scale(x0).add(x, -y0), raise(ring, x.copy().scale(x0).add(y, y0), -1));
  return compose(ring, tangent, (k) => (k === 0 ? binary("atan2", y0, x0) : k % 2 === 0 ? 0 : (2 - (k % 4)) / k));
}

/** For f'' = sign f: the function's derivative, and the sign. */
const WAVES: Record<string, [slope: (x: number) => number, sign: number]> = {
  exp: [(x) => unary("exp", x), 1],
  sin: [(x) => unary("cos", x), -1],
  cos: [(x) => -unary("sin", x), -1],
  sinh: [(x) => unary("cosh", x), 1],
  cosh: [(x) => unary("sinh", x), 1],
};

/** At a kink or a pole the series holds NaN. */
function call(ring: SeriesRing, name: string, [u, v]: Tensor[]): Tensor {
  const at = u.re[0];
  if (name === "atan2") return angleOf(ring, u, v);
  if (name === "min" || name === "max") {
    return at === v.re[0] ? ring.linear(Number.NaN) : (at < v.re[0] === (name === "min") ? u : v).copy();
  }
  const value = unary(name as Unary, at);
  if (Object.hasOwn(WAVES, name)) {
    const [slope, sign] = WAVES[name];
    return compose(ring, u, (k, c) => (k === 0 ? value : k === 1 ? slope(at) : (sign * c[k - 2]) / (k * (k - 1))));
  }
  switch (name) {
    case "sqrt":
      return raise(ring, u, 0.5);
    case "log":
      return compose(ring, u, (k) => (k === 0 ? value : -pow(-at, -k) / k));
    case "tan":
    case "tanh":
      // f' = 1 + f^2 or 1 - f^2.
      return compose(ring, u, (k, c) => {
        const square = c.reduce((sum, term, j) => sum + term * c[k - 1 - j], 0);
        return k === 0 ? value : (Number(k === 1) + (name === "tan" ? square : -square)) / k;
      });
    case "atan":
      return angleOf(ring, u, ring.linear(1));
    case "asin":
    case "acos": {
      const other = raise(ring, ring.linear(1).add(ring.multiply(u, u), -1), 0.5);
      return name === "asin" ? angleOf(ring, u, other) : angleOf(ring, other, u);
    }
    case "abs":
    case "ramp":
      return u.copy().scale(value / at);
    case "sign":
    case "step":
      return ring.linear(at === 0 ? Number.NaN : value);
    default:
      return ring.linear(Number.NaN);
  }
}

/** Infinite if the formula is no polynomial. */
export function formulaDegree(formula: Formula, known = new Map<Formula, number>()): number {
  if (!("operands" in formula)) return Number(formula.kind === "variable");
  let degree = known.get(formula);
  if (degree !== undefined) return degree;
  const degrees = formula.operands.map((operand) => formulaDegree(operand, known));
  const exponent = formula.operands[1];
  const power = formula.kind === "power" && exponent.kind === "constant" ? exponent.value.re : -1;
  if (formula.kind === "sum") degree = degrees.reduce((most, part) => Math.max(most, part), 0);
  else if (formula.kind === "product") degree = sum(degrees);
  else degree = Number.isInteger(power) && power > 0 ? power * degrees[0] : Infinity;
  known.set(formula, degree);
  return degree;
}

/** The formula with a series for each variable. */
export function taylor(
  ring: SeriesRing,
  formula: Formula,
  variable: (index: number) => Tensor,
  place: Place | string,
): Tensor {
  // A named definition is one object wherever it is used. It is expanded once, and freed after its last use.
  const uses = new Map<Formula, number>();
  const count = (part: Formula): void => {
    uses.set(part, (uses.get(part) ?? 0) + 1);
    if (uses.get(part) === 1 && "operands" in part) part.operands.forEach(count);
  };
  count(formula);
  const known = new Map<Formula, Tensor>();
  const expand = (part: Formula): Tensor => {
    const series = known.get(part) ?? scope(() => build(part));
    const left = (uses.get(part) ?? 1) - 1;
    uses.set(part, left);
    if (left > 0) known.set(part, series.keep());
    if (!known.has(part)) return series;
    const copy = series.copy();
    if (left === 0) series.free();
    return copy;
  };
  const build = (part: Formula): Tensor => {
    switch (part.kind) {
      case "constant":
        if (part.value.im !== 0) throw new InputError("This must be real.", place);
        return ring.linear(part.value.re);
      case "variable":
        if (part.variable < 0) throw new InputError("This cannot depend on time.", place);
        return variable(part.variable).copy();
      case "sum":
        return part.operands.reduce((sum, term) => scope(() => sum.add(expand(term))), ring.linear(0));
      case "product":
        return part.operands.map(expand).reduce((a, b) => ring.multiply(a, b));
      case "power": {
        const [base, exponent] = part.operands.map(expand);
        if (part.operands[1].kind === "constant") return raise(ring, base, exponent.re[0]);
        return call(ring, "exp", [ring.multiply(exponent, call(ring, "log", [base]))]);
      }
      case "call":
        return call(ring, part.name, part.operands.map(expand));
      default:
        throw new InputError(`"${part.name}" is known by its values only, so it has no Taylor series.`, place);
    }
  };
  return expand(formula);
}
