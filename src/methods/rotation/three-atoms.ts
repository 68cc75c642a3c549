import { sineTransform } from "../../../bindings/dvr.ts";
import { pow } from "../../../bindings/elementary.ts";
import { diagonalMatrix, hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { PolysphericalSpec } from "../../model/keys/rotation.ts";
import type { Model } from "../../model/model.ts";
import { columnsOf, dot, times, toTensor, type Vector } from "../../model/molecule/geometry.ts";
import type { NormalModes } from "../../model/molecule/normal-modes.ts";
import { Surface } from "./fields.ts";
import { Polyspherical } from "./polyspherical.ts";
import type { Source } from "./settings.ts";

export const diagonal = (values: Vector): Tensor => diagonalMatrix(Tensor.from([values.length], values));
export const between = (bra: Tensor, matrix: Tensor, ket = bra): Tensor =>
  scope(() => multiply(bra, multiply(matrix, ket), "transposed"));

export class Triatomic {
  readonly system: Polyspherical;
  readonly surface: Surface;
  /** The lowest frequency over that of the angle. A stiff angle reaches further up its potential than a soft one. */
  readonly softness: number;
  /** For each coordinate, in the harmonic ground state: its spread, and the curvature of the potential along it. */
  readonly #spreads: number[];
  readonly #curvatures: number[];

  constructor(model: Model, spec: PolysphericalSpec) {
    const modes = (model.source as Source).molecule.modes as NormalModes;
    this.system = new Polyspherical(modes, spec);
    this.surface = new Surface(model);
    const { g, slopes } = this.system.linearised();
    const squares = (column: Vector, power: number): number =>
      dot(
        column.map((x) => x * x),
        modes.frequencies.map((frequency) => pow(frequency, power)),
      );
    this.#spreads = columnsOf(times(slopes, g)).map((column) => Math.sqrt(squares(column, -2) / 2));
    this.#curvatures = columnsOf(slopes).map((column) => squares(column, 1));
    this.softness = Math.min(1, (2 * Math.min(...modes.frequencies) * pow(this.#spreads[2], 2)) / g[2][2]);
  }

  /** The number of points that resolves the angle. */
  angles(resolution: number): number {
    const cosine = this.system.equilibrium[2];
    return Math.ceil((resolution * Math.sqrt(1 - cosine * cosine)) / this.#spreads[2]);
  }

  potential(points: readonly Vector[]): number[] {
    const { system, surface } = this;
    return scope(() =>
      Array.from(surface.at(system.rectilinear(system.metric(toTensor(columnsOf(points)), false))).re),
    );
  }

  /** A potential-optimised DVR of a length: its points, and the kinetic energy between them. */
  length(vector: number, count: number): { points: number[]; kinetic: Tensor } {
    const { equilibrium, vectors } = this.system;
    const [centre, spread, mass] = [equilibrium[vector], this.#spreads[vector], vectors.masses[vector]];
    const reach = 3.2 * spread * Math.sqrt(count);
    const [from, to, size] = [Math.max(0, centre - reach), centre + 1.7 * reach, 7 * count];
    const grid = Array.from({ length: size }, (_, at) => from + ((at + 1) * (to - from)) / (size + 1));
    // The cut is softened until its ground state is as wide as the molecule's.
    const softening = 1 / (4 * mass * this.#curvatures[vector] * pow(spread, 4));
    const cut = (points: Vector): Tensor =>
      diagonal(this.potential(points.map((r) => equilibrium.with(vector, r))).map((energy) => softening * energy));
    return scope(() => {
      const waves = diagonal(grid.map((_, n) => pow(((n + 1) * Math.PI) / (to - from), 2) / (2 * mass)));
      const { values, vectors: states } = hermitianEigen(between(sineTransform(size), waves).add(cut(grid)));
      const positions = hermitianEigen(between(states.slice(1, 0, count), diagonal(grid)));
      const kinetic = between(positions.vectors, diagonal(values.slice(0, count))).add(cut(positions.values), -1);
      return { points: positions.values, kinetic };
    });
  }
}
