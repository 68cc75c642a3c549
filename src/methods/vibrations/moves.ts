// Sorts the terms of an operator by the modes that they change, and by whether each changes by odd or even steps.
// Different moves then never lead to the same configuration, so each matrix element is complete when it is met.

import { Couplings, type ModeMatrix, type Move, type MoveProduct } from "../../../bindings/couplings.ts";
import { type ModalFactor, type ModalOperator, remembering } from "./modal-operator.ts";

/** A term gives a move for each subset of its modes. */
export const MOST_MODES_IN_TERM = 12;

interface Piece extends ModeMatrix {
  number: number;
  parity: ModalFactor["parity"];
  stays: boolean;
  changes: boolean;
}

interface Product extends MoveProduct {
  factors: Piece[];
}

function splitByParity(products: readonly Product[]): Move[] {
  const mixed = products[0].factors.map((_, depth) =>
    products.some(({ factors }) => factors[depth].parity === undefined),
  );
  const moves = new Map<string, Product[]>();
  for (const product of products) {
    const key = product.factors.map(({ parity }, depth) => (mixed[depth] ? "" : parity)).join();
    if (!moves.get(key)?.push(product)) moves.set(key, [product]);
  }
  return [...moves.values()];
}

/** `energies` are those of each mode's functions. The result is kept. */
export function couplingsOf(operator: ModalOperator, energies: readonly (readonly number[])[]): Couplings {
  let count = 0;
  const pieceOf = remembering(({ mode, matrix, parity }: ModalFactor): Piece => {
    const [size, elements] = [matrix.shape[0], matrix.re.slice()];
    const occurs = (diagonal: boolean): boolean =>
      elements.some((value, at) => value !== 0 && (at % (size + 1) === 0) === diagonal);
    return { mode, size, elements, parity, number: count++, stays: occurs(true), changes: occurs(false) };
  });
  const byModes = new Map([["", new Map<string, Product>([["", { factors: [], terms: [] }]])]]);
  for (const { coefficient, factors } of operator) {
    const pieces = factors.map(pieceOf);
    const file = (index: number, changing: Piece[], staying: Piece[]): void => {
      const piece = pieces[index];
      if (piece?.changes) file(index + 1, [...changing, piece], staying);
      if (piece?.stays) file(index + 1, changing, [...staying, piece]);
      if (piece) return;
      const [modes, key] = [changing.map(({ mode }) => mode).join(), changing.map(({ number }) => number).join()];
      const products = byModes.get(modes) ?? new Map<string, Product>();
      const product = products.get(key) ?? { factors: changing, terms: [] };
      product.terms.push({ coefficient, staying });
      byModes.set(modes, products.set(key, product));
    };
    file(0, [], []);
  }
  return new Couplings(
    [...byModes.values()].flatMap((products) => splitByParity([...products.values()])),
    energies,
  );
}
