// A sum of products as moves between configurations: writes the table of `assembly/vci/walk.ts`.

import { Block } from "./memory.ts";

/** A real matrix on one mode, outside Wasm memory. */
export interface ModeMatrix {
  mode: number;
  size: number;
  elements: Float64Array;
}

export interface MoveProduct {
  /** One for each mode of the move. */
  factors: readonly ModeMatrix[];
  /** Of `staying`, only the diagonals count. */
  terms: { coefficient: number; staying: readonly ModeMatrix[] }[];
}

/** Products that change the same modes. No two moves may lead to the same configuration. */
export type Move = readonly MoveProduct[];

const HEADER_BYTES = 24;

/** Calls `make` once for each key. */
function once<Key, Rest extends unknown[]>(make: (key: Key, ...rest: Rest) => number): typeof make {
  const made = new Map<Key, number>();
  return (key, ...rest) => {
    const value = made.get(key) ?? make(key, ...rest);
    made.set(key, value);
    return value;
  };
}

/** For each place in some distinct lists: the distinct tails from there, each as its head and the number of its rest. */
function tailsOf(lists: readonly (readonly number[])[]): [number, number][][] {
  const places: [number, number][][] = [];
  let rests = lists.map(() => 0);
  for (let place = lists[0].length - 1; place >= 0; place--) {
    const tails: [number, number][] = [];
    const numberOf = once((_key: string, tail: [number, number]) => tails.push(tail) - 1);
    rests = rests.map((rest, at) => numberOf(`${lists[at][place]} ${rest}`, [lists[at][place], rest]));
    places.unshift(tails);
  }
  return places;
}

/** It is kept until `free`. */
export class Couplings {
  readonly block: Block;

  /** The first move changes no mode. `energies` are each mode's, for the estimates of diagonal elements. */
  constructor(moves: readonly Move[], energies: readonly (readonly number[])[]) {
    const words: number[] = [];
    const pieces: ArrayLike<number>[] = [];
    let valueCount = 0;
    const store = (values: ArrayLike<number>): number => {
      pieces.push(values);
      valueCount += values.length;
      return valueCount - values.length;
    };
    const energiesAt = energies.map(store);
    const diagonalAt = once(({ size, elements }: ModeMatrix) =>
      store(Float64Array.from({ length: size }, (_, row) => elements[row * size + row])),
    );
    const matrixAt = once(({ size, elements }: ModeMatrix) => {
      const largest = new Float64Array(size);
      for (let row = 0; row < size; row++)
        for (let column = 0; column < size; column++)
          if (column !== row) largest[row] = Math.max(largest[row], Math.abs(elements[row * size + column]));
      const start = store(elements);
      store(largest);
      return start;
    });
    const targetsAt = once((_key: string, factors: readonly ModeMatrix[]) => {
      const [start, { size }] = [words.length, factors[0]];
      for (let row = 0; row <= size; row++) words.push(0);
      for (let row = 0; row < size; row++) {
        words[start + row] = words.length;
        for (let column = 0; column < size; column++)
          if (column !== row && factors.some(({ elements }) => elements[row * size + column] !== 0)) words.push(column);
      }
      words[start + size] = words.length;
      return start;
    });
    const heads = moves.map((move) => {
      const tailsAt = tailsOf(move.map(({ factors }) => factors.map(matrixAt))).map((tails) => {
        const start = words.push(tails.length) - 1;
        for (const tail of tails) words.push(...tail);
        return start;
      });
      return move[0].factors.flatMap(({ mode, size }, depth) => {
        const factors = [...new Set(move.map((product) => product.factors[depth]))];
        return [mode, size, energiesAt[mode], targetsAt(factors.map(matrixAt).sort().join(), factors), tailsAt[depth]];
      });
    });
    const firstMove = words.length;
    moves.forEach((move, index) => {
      const start = words.length;
      words.push(0, move[0].factors.length, move.length, ...heads[index]);
      for (const { terms } of move) {
        words.push(terms.length);
        for (const { coefficient, staying } of terms)
          words.push(
            store([coefficient]),
            staying.length,
            ...staying.flatMap((factor) => [factor.mode, diagonalAt(factor)]),
          );
      }
      words[start] = words.length;
    });
    this.block = new Block(HEADER_BYTES + 8 * valueCount + 4 * words.length).keep();
    const { pointer, integers, doubles } = this.block;
    const most = (of: (move: Move) => number): number => moves.reduce((last, move) => Math.max(last, of(move)), 1);
    integers.set([
      pointer + HEADER_BYTES + 8 * valueCount,
      pointer + HEADER_BYTES,
      firstMove,
      words.length,
      most((move) => move[0].factors.length),
      most((move) => move.length),
    ]);
    integers.set(words, HEADER_BYTES / 4 + 2 * valueCount);
    let at = HEADER_BYTES / 8;
    for (const piece of pieces) {
      doubles.set(piece, at);
      at += piece.length;
    }
  }

  free(): void {
    this.block.free();
  }
}
