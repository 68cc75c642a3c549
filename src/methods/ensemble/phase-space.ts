// A model's operators as matrices on the quantum degrees of freedom, whose elements are functions of the classical
// coordinates and momenta: their Weyl symbols (Kapral and Ciccotti, J. Chem. Phys. 110, 8919 (1999)).

import { charge } from "../../../bindings/allowance.ts";
import { scope } from "../../../bindings/memory.ts";
import { product } from "../../../bindings/tensor.ts";
import { raised, variablesOf } from "../../model/formula.ts";
import { denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { Atom, ModeFactor, Operator, Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { naturalSpline } from "../../model/spline.ts";
import { pairOf, Refusal } from "./formula.ts";
import { derivative } from "./gradient.ts";
import { add, Graph, mul, type Node, power, splineAt, type Value } from "./graph.ts";
import { isZero, type Pair, pair, pairProduct, pairSum, weighted } from "./pair.ts";

/** common + the elements, which stand at row * size + column. */
export interface Matrix {
  common: Pair;
  elements: ReadonlyMap<number, Pair>;
}

/** A polynomial in a mode's momentum, by its coefficients from the lowest power. */
type Polynomial = readonly Pair[];

const MOST_QUANTUM_STATES = 1024;

const byMomentum = (f: Polynomial): Polynomial => f.slice(1).map((part, index) => weighted(index + 1, part));

/** The symbol of a product of operators (Moyal, Proc. Camb. Phil. Soc. 45, 99 (1949)). */
function star(first: Polynomial, second: Polynomial, x: Node): Polynomial {
  const byPosition = (f: Polynomial): Polynomial => f.map(({ re, im }) => pair(derivative(re, x), derivative(im, x)));
  const parts = Array.from({ length: first.length + second.length - 1 }, (): Pair[] => []);
  let [left, right, outer] = [first, second, pair(1)];
  for (let j = 1; right.length > 0; j++) {
    let [f, g, factor] = [left, right, outer];
    for (let k = 1; f.length > 0; k++) {
      for (const [m, a] of f.entries())
        for (const [n, b] of g.entries()) parts[m + n].push(pairProduct(factor, pairProduct(a, b)));
      [f, g, factor] = [byMomentum(f), f.length > 1 ? byPosition(g) : g, pairProduct(factor, pair(0, -0.5 / k))];
    }
    [left, right] = [right.length > 1 ? byPosition(left) : left, byMomentum(right)];
    outer = pairProduct(outer, pair(0, 0.5 / j));
  }
  return parts.map(pairSum);
}

export class PhaseSpace {
  readonly graph = new Graph();
  readonly time = this.graph.input();
  /** The numbers of the modes that become trajectories, and of those that stay quantum. */
  readonly classical: readonly number[];
  readonly quantum: readonly number[];
  /** Of the quantum space. Its last mode runs fastest, and is the electronic one if there is that. */
  readonly size: number;
  readonly x: readonly Node[];
  readonly p: readonly Node[];
  readonly #space: Space;

  constructor({ space, job }: Model) {
    const listed = (job.ensemble?.quantum ?? []).map((name, at) => space.names.mode(name, `ensemble.quantum.${at}`));
    const modes = space.modes.map((_, mode) => mode);
    const isQuantum = (mode: number): boolean =>
      listed.includes(mode) || ["electronic", "discrete"].includes(space.modes[mode].basis.kind);
    this.#space = space;
    this.quantum = modes.filter(isQuantum);
    this.classical = modes.filter((mode) => !isQuantum(mode));
    this.size = product(this.quantum.map((mode) => space.modes[mode].basis.size));
    this.x = this.graph.inputs(this.classical.length);
    this.p = this.graph.inputs(this.classical.length);
    if (this.size > MOST_QUANTUM_STATES)
      throw new Refusal(`carry ${this.size} quantum states on each trajectory; the limit is ${MOST_QUANTUM_STATES}`);
    const angle = this.classical.map((mode) => space.modes[mode]).find(({ basis }) => basis.kind === "legendre");
    if (angle) {
      throw new Refusal(
        `treat the Legendre mode ${angle.name}: its angular kinetic operator and its volume element have no classical counterpart on a line. "ensemble.quantum" can keep it quantum`,
      );
    }
  }

  /** The same operators at other coordinates, as on the beads of a ring. */
  matrix(operator: Operator, x = this.x, p = this.p): Matrix {
    const common: Pair[] = [];
    const elements = new Map<number, Pair[]>();
    const symbols = new Map<ModeFactor, Pair>();
    for (const term of operator) {
      let value = term.clock ? pairOf(term.clock, () => this.time) : pair(1);
      for (const factor of term.factors) {
        const index = this.classical.indexOf(factor.mode);
        if (index < 0) continue;
        if (!symbols.has(factor)) symbols.set(factor, this.#symbol(factor, x[index], p[index]));
        value = pairProduct(value, symbols.get(factor) as Pair);
      }
      value = pairProduct(term.coefficient, value);
      const used = [...term.factors.map(({ mode }) => mode), ...(term.potential ? variablesOf(term.potential) : [])];
      const at = (state: number): Pair => {
        const variable = (mode: number): Value => x[this.classical.indexOf(mode)] ?? this.#point(mode, state);
        return term.potential ? pairProduct(value, pairOf(term.potential, variable)) : value;
      };
      if (!used.some((mode) => this.quantum.includes(mode))) {
        common.push(at(0));
        continue;
      }
      for (const { row, column, entry } of this.#entries(term)) {
        const [place, part] = [row * this.size + column, pairProduct(entry, at(row))];
        if (!elements.get(place)?.push(part)) elements.set(place, [part]);
      }
    }
    const sums = [...elements].map(([place, parts]) => [place, pairSum(parts)] as const);
    return { common: pairSum(common), elements: new Map(sums.filter(([, sum]) => !isZero(sum))) };
  }

  /** A quantum mode's coordinate in one of the quantum states. */
  #point(mode: number, state: number): number {
    const { modes } = this.#space;
    const faster = product(this.quantum.filter((other) => other > mode).map((other) => modes[other].basis.size));
    return modes[mode].basis.points[Math.floor(state / faster) % modes[mode].basis.size];
  }

  /** The Kronecker product of a term's quantum factors. */
  #entries({ factors }: Term): { row: number; column: number; entry: Pair }[] {
    let entries = [{ row: 0, column: 0, entry: pair(1) }];
    for (const mode of this.quantum) {
      const { size, points } = this.#space.modes[mode].basis;
      const factor = factors.find((candidate) => candidate.mode === mode);
      const own = scope(() => {
        if (!factor) return points.map((_, index) => ({ row: index, column: index, entry: pair(1) }));
        charge(3000 * size * size);
        const matrix = denseMatrix(this.#space.matrix(factor));
        return Array.from({ length: matrix.size }, (_, at) => ({
          row: Math.floor(at / size),
          column: at % size,
          entry: matrix.at(at),
        })).filter(({ entry }) => !isZero(entry));
      });
      entries = entries.flatMap((slow) =>
        own.map(({ row, column, entry }) => ({
          row: slow.row * size + row,
          column: slow.column * size + column,
          entry: pairProduct(slow.entry, entry),
        })),
      );
    }
    return entries;
  }

  #symbol(factor: ModeFactor, x: Node, p: Node): Pair {
    const polynomial = factor.atoms.map((atom) => this.#atom(atom, factor, x)).reduce((a, b) => star(a, b, x));
    return pairSum(polynomial.map((part, exponent) => weighted(power(p, exponent), part)));
  }

  #atom(atom: Atom, { mode, text }: ModeFactor, x: Node): Polynomial {
    const { basis } = this.#space.modes[mode];
    if (atom.kind === "function") return [pairOf(raised(atom.base, atom.power), () => x)];
    const table = atom.kind === "table" ? this.#space.names.tables.get(atom.name) : undefined;
    if (table && "values" in table)
      return [pair(splineAt(naturalSpline(basis.points, table.values, "tables").knots, 0, x))];
    const name = atom.kind === "basis" ? atom.name : "";
    if (name === "d") return [pair(0), pair(0, 1)];
    if (name === "d2") return [pair(0), pair(0), pair(-1)];
    if (!["lower", "raise", "number"].includes(name))
      throw new Refusal(`treat ${text}, a matrix on the grid that has no classical counterpart`);
    // The points of a Gauss-Hermite grid have the variance (size - 1) length^2 / 2.
    const centre = (basis.points[0] + basis.points[basis.size - 1]) / 2;
    const squares = basis.points.reduce((sum, point) => sum + (point - centre) * (point - centre), 0);
    const length = Math.sqrt((2 * squares) / (basis.size * (basis.size - 1)));
    const q = mul(add(x, -centre), Math.SQRT1_2 / length);
    if (name === "number") return [pair(add(mul(q, q), -0.5)), pair(0), pair((length * length) / 2)];
    return [pair(q), pair(0, (name === "lower" ? length : -length) * Math.SQRT1_2)];
  }
}
