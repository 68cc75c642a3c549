// The algebra of products. Each is kept in one normal form, so that equal ones are added as soon as they arise.

import { type Complex, ONE, plus, times } from "../../bindings/complex.ts";
import { InputError, type Place } from "./errors.ts";
import { type Formula, printFormula, printNumber } from "./formula.ts";
import type { Atom } from "./operator.ts";

/** The site of functions of several coordinates. The other sites are `TIME` and the modes. */
export const POTENTIAL = -2;

const MOST_ATOMS = 256;
/** A sum smaller than this part of its largest addend is rounding noise. */
const CANCELLED = 1e-14;

/** An ordered product of atoms on one site. Equal chains are one object. */
export interface Chain {
  id: number;
  site: number;
  atoms: readonly Atom[];
  /** This times another on its right; null if that vanishes. */
  products?: Map<Chain, Chain | null>;
}

export interface Monomial {
  coefficient: Complex;
  /** Ascending in site, at most one for each. */
  chains: readonly Chain[];
  place: Place;
}

const sizeOf = ({ re, im }: Complex): number => Math.max(Math.abs(re), Math.abs(im));

function hashOf(chains: readonly Chain[]): number {
  let hash = 0;
  for (const { id } of chains) hash = Math.imul(hash ^ (hash >>> 15) ^ (id + 1), 0x9e3779b1);
  return hash ^ (hash >>> 16);
}

function areEqual(a: readonly Chain[], b: readonly Chain[]): boolean {
  return a.length === b.length && a.every((chain, index) => chain === b[index]);
}

/** Adds equal products, and drops those that cancel. */
export function gather(monomials: readonly Monomial[]): Monomial[] {
  // An open hash table of indices into the sums, counted from 1: keys of text would take most of the time.
  const mask = (1 << (33 - Math.clz32(monomials.length))) - 1;
  const slots = new Array<number>(mask + 1).fill(0);
  const sums: Monomial[] = [];
  const scales: number[] = [];
  for (const monomial of monomials) {
    let slot = hashOf(monomial.chains) & mask;
    while (slots[slot] > 0 && !areEqual(sums[slots[slot] - 1].chains, monomial.chains)) slot = (slot + 1) & mask;
    const size = sizeOf(monomial.coefficient);
    const index = slots[slot] - 1;
    if (index < 0) {
      slots[slot] = sums.push(monomial);
      scales.push(size);
    } else {
      sums[index] = { ...sums[index], coefficient: plus(sums[index].coefficient, monomial.coefficient) };
      scales[index] = Math.max(scales[index], size);
    }
    const { coefficient } = sums[slots[slot] - 1];
    if (!Number.isFinite(sizeOf(coefficient))) {
      const shown = Number.isNaN(coefficient.im) ? String(coefficient.re) : printNumber(coefficient);
      throw new InputError(`A coefficient comes out as ${shown}.`, monomial.place);
    }
  }
  return sums.filter(({ coefficient }, index) => sizeOf(coefficient) > CANCELLED * scales[index]);
}

export class Chains {
  readonly #chains = new Map<string, Chain>();
  readonly #texts = new WeakMap<Formula, string>();
  readonly #powers = new Map<Formula, Map<number, Chain>>();

  /** Like `of`, and faster for a base that comes again and again. */
  ofPower(site: number, base: Formula, power: number): Chain {
    const powers = this.#powers.get(base) ?? new Map<number, Chain>();
    let chain = powers.get(power);
    if (!chain) {
      chain = this.of(site, [{ kind: "function", base, power }]);
      this.#powers.set(base, powers.set(power, chain));
    }
    return chain;
  }

  of(site: number, atoms: readonly Atom[]): Chain {
    let key = String(site);
    for (const atom of atoms) {
      if (atom.kind === "function") key += `\n${atom.power} ${this.#text(atom.base)}`;
      else key += atom.kind === "states" ? `\n${atom.ket} ${atom.bra} ${atom.sign}` : `\n${atom.kind} ${atom.name}`;
    }
    let chain = this.#chains.get(key);
    if (!chain) {
      chain = { id: this.#chains.size, site, atoms, products: undefined };
      this.#chains.set(key, chain);
    }
    return chain;
  }

  /** The product in this order. Undefined if it vanishes. */
  multiply(factors: readonly Monomial[], place: Place): Monomial | undefined {
    let coefficient = ONE;
    let ascending = true;
    const written: Chain[] = [];
    for (const factor of factors) {
      coefficient = times(coefficient, factor.coefficient);
      for (const chain of factor.chains) {
        ascending &&= written.length === 0 || written[written.length - 1].site < chain.site;
        written.push(chain);
      }
    }
    if (ascending) return { coefficient, chains: written, place };
    const chains: Chain[] = [];
    // The sort is stable, so the atoms of one site keep their order.
    for (const chain of written.sort((a, b) => a.site - b.site)) {
      const joined = chains.at(-1)?.site === chain.site ? this.#join(chains.pop() as Chain, chain, place) : chain;
      if (!joined) return undefined;
      if (joined.atoms.length > 0) chains.push(joined);
    }
    return { coefficient, chains, place };
  }

  #text(formula: Formula): string {
    let text = this.#texts.get(formula);
    if (text === undefined) {
      text = printFormula(formula);
      this.#texts.set(formula, text);
    }
    return text;
  }

  #join(left: Chain, right: Chain, place: Place): Chain | null {
    left.products ??= new Map();
    let product = left.products.get(right);
    if (product === undefined) {
      const atoms = [...left.atoms];
      product = right.atoms.every((atom) => this.#append(atoms, atom)) ? this.of(left.site, atoms) : null;
      if (atoms.length > MOST_ATOMS)
        throw new InputError(`This multiplies more than ${MOST_ATOMS} operators on one mode.`, place);
      left.products.set(right, product);
    }
    return product;
  }

  /** False if the product vanishes. */
  #append(atoms: Atom[], atom: Atom): boolean {
    const last = atoms.at(-1);
    if (last?.kind === "states" && atom.kind === "states") {
      atoms[atoms.length - 1] = { ...last, bra: atom.bra };
      return last.bra === atom.ket;
    }
    let at = atoms.length;
    // Neighbouring functions commute. They are sorted by their text, and whole powers of one base are joined.
    for (let other = last; atom.kind === "function" && other?.kind === "function"; other = atoms[--at - 1]) {
      const [before, text] = [this.#text(other.base), this.#text(atom.base)];
      if (before < text) break;
      if (before !== text || !Number.isInteger(other.power) || !Number.isInteger(atom.power)) continue;
      const power = other.power + atom.power;
      atoms.splice(at - 1, 1, ...(power === 0 ? [] : [{ ...atom, power }]));
      return true;
    }
    atoms.splice(at, 0, atom);
    return true;
  }
}
