// J = 0 states in pruned harmonic products, with H applied without a matrix (Leforestier et al., J. Chem. Phys. 114,
// 2099 (2001)). The harmonic part is diagonal, and the rest is integrated on a pruned grid. Where the grid ends, the
// Hamiltonian is therefore harmonic; and since a quadrature is no exact integral, the levels are no strict upper bounds.

import { Configurations } from "../../../bindings/configurations.ts";
import { mapBinary } from "../../../bindings/elementary.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { type PrunedTransform, WIDTH, weighted } from "../../../bindings/pruned.ts";
import { countMonomials } from "../../../bindings/series.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { AXES, dot } from "../../model/molecule/geometry.ts";
import { PAIRS } from "../../model/molecule/watson.ts";
import type { Level } from "../../model/result.ts";
import type { Pieces } from "../eigen/solver.ts";
import type { Eigenstates } from "../vibrations/eigenstates.ts";
import { configurationLabel, leadingRows, mixtureLabel } from "../vibrations/labels.ts";
import { freeFactors, modalFactor, remembering } from "../vibrations/modal-operator.ts";
import { couplingsOf } from "../vibrations/moves.ts";
import { type Coordinates, type Fields, sampleFields } from "./fields.ts";
import type { Vibrations } from "./hamiltonian.ts";
import { lowestOfOperator, problemBytes, within } from "./lowest.ts";
import { countPoints, Grid, type Limits, type Products, productsWithin, topsOf, widened } from "./pruned.ts";
import type { Route } from "./search.ts";
import { readRotation } from "./settings.ts";

/** Without limits, the basis has up to this many quanta, and a grid of up to this many points. */
const USUAL = { quanta: 16, points: 6e5 };
const MOST = { quanta: 120, products: 1e6 };
/** In hartree. */
const ACCURACY = 1e-10;

function readLimits({ job, space: { names } }: Model, frequencies: readonly number[]): Limits {
  const { quanta, energy } = job.pruned ?? {};
  const limits = {
    frequencies,
    quanta: quanta === undefined ? Infinity : names.whole(quanta, "pruned.quanta", 1),
    energy: energy === undefined ? Infinity : names.positive(energy, "pruned.energy", ["energy"]),
  };
  if (quanta === undefined && energy === undefined) {
    limits.quanta = USUAL.quanta;
    while (limits.quanta > 3 && countPoints(limits) > USUAL.points) limits.quanta--;
  }
  if (Math.max(...topsOf(limits)) > MOST.quanta)
    throw new InputError(`A mode can have up to ${MOST.quanta} quanta.`, "pruned");
  return limits;
}

/** It keeps its tensors until `free`. */
export class PrunedHamiltonian {
  readonly products: Products;
  /** The harmonic energies. */
  readonly diagonal: number[];
  readonly #inner: PrunedTransform;
  readonly #outer: PrunedTransform;
  /** Each derivative from the basis to a wider one, which holds its image, and back. */
  readonly #derivatives: { out: Sparse; back: Sparse }[];

