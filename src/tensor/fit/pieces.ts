// The potentials of an operator, added up wherever they can share a grid.

import type { Place } from "../../model/errors.ts";
import { constant, type Formula, variablesOf } from "../../model/formula.ts";
import type { ModeFactor, Operator } from "../../model/operator.ts";

export interface Piece {
  /** With its coefficients. */
  formula: Formula;
  /** The first potential of the sum, for messages. */
  first: Formula;
  /** Ascending. */
  modes: number[];
  /** The electronic factor, if there is one. */
  factors: readonly ModeFactor[];
  clock?: Formula;
  place: Place;
}

export function piecesOf(operator: Operator): Piece[] {
  const terms = operator
    .flatMap(({ potential, ...term }) =>
      potential ? [{ ...term, potential, modes: [...variablesOf(potential)].sort((a, b) => a - b) }] : [],
    )
    .sort((a, b) => b.modes.length - a.modes.length);
  const pieces: (Piece & { formula: { kind: "sum" } })[] = [];
  const byMode = new Map<number, typeof pieces>();
  for (const { coefficient, potential, modes, factors, clock, place } of terms) {
    let piece = byMode
      .get(modes[0])
      ?.find(
        (other) =>
          other.clock === clock && other.factors[0] === factors[0] && modes.every((mode) => other.modes.includes(mode)),
      );
    if (!piece) {
      piece = { formula: { kind: "sum", operands: [] }, first: potential, modes, factors, clock, place };
      pieces.push(piece);
      for (const mode of modes) if (!byMode.get(mode)?.push(piece)) byMode.set(mode, [piece]);
    }
    piece.formula.operands.push({ kind: "product", operands: [constant(coefficient), potential] });
  }
  return pieces;
}
