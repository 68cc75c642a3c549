// Real sums of products between a few functions of each mode.

import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { applyFactor } from "../../model/matrices.ts";
import type { Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";

export interface ModalFactor {
  mode: number;
  /** Kept. Elements that are rounding noise are exactly zero. */
  matrix: Tensor;
  /** Whether it changes the quantum number only by even steps (0) or by odd ones (1). Undefined if by both. */
  parity: 0 | 1 | undefined;
}

export interface ModalTerm {
  coefficient: number;
  /** Ascending in mode. Equal factors are one object. */
  factors: readonly ModalFactor[];
}

export type ModalOperator = readonly ModalTerm[];

/** Of the largest element. */
const NOISE = 2e-13;

/** Takes the matrix over. */
export function modalFactor(mode: number, matrix: Tensor): ModalFactor {
  const [noise, size, entries] = [NOISE * matrix.largest(), matrix.shape[0], matrix.re];
  const occurs = [false, false];
  for (let at = 0; at < entries.length; at++) {
    if (Math.abs(entries[at]) <= noise) entries[at] = 0;
    else occurs[(Math.floor(at / size) + (at % size)) % 2] = true;
  }
  return { mode, matrix: matrix.keep(), parity: occurs[1] ? (occurs[0] ? undefined : 1) : 0 };
}

/** A function that gives the same object for the same argument. */
export function remembering<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, Value>();
  return (key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key) as Value;
  };
}

/** A real operator between functions that are given on the grids, as columns. */
export function betweenFunctions(space: Space, operator: Operator, functions: readonly Tensor[]): ModalOperator {
  const factorOf = remembering((factor: Operator[number]["factors"][number]) =>
    modalFactor(
      factor.mode,
      scope(() => {
        const columns = functions[factor.mode];
        return multiply(columns, applyFactor(space.matrix(factor), columns), "transposed");
      }),
    ),
  );
  return operator.map(({ coefficient, factors }) => ({ coefficient: coefficient.re, factors: factors.map(factorOf) }));
}

const factorsOf = (operator: ModalOperator): Set<ModalFactor> => new Set(operator.flatMap((term) => term.factors));

export function freeFactors(operator: ModalOperator): void {
  for (const { matrix } of factorsOf(operator)) matrix.free();
}

/** <bra|factor|ket>, for columns. */
export const element = ({ matrix }: ModalFactor, bra: Tensor, ket: Tensor): number =>
  scope(() => bra.overlap(multiply(matrix, ket)).re);

/** The element of an operator between two products, which have a column for each mode. */
export function betweenProducts(operator: ModalOperator, bra: readonly Tensor[], ket: readonly Tensor[]): number {
  const elementOf = remembering((factor: ModalFactor) => element(factor, bra[factor.mode], ket[factor.mode]));
  const overlaps = bra.map((column, mode) => (bra === ket ? 1 : column.overlap(ket[mode]).re));
  return operator.reduce((sum, { coefficient, factors }) => {
    const elements = [...overlaps];
    for (const factor of factors) elements[factor.mode] = elementOf(factor);
    return sum + elements.reduce((product, value) => product * value, coefficient);
  }, 0);
}

export const unitColumn = (size: number, index: number): Tensor =>
  Tensor.from(
    [size, 1],
    Array.from({ length: size }, (_, row) => Number(row === index)),
  );
