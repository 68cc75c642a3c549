// An operator's terms, sorted by how a split-operator step can treat them.

import { type Complex, complex, magnitude, ONE } from "../../../bindings/complex.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { denseMatrix } from "../../model/matrices.ts";
import type { ModeFactor, Operator, Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { Numbering } from "../../tensor/cover.ts";
import { type Piece, piecesOf } from "../../tensor/fit/pieces.ts";

/** Its factors are all nuclear. */
export interface StateTerm extends Term {
  /** A traceless matrix on the electronic states. */
  states?: Tensor;
}

interface SortedTerms {
  /** By mode: those that act on it alone, and alike on all states. */
  own: Term[][];
  /** The other functions of the coordinates, and constants. */
  couplings: StateTerm[];
  potentials: Piece[];
  /** Couplings that are not diagonal on the grids. */
  kinetic: StateTerm[];
}

const ROUNDING = 1e-13;

/** Adds the terms that differ only in their states. What is written once for each state then counts as on none. */
function stateless(space: Space, operator: Operator): StateTerm[] {
  const { electronic } = space;
  if (electronic === undefined) return [...operator];
  const { size } = space.modes[electronic].basis;
  const unit = Tensor.identity(size);
  const numbers = new Numbering<unknown>();
  const groups = new Map<string, { term: Term; matrix: Tensor; scale: number }>();
  for (const term of operator) {
    const factors = term.factors.filter(({ mode }) => mode !== electronic);
    const states: ModeFactor | undefined = term.factors[factors.length];
    const key = [term.clock, ...factors].map((part) => numbers.of(part)).join();
    const group = groups.get(key) ?? { term: { ...term, factors }, matrix: Tensor.zeros([size, size], 2), scale: 0 };
    group.matrix.add(states ? denseMatrix(space.matrix(states)) : unit, term.coefficient.re, term.coefficient.im);
    group.scale = Math.max(group.scale, magnitude(term.coefficient));
    groups.set(key, group);
  }
  return [...groups.values()].flatMap(({ term, matrix, scale }): StateTerm[] => {
    const trace = unit.overlap(matrix);
    const coefficient: Complex = complex(trace.re / size, trace.im / size);
    const states = matrix.add(unit, -coefficient.re, -coefficient.im);
    return [
      ...(magnitude(coefficient) > ROUNDING * scale ? [{ ...term, coefficient }] : []),
      ...(states.largest() > ROUNDING * scale ? [{ ...term, coefficient: ONE, states }] : []),
    ];
  });
}

/** The matrices live in the scope of the call. */
export function sortTerms(space: Space, operator: Operator): SortedTerms {
  const sorted: SortedTerms = {
    own: space.modes.map(() => []),
    couplings: [],
    potentials: piecesOf(operator),
    kinetic: [],
  };
  const products = operator.filter((term) => !term.potential);
  for (const term of stateless(space, products)) {
    if (term.factors.length === 1 && !term.states) sorted.own[term.factors[0].mode].push(term);
    else if (term.factors.every((factor) => space.matrix(factor).kind === "diagonal")) sorted.couplings.push(term);
    else sorted.kinetic.push(term);
  }
  return sorted;
}
