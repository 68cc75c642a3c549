// Whether a Hamiltonian is Hermitian apart from absorbers, and whether it is symmetric. A sum of products is probed
// between two generic product states, which costs one matrix element for each factor.

import {
  type Complex,
  complex,
  conjugate,
  magnitude,
  minus,
  over,
  plus,
  scaled,
  times,
  ZERO,
} from "../../bindings/complex.ts";
import { mapUnary } from "../../bindings/elementary.ts";
import { scope } from "../../bindings/memory.ts";
import type { Factor } from "../../bindings/plan.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { sumOnGrid } from "./diagonal.ts";
import { InputError } from "./errors.ts";
import { evaluate, type Formula, hasRealConstants, printNumber, valueAt, variablesOf } from "./formula.ts";
import { applyFactor } from "./matrices.ts";
import { clocksOf, type ModeFactor, type Operator, printProduct, type Term } from "./operator.ts";
import { fieldMoments } from "./pace.ts";
import type { Space } from "./space.ts";

interface Symmetry {
  /** False only with an absorber. */
  hermitian: boolean;
  /** Equal to its transpose. */
  symmetric: boolean;
  warnings: string[];
}

const RELATIVE_DEFECT = 1e-10;
const CLOCK_SAMPLES = 61;
const MOST_FIELD_MOMENTS = 400;
const POTENTIAL_SAMPLES = 512;
const MOST_ABSORBER_POINTS = 1 << 22;

function groupBy<Item>(items: readonly Item[], key: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const name = key(item);
    if (!groups.get(name)?.push(item)) groups.set(name, [item]);
  }
  return [...groups.values()];
}

function supportOf(term: Term): number[] {
  return [...(term.potential ? variablesOf(term.potential) : []), ...term.factors.map((factor) => factor.mode)].sort(
    (a, b) => a - b,
  );
}

/** <a|F|b> / <a|b> and the same with a and b exchanged, for real a and b, which serves both tests. */
function probe(space: Space, factor: ModeFactor): [Complex, Complex] {
  return scope(() => {
    const shape = [space.modes[factor.mode].basis.size, 1];
    const a = Tensor.random(shape, 1, 2 * factor.mode);
    const other = Tensor.random(shape, 1, 2 * factor.mode + 1);
    const b = other.add(a, 1 - a.overlap(other).re / a.overlap(a).re);
    const matrix = space.matrix(factor);
    return [
      over(a.overlap(applyFactor(matrix, b)), a.overlap(b)),
      over(b.overlap(applyFactor(matrix, a)), a.overlap(b)),
    ];
  });
}

/** Leaves out the real multiples of real, symmetric factors, at the cost of one probe for each distinct matrix. */
function doubtfulTerms(space: Space, operator: Operator): Operator {
  const known = new Map<Factor, boolean>();
  const isPlain = (factor: ModeFactor): boolean => {
    const matrix = space.matrix(factor);
    if (!known.has(matrix)) {
      const [forward, backward] = probe(space, factor);
      const defect = magnitude(minus(forward, backward)) + Math.abs(forward.im);
      known.set(matrix, defect <= RELATIVE_DEFECT * magnitude(forward));
    }
    return known.get(matrix) as boolean;
  };
  return operator.filter(
    ({ coefficient, clock, potential, factors }) =>
      coefficient.im !== 0 || clock || potential || !factors.every(isPlain),
  );
}

/** The terms that break H = H^+, or H = H^T; none if it holds. */
function offenders(
  space: Space,
  operator: Operator,
  conjugated: boolean,
  moments: (terms: Operator) => number[],
): Term[] {
  const probes = new Map<ModeFactor, [Complex, Complex]>();
  const sides = (term: Term, time: number): [Complex, Complex] => {
    let value = term.clock ? times(term.coefficient, valueAt(term.clock, time)) : term.coefficient;
    if (term.potential) value = times(value, genericValue(space, term.potential));
    let [forward, backward] = [value, value];
    for (const factor of term.factors) {
      const elements = probes.get(factor) ?? probe(space, factor);
      probes.set(factor, elements);
      [forward, backward] = [times(forward, elements[0]), times(backward, elements[1])];
    }
    return [forward, conjugated ? conjugate(backward) : backward];
  };
  const holds = (terms: readonly Term[], at: readonly number[]): boolean =>
    at.every((time) => {
      let [defect, scale] = [ZERO, 0];
      for (const term of terms) {
        const [forward, backward] = sides(term, time);
        defect = plus(defect, minus(forward, backward));
        scale += magnitude(forward) + magnitude(backward);
      }
      return !(magnitude(defect) > RELATIVE_DEFECT * scale);
    });
  // Most terms pass alone, or with those on the same modes; then no large term can hide a small one's defect.
  const alone = (term: Term): boolean => hasRealConstants(term.clock) && holds([{ ...term, clock: undefined }], [0]);
  const holdsAlways = (terms: readonly Term[]): boolean =>
    holds(terms, terms.some((term) => term.clock) ? moments(terms) : [0]);
  const suspects = groupBy(
    doubtfulTerms(space, operator).filter((term) => !alone(term)),
    (term) => supportOf(term).join(),
  ).filter((terms) => !holdsAlways(terms));
  return holdsAlways(suspects.flat()) ? [] : suspects[0];
}

