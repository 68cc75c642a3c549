// A sum of one-leg operators that stands in for H. In the product of their eigenbases it is diagonal, so it gives
// Davidson its start and a preconditioner that is not troubled by the large kinetic energies of fine grids.

import { mapBinary, mapUnary } from "../../../bindings/elementary.ts";
import { multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { type Planes, product, Tensor } from "../../../bindings/tensor.ts";
import { outerProduct } from "../../model/diagonal.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { leadingRows, mixtureLabel } from "../vibrations/labels.ts";

/** Enough to let every symmetry in, and too little to spoil the start. */
const NOISE = 0.02;

/** One leg's levels, and its eigenvectors as columns; without those, the levels belong to the leg's own basis. */
export interface LegLevels {
  values: readonly number[];
  vectors?: Tensor;
}

const scalar = (value: number): Tensor => Tensor.from([1], [value]);

/** The `count` lowest products of the legs' levels, ascending. */
export function lowestProducts(legs: readonly LegLevels[], count: number): { energy: number; numbers: number[] }[] {
  let best = [{ energy: 0, numbers: [] as number[] }];
  for (const { values } of legs) {
    const low = values.map((energy, index) => ({ energy, index })).sort((a, b) => a.energy - b.energy);
    best = best
      .flatMap((head, rank) =>
        low
          .slice(0, Math.ceil(count / (rank + 1)))
          .map(({ energy, index }) => ({ energy: head.energy + energy, numbers: [...head.numbers, index] })),
      )
      .sort((a, b) => a.energy - b.energy)
      .slice(0, count);
  }
  return best;
}

/** It keeps its tensors until `free`. */
export class Separable {
  readonly #legs: readonly LegLevels[];
  readonly #shape: number[];
  /** Of every product, above the lowest. */
  readonly #excitations: Tensor;
  /** The smallest denominator: about the spacing of the low levels, within which the stand-in cannot be trusted. */
  readonly #floor: number;

  constructor(legs: readonly LegLevels[]) {
    const rises = legs.map(({ values }) => {
      const least = values.reduce((a, b) => Math.min(a, b));
      return values.map((value) => value - least);
    });
    this.#legs = legs.map(({ vectors }, leg) => ({ values: rises[leg], vectors: vectors?.keep() }));
    this.#shape = legs.map(({ values }) => values.length);
    this.#excitations = scope(() =>
      rises.reduce(
        (sum, rise) =>
          outerProduct([sum, Tensor.ones([rise.length])]).add(
            outerProduct([Tensor.ones([sum.size]), Tensor.from([rise.length], rise)]),
          ),
        scalar(0),
      ),
    ).keep();
    const low = rises.flatMap((rise) => rise.toSorted((a, b) => a - b).slice(1, 4)).sort((a, b) => a - b);
    this.#floor = 0.3 * (low[low.length >> 1] || low[low.length - 1] || 1);
  }

  /** The `count` lowest products with noise in them, as rows. */
  lowest(count: number, planes: Planes): Tensor {
    const best = lowestProducts(this.#legs, count);
    const top = best[best.length - 1].energy;
    return this.#rowByRow(best.length, (row) => {
      const raw = Tensor.random(this.#shape, planes, row);
      const noise = this.#damped(this.#damped(raw, top, true), top, true);
      const at = best[row].numbers.reduce((index, number, leg) => index * this.#shape[leg] + number, 0);
      noise.scale(NOISE / noise.norm()).re[at] += 1;
      return this.#transformed(noise, "plain");
    });
  }

  /** Each row divided by its distance from a level that lies `excitations[row]` above the lowest product. */
  precondition(rows: Tensor, excitations: readonly number[], inner = false): Tensor {
    return this.#rowByRow(excitations.length, (row) => {
      const amplitudes = this.#transformed(rows.slice(0, row, 1).reshape(...this.#shape), "adjoint");
      return this.#transformed(this.#damped(amplitudes, excitations[row], !inner), "plain");
    });
  }

  /** For each row, a name from its two leading products. `name` gets the number of each leg's level. */
  labels(rows: Tensor, name: (numbers: number[]) => string): string[] {
    return Array.from({ length: rows.shape[0] }, (_, row) =>
      scope(() => {
        const amplitudes = this.#transformed(rows.slice(0, row, 1).reshape(...this.#shape), "adjoint");
        const moduli = mapBinary("hypot", amplitudes, amplitudes.imaginaryPart());
        const [first, second] = leadingRows(moduli.re, 1)[0].map(({ row: at, weight }) => ({
          label: name(this.#shape.map((size, leg) => Math.floor(at / product(this.#shape.slice(leg + 1))) % size)),
          weight,
        }));
        return mixtureLabel(first, second);
      }),
    );
  }

  free(): void {
    this.#excitations.free();
    for (const { vectors } of this.#legs) vectors?.free();
  }

  #rowByRow(count: number, row: (index: number) => Tensor): Tensor {
    const size = product(this.#shape);
    return scope(() =>
      Tensor.join(
        0,
        Array.from({ length: count }, (_, index) => scope(() => row(index).reshape(1, size))),
      ),
    );
  }

  #damped(amplitudes: Tensor, excitation: number, flatBelow: boolean): Tensor {
    return scope(() => {
      const distances = mapUnary(flatBelow ? "ramp" : "abs", mapBinary("-", this.#excitations, scalar(excitation)));
      const factors = mapBinary("/", scalar(this.#floor), mapBinary("+", distances, scalar(this.#floor)));
      return multiplyEntries(amplitudes, factors).reshape(...this.#shape);
    });
  }

  #transformed(tensor: Tensor, form: "plain" | "adjoint"): Tensor {
    return this.#legs.reduce((last, { vectors }, leg) => {
      if (!vectors || vectors.size === 1) return last;
      const next = multiplyLeg(vectors, last, leg, form);
      last.free();
      return next;
    }, tensor);
  }
}

/** The lowest eigenvector of a leg. */
export function groundOf({ values, vectors }: LegLevels): Tensor {
  const index = values.indexOf(values.reduce((a, b) => Math.min(a, b)));
  const unit = Tensor.zeros([values.length, 1], 1);
  unit.re[index] = 1;
  return vectors ? multiply(vectors, unit) : unit;
}
