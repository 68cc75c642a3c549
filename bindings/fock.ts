// Second quantisation: lists of permanents or determinants, and operators on tensors whose legs are such lists.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { planesOf } from "./linalg.ts";
import { Block, scope } from "./memory.ts";
import { product, Tensor } from "./tensor.ts";

type Kernel<Result = void> = (...values: (number | boolean)[]) => Result;

/** The files of `assembly/fock` name the arguments. */
interface Kernels {
  listOccupations: Kernel<number>;
  matchOccupations: Kernel;
  raisingTable: Kernel;
  countingStatistics: Kernel;
  sweepHoles: Kernel;
  moveHoles: Kernel;
  holeDiagonal: Kernel;
  rowProducts: Kernel;
  foldPairs: Kernel;
}

/** Keeps the configurations whose particles together cost no more than the budget. The costs ascend from 0. */
export interface Restriction {
  costs: number[];
  budget: number;
}

export interface Shell {
  orbitals: number;
  particles: number;
  fermions: boolean;
  restriction?: Restriction;
}

function integers(values: readonly number[]): Block {
  const block = new Block(4 * values.length);
  block.integers.set(values);
  return block;
}

const capOf = ({ fermions, particles }: Shell): number => (fermions ? 1 : particles);

function list(shell: Shell, most: number, rows = 0): number {
  const { orbitals, particles, restriction } = shell;
  if (rows) charge(20 * most * orbitals * orbitals);
  return scope(() => {
    const costs = integers(restriction?.costs ?? new Array<number>(orbitals).fill(0));
    const budget = restriction?.budget ?? 0;
    return kernels<Kernels>().listOccupations(orbitals, particles, capOf(shell), costs.pointer, budget, most, rows);
  });
}

/** No restricted list is counted beyond this. */
const MOST_LISTED = 1 << 25;

export function countConfigurations(shell: Shell): number {
  const { orbitals, particles, fermions, restriction } = shell;
  if (particles < 0 || (fermions && particles > orbitals)) return 0;
  if (restriction) return list(shell, MOST_LISTED);
  const places = fermions ? orbitals : particles + orbitals - 1;
  let count = 1;
  for (let k = 1; k <= Math.min(particles, places - particles) && count < Infinity; k++)
    count = (count * (places - k + 1)) / k;
  return Math.round(count);
}

/** The rows of occupation numbers, in the order of a leg. */
function occupationsOf(shell: Shell): { block: Block; count: number } {
  const count = countConfigurations(shell);
  const block = new Block(4 * count * shell.orbitals);
  list(shell, count, block.pointer);
  return { block, count };
}

/** The creators that lead to the configurations of a shell from those with one particle less. It is kept. */
export class Raising {
  readonly orbitals: number;
  /** The numbers of configurations before and after. */
  readonly holes: number;
  readonly size: number;
  readonly indices: Block;
  readonly factors: Block;

  constructor(readonly shell: Shell) {
    const lower = { ...shell, particles: shell.particles - 1 };
    this.orbitals = shell.orbitals;
    this.holes = countConfigurations(lower);
    this.size = countConfigurations(shell);
    this.indices = new Block(4 * this.holes * shell.orbitals).keep();
    this.factors = new Block(8 * this.holes * shell.orbitals).keep();
    scope(() => {
      const [from, to] = [lower, shell].map(occupationsOf);
      kernels<Kernels>().raisingTable(
        from.block.pointer,
        from.count,
        to.block.pointer,
        to.count,
        shell.orbitals,
        shell.fermions,
        this.indices.pointer,
        this.factors.pointer,
      );
    });
  }

  free(): void {
    this.indices.free();
    this.factors.free();
  }
}

/** Which particles an operator takes: one, or two from ascending legs, or two from one leg (N - 2 to N - 1, then to N). */
type Taken = readonly (readonly [leg: number, raising: Raising])[];

/** The hole functions b_q C or b_l b_q C of tensors of one shape. */
export class Holes {
  readonly channels: number;
  /** Of each hole function. */
  readonly shape: number[];
  readonly #exchange: number;
  readonly #taken: Taken;
  readonly #sizes: number[];

