// Wave functions and operators on the full product grid.

import { type Complex, plus, times } from "../../bindings/complex.ts";
import { scope } from "../../bindings/memory.ts";
import { apply, FactorTable, type Field, IDENTITY, type LocalOperator } from "../../bindings/plan.ts";
import { type Planes, Tensor } from "../../bindings/tensor.ts";
import type { Carry } from "../model/carry.ts";
import { type DiagonalTerm, outerProduct, sumOnGrid } from "../model/diagonal.ts";
import { InputError } from "../model/errors.ts";
import type { Operator, Term } from "../model/operator.ts";
import type { Space } from "../model/space.ts";
import { type Product, vanishingStart } from "../model/start.ts";
import { compilePlan } from "./compile-plan.ts";
import { NumberedOperator } from "./numbered.ts";
import type { Wavefunction } from "./wavefunction.ts";
import { wholeStart } from "./whole-start.ts";

/** Stands for a leg of size 1, since a plan has at least two. */
const NO_MODE = -1;

/** Threads share the first leg and vector lanes the last, so those get the largest modes. */
export function orderLegs<Leg>(legs: readonly Leg[], size: (leg: Leg) => number): Leg[] {
  const ascending = legs.toSorted((a, b) => size(a) - size(b));
  return legs.length <= 2 ? ascending : [...ascending.splice(-2, 1), ...ascending];
}

/** The mode on each leg of the grid's tensor. */
export function gridLegs(space: Space): number[] {
  const modes = space.modes.map((_, mode) => mode);
  const nuclear = modes.filter((mode) => mode !== space.electronic);
  const legs = orderLegs(nuclear, (mode) => space.modes[mode].basis.size);
  if (space.electronic !== undefined) legs.splice(nuclear.length > 1 ? 1 : 0, 0, space.electronic);
  return legs.length > 1 ? legs : [NO_MODE, ...legs];
}

export class GridState implements Wavefunction {
  constructor(
    readonly legs: readonly number[],
    readonly tensor: Tensor,
  ) {
    tensor.keep();
  }

  /** Normalised. */
  static fromProducts(space: Space, products: readonly Product[], planes: Planes): GridState {
    const legs = gridLegs(space);
    const whole = wholeStart(products);
    if (whole) return new GridState(legs, whole.tensorsOn([legs], planes)[0]);
    const tensor = Tensor.zeros(
      legs.map((mode) => (mode === NO_MODE ? 1 : space.modes[mode].basis.size)),
      planes,
    );
    for (const { weight, functions } of products) {
      scope(() => {
        tensor.add(
          outerProduct(
            legs.flatMap((mode) => functions[mode] ?? []),
            weight,
          ),
        );
      });
    }
    const norm = tensor.norm();
    if (!(norm > 1e-13 * Math.max(...products.map(({ weight }) => Math.abs(weight.re) + Math.abs(weight.im)))))
      throw vanishingStart();
    return new GridState(legs, tensor.scale(1 / norm));
  }

  carry(carry: Carry): void {
    carry.into("tensor", this.tensor);
  }

  copy(): GridState {
    return new GridState(this.legs, this.tensor.copy());
  }

  free(): void {
    this.tensor.free();
  }

  overlap(ket: GridState, conjugated: boolean): Complex {
    return this.tensor.overlap(ket.tensor, conjugated);
  }

  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void {
    for (const mode of modes) scope(() => visit(mode, this.tensor, this.legs.indexOf(mode)));
  }
}

/** Whether a term is summed into the fields: potentials are, except in one dimension, where factors are as fast. */
function isFieldTerm(space: Space, term: Term): boolean {
  if (term.potential) return true;
  const nuclear = term.factors.filter((factor) => factor.mode !== space.electronic);
  const dimensions = space.modes.length - (space.electronic === undefined ? 0 : 1);
  return (
    dimensions > 1 &&
    !term.clock &&
    term.factors.length > 0 &&
    nuclear.every((factor) => space.matrix(factor).kind === "diagonal")
  );
}

