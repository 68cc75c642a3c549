// What the reduced densities of modes and bonds show: natural populations, moments and grid populations.

import { hermitianEigenvalues, multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import type { Tensor } from "../../bindings/tensor.ts";
import type { Basis } from "../model/basis.ts";
import { sum } from "../model/lists.ts";
import { applyFactor } from "../model/matrices.ts";
import type { Diagnostics, Moments } from "../model/result.ts";
import type { Space } from "../model/space.ts";
import { fromRoot, type Network, visitCentres } from "../tensor/network.ts";
import type { Tape } from "./probe.ts";

interface Wanted {
  /** The natural populations of modes, and of bonds. */
  modes?: boolean;
  bonds?: boolean;
  moments?: boolean;
  grids?: boolean;
}

type Bond = Omit<Diagnostics["bonds"][number], "values">;

/** A state with less population has no moments: they would be those of rounding noise. */
const EMPTY = 1e-14;

/** The squared singular values, descending. */
function populationsOf(matrix: Tensor): number[] {
  const wide = matrix.shape[0] < matrix.shape[1];
  return hermitianEigenvalues(
    multiply(matrix, matrix, wide ? "plain" : "adjoint", wide ? "adjoint" : "plain"),
  ).reverse();
}

/** What labels each basis function, in the order of `toFunctions`. */
function conjugateOf(basis: Basis): { kind: Moments["kind"]; values: number[] } {
  const { size, points } = basis;
  if (basis.kind === "fourier") {
    const unit = (2 * Math.PI) / (size * (points[1] - points[0]));
    return { kind: "p", values: points.map((_, j) => unit * (2 * j <= size ? j : j - size)) };
  }
  return scope(() => {
    const square = basis.kind === "legendre" ? basis.operator("j2") : undefined;
    if (!square) return { kind: "n", values: points.map((_, index) => index) };
    const j = (column: Tensor): number => Math.sqrt(0.25 + column.overlap(applyFactor(square, column)).re) - 0.5;
    return { kind: "j", values: points.map((_, index) => scope(() => j(basis.basisFunction(index).reshape(size, 1)))) };
  });
}

const powerSums = (weights: readonly number[], values: readonly number[], centre: number): number[] => [
  sum(weights.map((weight, index) => weight * (values[index] - centre))),
  sum(weights.map((weight, index) => weight * (values[index] - centre) * (values[index] - centre))),
];

/** Of the whole wave function, or of one electronic state. */
export class Reduced {
  readonly #space: Space;
  readonly #tape: Tape;
  readonly #wanted: Wanted;
  readonly #state: { state?: number };
  readonly #key: string;
  readonly #nuclear: number[];
  readonly #conjugates = new Map<Basis, ReturnType<typeof conjugateOf>>();
  /** Moments are summed about the first mean position, so that a narrow packet far from 0 keeps its digits. */
  readonly #centres: number[] = [];
  #bonds: Bond[] | undefined;

  constructor(space: Space, tape: Tape, wanted: Wanted, name: string, state?: number) {
    this.#space = space;
    this.#tape = tape;
    this.#wanted = wanted;
    this.#state = state === undefined ? {} : { state };
    this.#key = `${name} ${state}`;
    this.#nuclear = space.modes.flatMap((_, mode) => (mode === space.electronic ? [] : mode));
    for (const { basis } of wanted.moments ? space.modes : [])
      if (!this.#conjugates.has(basis)) this.#conjugates.set(basis, conjugateOf(basis));
  }

  sample(network: Network): void {
    const { modes, bonds, moments, grids } = this.#wanted;
    const add = (what: string, index: number, row: number[]): void =>
      this.#tape.add(`${this.#key} ${what} ${index}`, row);
    this.#bonds ??= this.#describeBonds(network);
    visitCentres(network, ({ site }, { legs, tensor }, above) => {
      if (bonds && above) add("bond", site, populationsOf(above));
      legs.forEach((mode, leg) => {
        if (mode < 0 || mode === this.#space.electronic) return;
        if (modes)
          add(
            "mode",
            mode,
            scope(() => populationsOf(tensor.unfold(leg))),
          );
        if (!moments && !grids) return;
        const { basis } = this.#space.modes[mode];
        const [points, functions] = [tensor.weights(leg), scope(() => basis.toFunctions(tensor, leg).weights(leg))];
        if (grids) add("grid", mode, [...points, ...functions]);
        if (!moments) return;
        const [total, labels] = [sum(points), this.#conjugates.get(basis)?.values ?? []];
        this.#centres[mode] ??=
          total > EMPTY ? powerSums(points, basis.points, 0)[0] / total : basis.points[basis.size >> 1];
        add("moments", mode, [
          total,
          ...powerSums(points, basis.points, this.#centres[mode]),
          ...powerSums(functions, labels, 0),
        ]);
      });
    });
  }

  #describeBonds(network: Network): Bond[] {
    const links = fromRoot(network);
    const below = network.map(({ legs }) => legs.filter((label) => label >= 0));
    const layers = [0];
    for (const { site, up } of links) if (up) layers[site] = layers[up.site] + 1;
    for (const { site, up } of links.toReversed()) if (up) below[up.site].unshift(...below[site]);
    return links.flatMap(({ site, up }) =>
      up
        ? {
            child: site,
            node: up.site,
            layer: layers[up.site],
            modes: below[site].map((mode) => this.#space.modes[mode].name),
            ...this.#state,
          }
        : [],
    );
  }

  #populations(key: string, what?: string): number[][] {
    return this.#tape.read(`${this.#key} ${key}`, what).map((row) => row.map((value) => Math.max(0, value)));
  }

  /** Without the columns that stay empty. */
  modes(what?: string): { modes: string[]; values: number[][] }[] {
    return this.#nuclear.map((mode) => {
      const rows = this.#populations(`mode ${mode}`, what);
      const count = rows.reduce((most, row) => Math.max(most, row.findLastIndex((value) => value > EMPTY) + 1), 1);
      return { modes: [this.#space.modes[mode].name], values: rows.map((row) => row.slice(0, count)) };
    });
  }

  bonds(what?: string): Diagnostics["bonds"] {
    return (this.#bonds ?? []).map((bond) => ({
      ...bond,
      values: this.#populations(`bond ${bond.child}`, what),
    }));
  }

  grids(): NonNullable<Diagnostics["grids"]> {
    return this.#nuclear.map((mode) => {
      const { name, basis } = this.#space.modes[mode];
      return { mode: name, points: [...basis.points], values: this.#populations(`grid ${mode}`), ...this.#state };
    });
  }

  moments(): Moments[] {
    return this.#nuclear.map((mode) => {
      const { name, basis } = this.#space.modes[mode];
      const rows = this.#tape.read(`${this.#key} moments ${mode}`);
      const means = (column: number, centre: number): number[] =>
        rows.map((row) => (row[0] > EMPTY ? centre + row[column] / row[0] : 0));
      const spreads = (column: number): number[] =>
        rows.map((row) =>
          row[0] > EMPTY ? Math.sqrt(Math.max(0, row[column + 1] * row[0] - row[column] * row[column])) / row[0] : 0,
        );
      return {
        mode: name,
        ...this.#state,
        position: means(1, this.#centres[mode]),
        positionSpread: spreads(1),
        kind: this.#conjugates.get(basis)?.kind ?? "n",
        conjugate: means(3, 0),
        conjugateSpread: spreads(3),
      };
    });
  }
}
