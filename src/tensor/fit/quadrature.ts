// Potentials in MCTDH without a fit. The single-particle functions that diagonalise each coordinate are a small, moving
// DVR (TD-DVR). CDVR adds, along each mode in turn, the exact integral on its primitive grid, which makes it exact for
// a separable potential (Manthe, J. Chem. Phys. 105, 6989 (1996); chapter 6 of Meyer's Introduction to MCTDH).

import { type Complex, complex, ONE } from "../../../bindings/complex.ts";
import { hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { type Axis, axisOf, sampleOnGrid } from "../../model/diagonal.ts";
import { multiplyEntries, valueAt } from "../../model/formula.ts";
import { applyFactor, denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { Space } from "../../model/space.ts";
import { type Piece, piecesOf } from "./pieces.ts";

/** One leg of the core. */
interface Leg {
  modes: readonly number[];
  /** Whether it stays on its primitive grid. */
  primitive: boolean;
}

interface Action {
  /** The potential times the core. */
  image: Tensor;
  /** By leg: column j is sum_l <V>_jl phi_l, but for a part within the functions' span. Undefined if all lies there. */
  meanFields: (Tensor | undefined)[];
}

/** The eigenfunctions of a coordinate within a leg's functions (eq. 6.2). */
interface Localised {
  nodes: number[];
  /** In the leg's functions, as columns. */
  rotation: Tensor;
  /** On the primitive grid. */
  functions: Tensor;
}

/** The key of an axis along which no potential varies. */
const NO_MODE = -2;

/** Why a core with these legs cannot have the quadrature, to follow "This method cannot". */
export function refusesQuadrature({ space, hamiltonian, job }: Model, legs: readonly Leg[]): string | undefined {
  for (const { modes, factors } of piecesOf(hamiltonian)) {
    const combined = modes.find((mode) => legs.some((leg) => leg.modes.length > 1 && leg.modes.includes(mode)));
    if (combined !== undefined)
      return `use ${job.fit?.method} with mode ${space.modes[combined].name} in a combination`;
    if (factors.some(({ mode }) => !legs.some((leg) => leg.primitive && leg.modes[0] === mode)))
      return `use ${job.fit?.method} unless the electronic states are a group of their own, with all their functions`;
  }
  return undefined;
}

function localise(points: readonly number[], functions: Tensor): Localised {
  const position = applyFactor({ kind: "diagonal", values: Tensor.from([points.length], points) }, functions);
  const { values, vectors } = hermitianEigen(multiply(functions, position, "adjoint"));
  // Within a step the functions are not quite orthonormal, and a table may end where the grid does.
  const [low, high] = [points[0], points[points.length - 1]].sort((a, b) => a - b);
  const nodes = values.map((value) => Math.max(low, Math.min(high, value)));
  return { nodes, rotation: vectors, functions: multiply(functions, vectors) };
}

export class Quadrature {
  readonly #space: Space;
  readonly #legs: readonly Leg[];
  readonly #pieces: readonly Piece[];
  readonly #corrected: boolean;

  /** It stands for those terms of the model's Hamiltonian that have a potential. */
  constructor({ space, hamiltonian, job }: Model, legs: readonly Leg[]) {
    this.#space = space;
    this.#legs = legs;
    this.#pieces = piecesOf(hamiltonian);
    this.#corrected = job.fit?.method === "cdvr";
  }

  /** `functions` has each leg's orthonormal functions as columns; those of primitive legs are not looked at. */
  act(time: number, core: Tensor, functions: readonly (Tensor | undefined)[]): Action {
    return scope(() => {
      const bases = this.#legs.map(({ modes: [mode], primitive }, leg) => {
        const given = functions[leg];
        const isUsed = given && !primitive && this.#pieces.some(({ modes }) => modes.includes(mode));
        return isUsed ? localise(this.#space.modes[mode].basis.points, given) : undefined;
      });
      const turned = (tensor: Tensor, form: "adjoint" | "plain"): Tensor =>
        bases.reduce((result, basis, leg) => (basis ? multiplyLeg(basis.rotation, result, leg, form) : result), tensor);
      const local = turned(core, "adjoint");
      const sums: Action = {
        image: Tensor.zeros(core.shape, core.planes),
        meanFields: bases.map((basis) => basis && Tensor.zeros(basis.functions.shape, core.planes)),
      };
      for (const piece of this.#pieces) scope(() => this.#add(piece, time, local, bases, sums));
      return {
        image: turned(sums.image, "plain"),
        meanFields: sums.meanFields.map(
          (field, leg) => field && multiply(field, (bases[leg] as Localised).rotation, "plain", "adjoint"),
        ),
      };
    });
  }

  #add(piece: Piece, time: number, core: Tensor, bases: readonly (Localised | undefined)[], sums: Action): void {
    const space = this.#space;
    const { re, im }: Complex = piece.clock ? valueAt(piece.clock, time) : ONE;
    const source = piece.factors.reduce((tensor, factor) => {
      const leg = this.#legs.findIndex(({ modes }) => modes[0] === factor.mode);
      return multiplyLeg(denseMatrix(space.matrix(factor)), tensor, leg);
    }, core);
    const nodes = this.#legs.map(({ modes: [mode] }, leg): Axis => {
      if (!piece.modes.includes(mode)) return new Map([[NO_MODE, new Array<number>(core.shape[leg]).fill(0)]]);
      return new Map([[mode, bases[leg]?.nodes ?? space.modes[mode].basis.points]]);
    });
    let corrections = 0;
    bases.forEach((basis, leg) => {
      const [mode] = this.#legs[leg].modes;
      if (!basis || !piece.modes.includes(mode)) return;
      scope(() => {
        // This mode on its primitive grid, and the others at their nodes.
        const values = sampleOnGrid(space, piece.formula, nodes.with(leg, axisOf(space, mode)), piece.place);
        const image = multiplyEntries(values, multiplyLeg(basis.functions, source, leg));
        sums.meanFields[leg]?.add(multiply(image.unfold(leg), core.unfold(leg), "transposed", "conjugated"), re, im);
        if (!this.#corrected) return;
        sums.image.add(multiplyLeg(basis.functions, image, leg, "adjoint"), re, im);
        corrections++;
      });
    });
    // Each correction of eq. 6.4 has brought the value at the nodes once more.
    const weight = complex((1 - corrections) * re, (1 - corrections) * im);
    if (corrections !== 1)
      sums.image.add(
        multiplyEntries(sampleOnGrid(space, piece.formula, nodes, piece.place), source),
        weight.re,
        weight.im,
      );
  }
}
