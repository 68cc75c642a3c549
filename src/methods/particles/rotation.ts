// Amplitudes in other orbitals. A unitary change of orbitals exp(iK) acts on them as the exponential of the one-body
// operator K, which is summed in Chebyshev polynomials (Tal-Ezer and Kosloff, J. Chem. Phys. 81, 3967 (1984)). Unlike
// sums of permanents, this loses no digits for thousands of bosons.

import { log, mapUnary, phase, pow, unary } from "../../../bindings/elementary.ts";
import { diagonalMatrix, hermitianEigen, hermitianEigenvalues, multiply, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { sum } from "../../model/lists.ts";
import { overlaps } from "../eigen/davidson.ts";
import { type Comparison, comparison } from "./dynamics.ts";
import { adjoint, functionOf, projectOut } from "./rows.ts";
import type { Sector } from "./sectors.ts";

/** J_0(x), J_1(x), ... until they vanish, by Miller's downward recurrence. */
function besselFunctions(x: number): number[] {
  const last = Math.ceil(x + 13 * pow(x, 1 / 3) + 6);
  let values = new Array<number>(last + 2).fill(0);
  values[last] = 1e-100;
  for (let n = last; n > 0; n--) {
    values[n - 1] = ((2 * n) / x) * values[n] - values[n + 1];
    if (Math.abs(values[n - 1]) > 1e100) values = values.map((value) => value * 1e-100);
  }
  const norm = sum(values.map((value, n) => (n % 2 ? 0 : n ? 2 * value : value)));
  const scaled = values.map((value) => value / norm);
  return scaled.slice(0, Math.max(2, 1 + scaled.findLastIndex((value) => Math.abs(value) > 1e-17)));
}

/** The Hermitian K of a unitary exp(iK), from its Cayley transform, with the cut laid where there is no eigenvalue. */
function generatorOf(unitary: Tensor): Tensor {
  const [size] = unitary.shape;
  const hermitianPart = (re: number, im: number): Tensor => {
    const half = unitary.copy(2).scale(re / 2, im / 2);
    return half.add(adjoint(half));
  };
  const cosines = hermitianEigenvalues(hermitianPart(1, 0));
  const angles = cosines.map((cosine) => unary("acos", Math.max(-1, Math.min(1, cosine)))).reverse();
  const ends = [-angles[0], ...angles, 2 * Math.PI - angles[size - 1]];
  const gaps = ends.slice(1).map((end, index) => end - ends[index]);
  const widest = gaps.indexOf(Math.max(...gaps));
  const middle = ends[widest] + gaps[widest] / 2 - Math.PI;
  const { re, im } = phase(-middle);
  const tangent = multiply(
    hermitianPart(im, -re),
    functionOf(hermitianPart(re, im), (cosine) => 1 / (1 + cosine)),
  );
  return functionOf(tangent, (value) => middle + 2 * unary("atan", value));
}

/** The block after each creator b+_q of a species is replaced with sum_k unitary[k, q] b+_k. */
export function rotated({ singles, shells }: Sector, species: number, block: Tensor, unitary: Tensor): Tensor {
  return scope(() => {
    const holes = singles[species];
    if (!holes) return block.copy(2);
    const { particles, orbitals, fermions } = shells[species];
    const generator = generatorOf(unitary);
    const angles = hermitianEigenvalues(generator);
    const [low, high] = fermions
      ? [sum(angles.slice(0, particles)), sum(angles.slice(-particles))]
      : [particles * angles[0], particles * angles[orbitals - 1]];
    const [centre, radius] = [(low + high) / 2, Math.max(1e-3, (high - low) / 2)];
    // With the factor i in the matrix, the recurrence gives i^n T_n.
    const matrix = generator.add(Tensor.identity(orbitals), -centre / particles).scale(0, 2 / radius);
    const [zeroth, ...weights] = besselFunctions(radius);
    let [before, now] = [Tensor.zeros(block.shape, 2), block.copy(2)];
    const series = now.copy().scale(zeroth);
    for (const [order, weight] of weights.entries()) {
      scope(() => void holes.sweep(now, { matrix, image: before }));
      [before, now] = [now, order === 0 ? before.scale(0.5) : before];
      series.add(now, 2 * weight);
    }
    const { re, im } = phase(centre);
    return series.scale(re, im);
  });
}

/** -ln(1 - x), with all its digits for a small x, and finite at 1. */
const depletion = (x: number): number =>
  x < 1e-4 ? x * (1 + x * (1 / 2 + x * (1 / 3 + x / 4))) : -log(Math.max(1e-40, 1 - x));

interface Wave {
  amplitudes: Tensor;
  orbitals: readonly Tensor[];
}

/**
 * Two wave functions of one sector, each in orbitals of its own. The overlap matrix of the orbitals is a rotation, a
 * diagonal damping and another rotation; what the damping takes from the ket lies outside the bra's configurations.
 */
export function compareWaves(sector: Sector, bra: Wave, ket: Wave): Comparison {
  return scope(() => {
    const exponents = Tensor.zeros(sector.shape, 1);
    let amplitudes = ket.amplitudes;
    const onward = ket.orbitals.map((orbitals, species) => {
      const outside = projectOut(orbitals.copy(2), bra.orbitals[species]);
      const { values, vectors } = hermitianEigen(overlaps(outside, outside));
      const { u, vh } = svd(overlaps(bra.orbitals[species], orbitals));
      const rates = values.map((value) => depletion(Math.max(0, value)) / 2);
      sector.singles[species]?.addDiagonal(diagonalMatrix(Tensor.from([rates.length], rates)), exponents);
      amplitudes = rotated(sector, species, amplitudes, adjoint(vectors));
      return multiply(multiply(u, vh), vectors);
    });
    const kept = mapUnary("exp", exponents.copy().scale(-1));
    // 1 - exp(-2x), without the cancellation.
    const lost = multiplyEntries(mapUnary("tanh", exponents), mapUnary("exp", exponents.copy().scale(-2)));
    lost.add(mapUnary("tanh", exponents));
    const outside = amplitudes.overlap(multiplyEntries(lost, amplitudes)).re;
    const inside = onward.reduce(
      (block, unitary, species) => rotated(sector, species, block, unitary),
      multiplyEntries(kept, amplitudes).reshape(...sector.shape),
    );
    return comparison(bra.amplitudes, inside, outside);
  });
}
