// The terms that rotation leaves in the Watson Hamiltonian at J = 0: (1/2) pi mu pi - (1/8) trace mu.

import { scope } from "../../../bindings/memory.ts";
import type { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import { AXES, type Matrix, mapEigenvalues, times, type Vector } from "./geometry.ts";
import type { Rotor } from "./normal-modes.ts";
import { type Monomial, type Polynomial, printPolynomial, printPowers, termsOf } from "./polynomial.ts";
import { seriesRing } from "./taylor.ts";

export interface WatsonTerms {
  coriolis: boolean;
  watson: boolean;
  /** The degree of mu. */
  inertiaOrder: number;
  /** The most modes in one term. */
  kineticModes: number;
}

const MOST_TERMS = 1_000_000;
/** In hartree. Only the noise of a Coriolis constant that symmetry forbids is smaller. */
const LEAST_COEFFICIENT = 1e-22;
const PATH = "molecule.inertiaOrder";

function sumOfProducts(ring: SeriesRing, left: readonly Tensor[], right: readonly Tensor[]): Tensor {
  return left.reduce((sum, factor, at) => scope(() => sum.add(ring.multiply(factor, right[at]))), ring.linear(0));
}

/** mu = sum_r (r + 1) (-1/2)^r (Ie^-1 sum_k a_k Q_k)^r Ie^-1, as series in q up to the degree `order`. */
function inverseInertiaSeries(ring: SeriesRing, rotor: Rotor, frequencies: Vector, order: number): Tensor[][] {
  const inverse = mapEigenvalues(rotor.inertia, (moment) => 1 / moment);
  const slopes: readonly Matrix[] = (rotor.inertiaDerivatives ?? []).map((derivative) => times(inverse, derivative));
  const step = AXES.map((a) =>
    AXES.map((b) =>
      ring.linear(
        0,
        slopes.map((slope, mode) => (-0.5 * slope[a][b]) / Math.sqrt(frequencies[mode])),
      ),
    ),
  );
  // mu is symmetric, so its columns serve as its rows.
  return inverse.map((column) => {
    let power = column.map((entry) => ring.linear(entry));
    const sum = power.map((entry) => entry.copy());
    for (let r = 1; r <= order; r++) {
      const last = power;
      power = step.map((row) => sumOfProducts(ring, row, last));
      for (const a of AXES) sum[a].add(power[a], r + 1);
    }
    return sum;
  });
}

/** For each mode l and axis a, the slopes of P_al(q), where pi_a = -i sum_l P_al d_l. */
export function momentumSlopes({ zeta }: Rotor, frequencies: Vector): number[][][] {
  return frequencies.map((frequency, l) =>
    zeta.map((matrix) =>
      matrix.map((row, k) => (Math.abs(row[l]) < 1e-9 ? 0 : row[l] * Math.sqrt(frequency / frequencies[k]))),
    ),
  );
}

const momentumSeries = (ring: SeriesRing, rotor: Rotor, frequencies: Vector): Tensor[][] =>
  momentumSlopes(rotor, frequencies).map((axes) => axes.map((slopes) => ring.linear(0, slopes)));

/** -(1/2) d_l m d_n and, for two modes, its adjoint. Derivatives keep their places, so the sum is Hermitian on any grid. */
function printKinetic({ coefficient, variables }: Monomial, l: number, n: number, names: readonly string[]): string[] {
  const powers = printPowers(variables, names);
  const ordered = (left: number, right: number, weight: number): string =>
    [weight * coefficient, `d(${names[left]})`, ...powers, `d(${names[right]})`].join("*");
  if (variables.includes(l) || variables.includes(n))
    return l === n ? [ordered(l, l, -0.5)] : [ordered(l, n, -0.5), ordered(n, l, -0.5)];
  return [l === n ? [-0.5 * coefficient, `d2(${names[l]})`, ...powers].join("*") : ordered(l, n, -1)];
}

/** As terms of an expression. The first is -(1/2) sum_ln d_l (P^T mu P)_ln d_n. */
export function watsonTerms(
  rotor: Rotor,
  frequencies: Vector,
  names: readonly string[],
  wanted: WatsonTerms,
): string[] {
  return scope(() => {
    const ring = seriesRing(frequencies.length, wanted.inertiaOrder + (wanted.coriolis ? 2 : 0), PATH);
    const mu = inverseInertiaSeries(ring, rotor, frequencies, wanted.inertiaOrder);
    const fewModes = (series: Tensor, ...others: number[]): Polynomial =>
      termsOf(ring, series, LEAST_COEFFICIENT).filter(
        ({ variables }) => new Set([...variables, ...others]).size <= wanted.kineticModes,
      );
    const trace = mu[0][0].copy().add(mu[1][1]).add(mu[2][2]);
    const terms = wanted.watson ? printPolynomial(fewModes(trace.scale(-1 / 8)), names) : [];
    if (!wanted.coriolis) return terms;
    const momenta = momentumSeries(ring, rotor, frequencies);
    momenta.forEach((right, n) => {
      scope(() => {
        const weighted = mu.map((row) => sumOfProducts(ring, right, row));
        for (let l = 0; l <= n; l++) {
          for (const term of scope(() => fewModes(sumOfProducts(ring, momenta[l], weighted), l, n)))
            terms.push(...printKinetic(term, l, n, names));
        }
      });
      if (terms.length > MOST_TERMS) {
        throw new InputError(
          `The Coriolis term has over ${MOST_TERMS} products. Lower "inertiaOrder", or set "kineticModes" to 3.`,
          PATH,
        );
      }
    });
    return terms;
  });
}

/** The six independent elements of a symmetric 3 x 3 matrix. */
export const PAIRS = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
] as const;

/** The factors of the terms with J, as expressions: mu for each of `PAIRS`, and i sum_a mu_ab pi_a for each axis b. */
export function rotationalTerms(
  rotor: Rotor,
  frequencies: Vector,
  names: readonly string[],
  order: number,
): { mu: string[][]; coriolis: string[][] } {
  return scope(() => {
    const ring = seriesRing(frequencies.length, order + 1, "rotation.inertiaOrder");
    const mu = inverseInertiaSeries(ring, rotor, frequencies, order);
    const least = 1e-13 * mu[0][0].largest();
    const print = (series: Tensor): string[] => printPolynomial(termsOf(ring, series, least), names);
    const momenta = momentumSeries(ring, rotor, frequencies);
    return {
      mu: PAIRS.map(([a, b]) => print(mu[a][b])),
      coriolis: mu.map((row) =>
        momenta.flatMap((momentum, l) =>
          scope(() => print(sumOfProducts(ring, momentum, row))).map((term) => `${term}*d(${names[l]})`),
        ),
      ),
    };
  });
}
