// Truncated power series in several variables. A series is a real tensor of its coefficients, by rising degree.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { Block } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  multiplySeries(order: number, ends: number, rows: number, table: number, a: number, b: number, c: number): void;
  quarticBracket(size: number, s: number, t: number, a: number, b: number, c: number, d: number): number;
}

/** The number of monomials of degree `order` or less. */
export function countMonomials(variables: number, order: number): number {
  let count = 1;
  for (let degree = 1; degree <= order; degree++) count = (count * (variables + degree)) / degree;
  return count;
}

function integers(values: ArrayLike<number>): Block {
  const block = new Block(4 * values.length);
  block.integers.set(values);
  return block;
}

/** All series of some variables up to some degree. Its tables belong to the scope in which it is made. */
export class SeriesRing {
  /** For each coefficient, the variables of its monomial, ascending and repeated for powers. */
  readonly monomials: readonly (readonly number[])[];
  readonly #tables: readonly [ends: Block, rows: Block, table: Block];

  constructor(
    readonly variables: number,
    readonly order: number,
  ) {
    charge(100 * countMonomials(2 * variables, order) + 3000 * countMonomials(variables, order));
    const monomials: number[][] = [[]];
    const parents = [0];
    /** A monomial times its last variable, or a later one v, is number `children[monomial] + v`. */
    const children: number[] = [];
    for (let parent = 0; parent < monomials.length && monomials[parent].length < order; parent++) {
      const last = monomials[parent].at(-1) ?? 0;
      children.push(monomials.length - last);
      for (let variable = last; variable < variables; variable++) {
        monomials.push([...monomials[parent], variable]);
        parents.push(parent);
      }
    }
    const ends = Array.from({ length: order + 1 }, (_, degree) => countMonomials(variables, degree));
    const rows = [0];
    for (const monomial of monomials) rows.push(rows[rows.length - 1] + ends[order - monomial.length]);
    this.monomials = monomials;
    this.#tables = [integers(ends), integers(rows), new Block(4 * rows[monomials.length])];
    const table = this.#tables[2].integers;
    monomials.forEach((monomial, i) => {
      const variable = monomial.at(-1) ?? 0;
      for (let j = 0, row = rows[i]; row + j < rows[i + 1]; j++) {
        const last = monomials[j].at(-1) ?? 0;
        if (i === 0) table[j] = j;
        else if (monomial.length > 1) table[row + j] = table[rows[1 + variable] + table[rows[parents[i]] + j]];
        else if (variable >= last) table[row + j] = children[j] + variable;
        else table[row + j] = children[table[row + parents[j]]] + last;
      }
    });
  }

  /** constant + sum_v slopes[v] x_v */
  linear(constant: number, slopes: readonly number[] = []): Tensor {
    const series = Tensor.zeros([this.monomials.length], 1);
    series.re.set(this.order > 0 ? [constant, ...slopes] : [constant]);
    return series;
  }

  /** Coefficients above `order` are left zero. It is faster with the sparser series first. */
  multiply(a: Tensor, b: Tensor, order = this.order): Tensor {
    const c = this.linear(0);
    const [ends, rows, table] = this.#tables;
    charge(table.bytes / 4);
    kernels<Kernels>().multiplySeries(
      order,
      ends.pointer,
      rows.pointer,
      table.pointer,
      a.pointer,
      b.pointer,
      c.pointer,
    );
    return c;
  }
}

/** For two cubic tensors of even size: the sum of s[.., .., m] t[.., .., m] over m and the six ways to deal the indices. */
export function quarticBracket(s: Tensor, t: Tensor, a: number, b: number, c: number, d: number): number {
  return kernels<Kernels>().quarticBracket(s.shape[0], s.pointer, t.pointer, a, b, c, d);
}