  constructor(
    readonly coordinates: Coordinates,
    limits: Limits,
    grid: Grid,
    readonly fields: Fields,
  ) {
    const { frequencies } = limits;
    const wide = widened(limits, coordinates.reach);
    const both = [limits, wide].map((each) => productsWithin(each) as Products);
    const [inner, outer] = both.map(
      ({ rows }) => new Configurations(frequencies.length, Uint16Array.from(rows.flatMap(({ numbers }) => numbers))),
    );
    const sizes = topsOf(wide).map((top) => top + 1);
    const [q, d] = [1, -1].map((sign) =>
      remembering((mode: number) => {
        const matrix = Tensor.zeros([sizes[mode], sizes[mode]], 1);
        for (let n = 1; n < sizes[mode]; n++) matrix.re[(n - 1) * sizes[mode] + n] = Math.sqrt(n / 2);
        return modalFactor(mode, matrix.add(matrix.transpose(), sign));
      }),
    );
    const operators = coordinates.derivatives.map((terms) =>
      terms.map(({ coefficient, by, times }) => ({
        coefficient,
        factors: [d(by), ...(times === undefined ? [] : [q(times)])].sort((a, b) => a.mode - b.mode),
      })),
    );
    this.#derivatives = operators.map((operator) => {
      const couplings = couplingsOf(
        operator,
        sizes.map((size) => new Array<number>(size).fill(0)),
      );
      const pair = {
        out: Sparse.between(couplings, outer, inner).keep(),
        back: Sparse.between(couplings, inner, outer).keep(),
      };
      couplings.free();
      return pair;
    });
    freeFactors(operators.flat());
    for (const set of [inner, outer]) set.free();
    [this.#inner, this.#outer] = both.map((products) => grid.transform(products));
    this.products = both[0];
    const ground = fields.floor + frequencies.reduce((sum, frequency) => sum + frequency / 2, 0);
    this.diagonal = both[0].rows.map(({ energy }) => ground + energy);
  }

  #slopes(block: Tensor, count: number): Tensor[] {
    return this.#derivatives.slice(0, count).map(({ out }) => scope(() => this.#outer.toGrid(out.times(block))));
  }

  /** H times columns. */
  apply = (columns: Tensor): Tensor =>
    scope(() => {
      const { potential, metric } = this.fields;
      const [size, count] = columns.shape;
      const harmonic = Tensor.from(
        [size, WIDTH],
        this.diagonal.flatMap((energy) => new Array<number>(WIDTH).fill(energy)),
      );
      const images = Array.from({ length: Math.ceil(count / WIDTH) }, (_, index) =>
        scope(() => {
          const block = columns.slice(1, index * WIDTH, WIDTH);
          const image = scope(() => this.#inner.toBasis(weighted([potential], [this.#inner.toGrid(block)])));
          const slopes = this.#slopes(block, metric.length);
          metric.forEach((row, n) => {
            scope(() => image.add(this.#derivatives[n].back.times(this.#outer.toBasis(weighted(row, slopes))), -0.5));
          });
          return image.add(mapBinary("*", harmonic, block));
        }),
      );
      return Tensor.join(1, images).slice(1, 0, count);
    });

  /** The matrices of `Vibrations`, between the columns. */
  *matrices(vectors: Tensor): Pieces<Omit<Vibrations, "levels" | "warnings">> {
    const { gamma, coupling, positions, dipole } = this.fields;
    const count = vectors.shape[1];
    const plain = [...gamma, ...positions, ...dipole];
    const parts: Tensor[][] = [...plain, ...AXES].map(() => []);
    for (let first = 0; first < count; first += WIDTH) {
      scope(() => {
        const block = vectors.slice(1, first, WIDTH);
        const add = (index: number, values: () => Tensor): void =>
          scope(() => void parts[index].push(multiply(vectors, this.#inner.toBasis(values()), "transposed").keep()));
        scope(() => {
          const values = this.#inner.toGrid(block);
          for (const [index, field] of plain.entries()) add(index, () => weighted([field.rest], [values]));
        });
        const slopes = this.#slopes(block, this.#derivatives.length);
        for (const a of AXES) add(plain.length + a, () => weighted(coupling[a], slopes));
      });
      yield first / count;
    }
    const all = parts.map((columns, index) =>
      scope(() => {
        const matrix = Tensor.join(1, columns).slice(1, 0, count);
        for (const part of columns) part.free();
        // K = -(d C + C d) / 2, and d is antisymmetric.
        if (index >= plain.length) return matrix.transpose().add(matrix, -1).scale(0.5);
        return matrix.add(Tensor.identity(count), plain[index].centre);
      }).keep(),
    );
    const [mu, coordinates, moments] = [PAIRS, positions, dipole].map(({ length }) => all.splice(0, length));
    return { mu, coordinates, dipole: moments, coriolis: all };
  }

  free(): void {
    for (const used of [this.#inner, this.#outer, ...this.#derivatives.flatMap(({ out, back }) => [out, back])])
      used.free();
  }
}

/** A level's error is what the two outermost shells of the basis have lowered it by. */
function levelsOf(
  model: Model,
  hamiltonian: PrunedHamiltonian,
  limits: Limits,
  { values, errors, vectors }: Eigenstates,
): Level[] {
  const { rows } = hamiltonian.products;
  const core = widened(limits, -2);
  const leaders = leadingRows(vectors.re, values.length);
  return values.map((energy, state) => {
    const rises = rows.map((row, at) =>
      row.quanta > core.quanta || row.energy > core.energy
        ? Math.max(row.energy / 2, hamiltonian.diagonal[at] - energy)
        : 0,
    );
    const [first, second] = leaders[state].map(({ row, weight }) => ({
      label: configurationLabel(model.space, rows[row].numbers),
      weight,
    }));
    const error =
      errors[state] +
      dot(
        rises,
        scope(() => vectors.slice(1, state, 1).weights(0)),
      );
    return { energy, label: mixtureLabel(first, second), J: 0, error };
  });
}

export function quadratureRoute(model: Model, coordinates: Coordinates): Route {
  const first = readLimits(model, coordinates.frequencies);
  const limitsAt = (rung: number): Limits => widened(first, 2 * rung);
  const modes = first.frequencies.length;
  const capacity = (rung: number): number =>
    first.energy === Infinity
      ? countMonomials(modes, limitsAt(rung).quanta)
      : (productsWithin(limitsAt(rung), MOST.products)?.rows.length ?? Infinity);
  const { J, lines } = readRotation(model);
  return {
    describe: (rung) => `${coordinates.description} The basis has ${capacity(rung)} harmonic products.`,
    capacity,
    bytes(count, rung) {
      const { length } = coordinates.derivatives;
      const arrays = J.to > 0 || lines ? (WIDTH + 3) * length + modes + 9 : WIDTH * coordinates.varying;
      const perPoint = arrays + modes + coordinates.varying * coordinates.varying + 6 * WIDTH;
      return 8 * perPoint * countPoints(limitsAt(rung)) + problemBytes(capacity(rung), count);
    },
    *solve(count, rung, rotates): Pieces<Vibrations> {
      const limits = limitsAt(rung);
      const grid = new Grid(limits);
      const fields = yield* within(
        0,
        0.05,
        sampleFields(model, coordinates, grid, { rotates, dipole: lines !== undefined }),
      );
      const hamiltonian = new PrunedHamiltonian(coordinates, limits, grid, fields);
      const { apply, diagonal } = hamiltonian;
      const problem = { apply, diagonal, count, tolerance: ACCURACY, floor: 0.3 * Math.min(...limits.frequencies) };
      const states = yield* within(0.05, rotates ? 0.8 : 1, lowestOfOperator(problem));
      const levels = levelsOf(model, hamiltonian, limits, states);
      const matrices = rotates
        ? yield* within(0.8, 1, hamiltonian.matrices(states.vectors))
        : { mu: [], coriolis: [], coordinates: [], dipole: [] };
      for (const used of [hamiltonian, fields, states.vectors]) used.free();
      return { levels, ...matrices, warnings: fields.warnings };
    },
  };
}
