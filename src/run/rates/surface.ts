// The flux through x = at. In x alone it is F = (p delta + delta p) / 2m, of rank two: with u the value of the wave
// function there and v its slope, <F> = Im(conj(u) v) / m (Park and Light, J. Chem. Phys. 88, 4897 (1988)).

import { type Complex, complex, scaled, times } from "../../../bindings/complex.ts";
import { phase } from "../../../bindings/elementary.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { fourierSum } from "../../../bindings/signal.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Basis } from "../../model/basis.ts";
import { InputError } from "../../model/errors.ts";
import { evaluate, type Formula } from "../../model/formula.ts";
import { sequence } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import { printProduct } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import type { Wavefunction } from "../../tensor/wavefunction.ts";

const MIRROR_SAMPLES = 4096;
const MIRROR_DEFECT = 1e-10;

/** The rows that give a function's value and slope at `at`, from its amplitudes on an equidistant grid. */
function valueAndSlope({ kind, size, points }: Basis, at: number): Tensor[] {
  const spacing = points[1] - points[0];
  const inset = { sine: 1, cosine: 0.5 }[kind as string] ?? 0;
  const length = (kind === "sine" ? size + 1 : size) * spacing;
  const numbers =
    kind === "fourier" ? sequence((size >> 1) + 1, (j) => 2 * j) : sequence(size, (j) => (kind === "sine" ? j + 1 : j));
  const waves = numbers.map((number) => (number * Math.PI) / length);
  // A wave's coefficient, as the function of the surface's place whose derivative gives the slope.
  const coefficient = (wave: number, order: number): Complex => {
    const value = times(phase(wave * (at - points[0] + inset * spacing)), order ? complex(0, wave) : complex(1));
    return complex(kind === "sine" ? 0 : value.re, kind === "cosine" ? 0 : -value.im);
  };
  const weight = (j: number): number => (numbers[j] === 0 || (kind === "fourier" && numbers[j] === size) ? 1 : 2);
  return [0, 1].map((order) => {
    const terms = waves.map((wave, j) => scaled(coefficient(wave, order), (weight(j) * Math.sqrt(spacing)) / length));
    const signal = Tensor.from(
      [terms.length],
      terms.map(({ re }) => re),
      terms.map(({ im }) => im),
    );
    return fourierSum(waves, signal, inset * spacing, spacing, size).copy(1);
  });
}

/** The reaction coordinate's mass. Only its kinetic energy may move anything through the surface. */
export function massOf({ space, hamiltonian }: Model, mode: number, at: number): number {
  const { name, basis } = space.modes[mode];
  if (!["sine", "cosine", "fourier"].includes(basis.kind))
    throw new InputError(`The reaction coordinate ${name} needs a sine, cosine or fourier basis.`, "rate.mode");
  const [first, last] = [basis.points[0], basis.points[basis.size - 1]];
  if (!(at > first && at < last))
    throw new InputError(
      `The dividing surface at ${at} au is off the grid, which runs from ${first} to ${last}.`,
      "rate.at",
    );
  let curvature = 0;
  for (const term of hamiltonian) {
    const { coefficient, factors, place } = term;
    const factor = factors.find((candidate) => candidate.mode === mode);
    if (!factor || space.matrix(factor).kind === "diagonal") continue;
    const [atom, more] = factor.atoms;
    if (factors.length > 1 || more || atom.kind !== "basis" || atom.name !== "d2")
      throw new InputError(
        `A rate needs the kinetic energy of ${name} as p(${name})^2 / (2 m), with a constant mass and no coupling, and ${printProduct(term)} is another.`,
        place,
      );
    curvature += coefficient.re;
  }
  if (!(curvature < 0)) throw new InputError(`The reaction coordinate ${name} has no kinetic energy.`, "rate.mode");
  return -1 / (2 * curvature);
}

function isEvenPotential(space: Space, potential: Formula, mode: number): boolean {
  const valuesAt = (mirrored: boolean): Tensor =>
    evaluate(potential, (variable) => {
      const { points } = space.modes[variable].basis;
      const own = mirrored && variable === mode ? points.toReversed() : points;
      const picks = Array.from(Tensor.random([MIRROR_SAMPLES], 1, variable).re);
      return Tensor.from(
        [MIRROR_SAMPLES],
        picks.map((x) => own[Math.floor(((x + 1) / 2) * own.length)]),
      );
    });
  const values = valuesAt(false);
  return valuesAt(true).copy().add(values, -1).largest() <= MIRROR_DEFECT * values.largest();
}

function isMirrorPlane({ space, hamiltonian }: Model, mode: number, at: number): boolean {
  const { points, size } = space.modes[mode].basis;
  if (Math.abs(points[0] + points[size - 1] - 2 * at) > MIRROR_DEFECT * (points[1] - points[0])) return false;
  return hamiltonian.every(({ factors, potential }) =>
    scope(() => {
      if (potential && !isEvenPotential(space, potential, mode)) return false;
      const matrix = factors.flatMap((factor) => (factor.mode === mode ? space.matrix(factor) : []))[0];
      if (matrix?.kind !== "diagonal") return true;
      const { values } = matrix;
      const [re, im] = [values.re.toReversed(), values.planes === 2 ? values.im.toReversed() : undefined];
      return Tensor.from([size], re, im).add(values, -1).largest() <= MIRROR_DEFECT * values.largest();
    }),
  );
}

export class Surface {
  /** The eigenvalues of F are plus and minus this. */
  readonly eigenvalue: number;
  /** The eigenfunctions, forward and backward, as rows. */
  readonly packets: Tensor;
  /** About a third of the largest that the grid holds. */
  readonly kineticEnergy: number;
  /** If so, the backward packet is the mirror image of the forward one, and need not be followed. */
  readonly mirrored: boolean;
  readonly #rows: Tensor;

  constructor(
    model: Model,
    readonly mode: number,
    readonly at: number,
  ) {
    const { basis } = model.space.modes[mode];
    const mass = massOf(model, mode, at);
    const [u, v] = valueAndSlope(basis, at).map((row) => row.reshape(1, basis.size));
    v.add(u, -u.overlap(v).re / u.overlap(u).re);
    this.eigenvalue = (u.norm() * v.norm()) / (2 * mass);
    this.kineticEnergy = v.overlap(v).re / (2 * mass * u.overlap(u).re);
    this.#rows = Tensor.join(0, [u.scale(1 / u.norm()), v.scale(1 / v.norm())]).keep();
    const forward = u.copy(2).add(v, 0, 1).scale(Math.SQRT1_2);
    this.packets = Tensor.join(0, [forward, forward.conjugate()]).keep();
    this.mirrored = isMirrorPlane(model, mode, at);
  }

  /** <F> */
  flux(state: Wavefunction): number {
    let flux = 0;
    state.visitModes([this.mode], (_, tensor, leg) => {
      const projected = multiplyLeg(this.#rows, tensor, leg);
      flux = 2 * this.eigenvalue * projected.slice(leg, 0, 1).overlap(projected.slice(leg, 1, 1)).im;
    });
    return flux;
  }
}