/** A generic mean of a potential over grid points. */
function genericValue(space: Space, potential: Formula): Complex {
  return scope(() => {
    const values = evaluate(potential, (mode) => {
      const { points } = space.modes[mode].basis;
      const picks = Array.from(
        Tensor.random([POTENTIAL_SAMPLES], 1, mode).re,
        (x) => points[Math.floor(((x + 1) / 2) * points.length)],
      );
      return Tensor.from([POTENTIAL_SAMPLES], picks);
    });
    return Tensor.random(values.shape, 1, 0xffff).overlap(values);
  });
}

/** Takes out -i W, for W >= 0 on the grid. Returns what is left, and whether there was any. */
export function withoutAbsorbers(space: Space, operator: Operator): { rest: Operator; absorbs: boolean } {
  const isRealDiagonal = (factor: ModeFactor): boolean =>
    space.matrix(factor).kind === "diagonal" && space.matrix(factor).values.planes === 1;
  const candidates = operator.filter(
    (term) =>
      term.coefficient.im !== 0 &&
      !term.clock &&
      hasRealConstants(term.potential) &&
      term.factors.every(isRealDiagonal),
  );
  const isLoss = (terms: readonly Term[]): boolean =>
    scope(() => {
      const legs = [...new Set(terms.flatMap(supportOf))];
      if (product(legs.map((mode) => space.modes[mode].basis.size)) > MOST_ABSORBER_POINTS) return false;
      const diagonals = (term: Term): Map<number, Tensor> =>
        new Map(term.factors.map((factor) => [factor.mode, space.matrix(factor).values]));
      const gain = sumOnGrid(
        space,
        legs,
        terms.map((term) => ({ ...term, coefficient: complex(term.coefficient.im), diagonals: diagonals(term) })),
      );
      return mapUnary("ramp", gain).largest() <= 1e-12 * gain.largest();
    });
  const groups = groupBy(candidates, (term) => supportOf(term).join());
  const absorbers = new Set(groups.every(isLoss) || isLoss(candidates) ? candidates : groups.filter(isLoss).flat());
  return {
    rest: operator.map((term) => (absorbers.has(term) ? { ...term, coefficient: complex(term.coefficient.re) } : term)),
    absorbs: absorbers.size > 0,
  };
}

/** Refuses a Hamiltonian that is not Hermitian and has no absorber. Fields are looked at between `from` and `until`. */
export function examine(space: Space, hamiltonian: Operator, from: number, until: number): Symmetry {
  const even = Array.from(
    { length: CLOCK_SAMPLES },
    (_, index) => from + ((index + 0.37) / CLOCK_SAMPLES) * (until - from),
  );
  const known = new Map<Formula, number[]>();
  // Each factor of a clock is followed alone, lest a fast carrier use up the moments before its envelope begins.
  const momentsOf = (clock: Formula): number[] => {
    if (clock.kind === "product" || clock.kind === "sum") return clock.operands.flatMap(momentsOf);
    if (!known.has(clock)) known.set(clock, fieldMoments([clock], from, until, MOST_FIELD_MOMENTS));
    return known.get(clock) as number[];
  };
  const moments = (terms: Operator): number[] => [...even, ...clocksOf(terms).flatMap(momentsOf)];
  const { rest, absorbs } = withoutAbsorbers(space, hamiltonian);
  const [culprit] = offenders(space, rest, true, moments);
  const warnings: string[] = [];
  if (culprit) {
    const coupling = culprit.factors
      .flatMap((factor) => factor.atoms)
      .find((atom) => atom.kind === "states" && atom.sign < 0);
    const reason =
      coupling?.kind === "states" && culprit.coefficient.im === 0 && !culprit.clock
        ? `the couplings of states ${space.names.states[coupling.ket]} and ${space.names.states[coupling.bra]} differ between the two sides of the diagonal, by ${printNumber(scaled(culprit.coefficient, 2))} au`
        : `nothing balances ${printNumber(culprit.coefficient)} * ${printProduct(culprit)}`;
    if (!absorbs)
      throw new InputError(
        `The Hamiltonian is not Hermitian: ${reason}. Only an absorber, -i times a function >= 0, may break that.`,
        culprit.place,
      );
    warnings.push(`Apart from its absorber, the Hamiltonian is not Hermitian: ${reason}.`);
  }
  return { hermitian: !absorbs, symmetric: offenders(space, hamiltonian, false, moments).length === 0, warnings };
}