/** The diagonals of an electronic factor: [shift, row, value] for each element, with column = row + shift, cyclically. */
function electronicElements(space: Space, term: Term): (readonly [number, number, number])[] | undefined {
  const atom = term.factors.find((factor) => factor.mode === space.electronic)?.atoms[0];
  if (atom?.kind !== "states") return undefined;
  const { ket, bra, sign } = atom;
  return sign === 0
    ? [[0, ket, 1]]
    : [
        [bra - ket, ket, 1],
        [space.names.states.length + ket - bra, bra, sign],
      ];
}

/** How many arrays of the grid's size the operator's potentials fill. */
export function countFields(space: Space, operator: Operator): number {
  return new Set(
    operator
      .filter((term) => isFieldTerm(space, term))
      .flatMap((term) => electronicElements(space, term)?.map(([shift]) => shift) ?? 0),
  ).size;
}

function buildFields(space: Space, legs: readonly number[], terms: Operator): Field[] {
  const byShift = new Map<number, DiagonalTerm[]>();
  const add = (shift: number, term: DiagonalTerm): void => {
    if (!byShift.get(shift)?.push(term)) byShift.set(shift, [term]);
  };
  for (const term of terms) {
    if (term.clock)
      throw new InputError("A function of several coordinates that is no product cannot depend on time.", term.place);
    const diagonals = new Map(term.factors.map((factor) => [factor.mode, space.matrix(factor).values]));
    const elements = electronicElements(space, term);
    if (!elements) add(0, { ...term, diagonals });
    for (const [shift, row, value] of elements ?? []) {
      const values = space.names.states.map((_, state) => (state === row ? value : 0));
      add(shift, {
        ...term,
        diagonals: new Map(diagonals).set(space.electronic as number, Tensor.from([values.length], values)),
      });
    }
  }
  return [...byShift].map(([shift, members]) => ({
    kind: "field",
    values: sumOnGrid(space, legs, members).keep(),
    leg: shift && legs.indexOf(space.electronic as number),
    shift,
  }));
}

export class GridOperator {
  readonly numbered: NumberedOperator;
  readonly #local: LocalOperator;

  /** A potential is stored on the grid if `dense`, or if it is no product; else it stays a sum of products. */
  constructor(space: Space, operator: Operator, dense = true) {
    const legs = gridLegs(space);
    const onGrid = (term: Term): boolean => (dense || term.potential !== undefined) && isFieldTerm(space, term);
    const fields = scope(() => buildFields(space, legs, operator.filter(onGrid)));
    const numbered = new NumberedOperator(
      space,
      operator.filter((term) => !onGrid(term)),
    );
    const entries = numbered.terms.map(({ coefficient, clock, factors }) => ({
      coefficient,
      clock,
      factors: legs.map((mode) => factors.find(([site]) => site === mode)?.[1] ?? IDENTITY),
    }));
    const isFourier = (leg: number, factor: number): boolean => numbered.factor(legs[leg], factor).kind === "fourier";
    this.numbered = numbered;
    this.#local = {
      plan: compilePlan(entries, { legs: legs.length, fields: fields.length, isFourier }).keep(),
      legs: legs.map((mode) => (mode === NO_MODE ? undefined : numbered.table(mode))),
      fields: new FactorTable(fields).keep(),
    };
  }

  /** Without `numbered.offset`. */
  local(clocks: readonly Complex[] = []): LocalOperator {
    return { ...this.#local, clocks };
  }

  /** <psi|operator|psi>, not divided by the norm. */
  expectation({ tensor }: GridState, time: number, planes: Planes = tensor.planes): Complex {
    return scope(() => {
      const image = apply(this.local(this.numbered.clocksAt(time)), tensor.withPlanes(planes));
      return plus(tensor.overlap(image), times(this.numbered.offset, tensor.overlap(tensor)));
    });
  }
}