  constructor(
    readonly whole: readonly number[],
    taken: Taken,
  ) {
    const [[leg, first], [last, second] = [leg, undefined]] = taken;
    const { orbitals } = first;
    const apart = last > leg ? second : undefined;
    const exchange = !second || apart ? 0 : first.shell.fermions ? -1 : 1;
    const across = second?.orbitals ?? 1;
    this.channels = exchange ? (orbitals * (orbitals + exchange)) / 2 : orbitals * across;
    this.shape = whole.map((size, at) => (at === leg ? first.holes : apart && at === last ? apart.holes : size));
    this.#exchange = exchange;
    this.#taken = taken;
    this.#sizes = [
      ...[product(whole.slice(0, leg)), whole[leg], first.holes, product(whole.slice(leg + 1, last))],
      ...[apart?.size ?? 1, apart?.holes ?? 1, product(whole.slice(last + 1))],
      ...[orbitals, across, exchange, this.channels],
    ];
  }

  /** The record of `assembly/fock/holes.ts`, for the scope that is open. */
  #map(...tensors: (Tensor | undefined)[]): number {
    if (tensors.some((tensor) => tensor && tensor.size !== product(this.whole)))
      throw new RangeError(`The holes of ${this.whole.join(" x ")} meet a tensor of another size.`);
    const tables = this.#taken.flatMap(([, { indices, factors }]) => [indices.pointer, factors.pointer]);
    return integers([...this.#sizes, ...tables, 0, 0]).pointer;
  }

  /**
   * With `action`, adds sum A_p^+ matrix[p, p'] A_p' ket to its image. With `bra`, returns <A_p bra|A_p' ket>.
   * The ket's arithmetic is used for all.
   */
  sweep(ket: Tensor, action: { matrix: Tensor; image: Tensor } | undefined, bra?: Tensor): Tensor {
    const { planes } = ket;
    charge(4 * planes * planes * product(this.shape) * this.channels * (this.channels + 8));
    const density = Tensor.zeros(bra ? [this.channels, this.channels] : [0], planes);
    scope(() => {
      kernels<Kernels>().sweepHoles(
        this.#map(ket, bra, action?.image),
        planes,
        ket.pointer,
        action?.matrix.withPlanes(planes).pointer ?? 0,
        action?.image.pointer ?? 0,
        bra?.withPlanes(planes).pointer ?? 0,
        density.pointer,
      );
    });
    return density;
  }

  /** sum_p weights[p] A_p x needs them all, as rows. */
  functions(x: Tensor): Tensor {
    const holes = Tensor.empty([this.channels, product(this.shape)], x.planes);
    scope(() => kernels<Kernels>().moveHoles(this.#map(x), x.planes, x.pointer, holes.pointer, false));
    return holes;
  }

  /** sum_p A_p^+ holes[p] */
  filled(holes: Tensor): Tensor {
    const x = Tensor.zeros(this.whole, holes.planes);
    scope(() => kernels<Kernels>().moveHoles(this.#map(), x.planes, x.pointer, holes.pointer, true));
    return x;
  }

  /** Adds the operator's diagonal to a real tensor. */
  addDiagonal(matrix: Tensor, diagonal: Tensor): void {
    scope(() => kernels<Kernels>().holeDiagonal(this.#map(diagonal), matrix.pointer, diagonal.pointer));
  }

  #fold(full: Tensor, paired: Tensor, backward: boolean): void {
    const [first, second] = this.#taken.map(([, { orbitals }]) => orbitals);
    const { planes, pointer } = full;
    kernels<Kernels>().foldPairs(
      first,
      second,
      this.#exchange,
      this.channels,
      planes,
      pointer,
      paired.pointer,
      backward,
    );
  }

  /** The matrix of a pair force whose integrals are [k q, s l]. Within one species, each pair counts once. */
  folded(integrals: Tensor): Tensor {
    const matrix = Tensor.zeros([this.channels, this.channels], integrals.planes);
    this.#fold(integrals, matrix, false);
    return this.#exchange ? matrix.scale(0.5) : matrix;
  }

  /** <b+_k b+_s b_l b_q> as [k q, s l], from the density that `sweep` gives. */
  unfolded(density: Tensor): Tensor {
    const full = Tensor.zeros(
      this.#taken.map(([, { orbitals }]) => orbitals * orbitals),
      density.planes,
    );
    this.#fold(full, density, true);
    return full;
  }
}

/** The same amplitudes on a leg with more orbitals or another restriction, or from a single row of occupations. */
export function embedded(x: Tensor, leg: number, from: Shell | readonly number[], to: Shell): Tensor {
  const y = Tensor.zeros(x.shape.with(leg, countConfigurations(to)), x.planes);
  scope(() => {
    const [rows, width] =
      "orbitals" in from ? [occupationsOf(from).block, from.orbitals] : [integers(from), from.length];
    const { outer, inner } = x.around(leg);
    kernels<Kernels>().matchOccupations(
      rows.pointer,
      x.shape[leg],
      width,
      occupationsOf(to).block.pointer,
      y.shape[leg],
      to.orbitals,
      x.planes * outer,
      inner,
      x.pointer,
      y.pointer,
    );
  });
  return y;
}

/** The probability of each count from 0, if a particle in orbital j is counted with `chances[j]`. */
export function countDistribution(shell: Shell, weights: readonly number[], chances: readonly number[]): number[] {
  charge(20 * weights.length * shell.particles);
  return scope(() => {
    const sum = Tensor.zeros([shell.particles + 1], 1);
    const [first, second] = [weights, chances].map((values) => Tensor.from([values.length], values).pointer);
    const rows = occupationsOf(shell).block.pointer;
    const { orbitals, particles } = shell;
    kernels<Kernels>().countingStatistics(rows, orbitals, capOf(shell), first, second, 0, 0, particles, sum.pointer);
    return Array.from(sum.re);
  });
}

function products(a: Tensor, b: Tensor, summed: boolean, conjugated: boolean): Tensor {
  const [inner, points] = b.shape;
  const outer = a.size / (points * (summed ? inner : 1));
  const result = Tensor.empty([summed ? outer : outer * inner, points], planesOf(a, b));
  kernels<Kernels>().rowProducts(
    outer,
    inner,
    points,
    summed,
    a.pointer,
    a.planes,
    conjugated,
    b.pointer,
    b.planes,
    result.pointer,
  );
  return result;
}

/** result[i j, x] = a[i, x] b[j, x], with `a` conjugated if so asked. */
export const rowProducts = (a: Tensor, b: Tensor, conjugated = false): Tensor => products(a, b, false, conjugated);

/** result[i, x] = sum_j fields[i j, x] rows[j, x] */
export const applyFields = (fields: Tensor, rows: Tensor): Tensor => products(fields, rows, true, false);
