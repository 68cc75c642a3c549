// Watches for grids that are too small, which no convergence in ranks or steps can reveal.

import type { Space } from "../model/space.ts";
import type { Wavefunction } from "../tensor/wavefunction.ts";

export interface EdgeWeight {
  /** On the outermost grid points. */
  position: number;
  /** In the highest basis functions. */
  momentum: number;
}

export class EdgeWatch {
  /** `weights` are the largest so far, for each mode. */
  constructor(
    readonly space: Space,
    readonly weights: EdgeWeight[] = space.modes.map(() => ({ position: 0, momentum: 0 })),
  ) {}

  look(state: Pick<Wavefunction, "visitModes">): void {
    const { modes } = this.space;
    // Two or three functions are a spin or a chosen set of levels, not the approximation of a coordinate.
    const watched = modes.flatMap(({ basis }, mode) =>
      basis.size > 3 && basis.edges.functions.length > 0 ? mode : [],
    );
    state.visitModes(watched, (mode, tensor, leg) => {
      const { basis } = modes[mode];
      const on = (indices: readonly number[], weights: number[]): number =>
        indices.reduce((sum, index) => sum + weights[index], 0);
      const seen = this.weights[mode];
      if (basis.edges.points.length > 0)
        seen.position = Math.max(seen.position, on(basis.edges.points, tensor.weights(leg)));
      seen.momentum = Math.max(seen.momentum, on(basis.edges.functions, basis.toFunctions(tensor, leg).weights(leg)));
    });
  }

  /** More points for each of the named modes whose highest functions carry more than `most`. */
  enlargements(names: ReadonlySet<string>, most: number): Map<string, number> {
    const sizes = new Map<string, number>();
    const tight = this.space.modes
      .flatMap(({ name }, mode) => (names.has(name) ? this.weights[mode].momentum : []))
      .some((weight) => weight > most);
    this.space.modes.forEach(({ name, basis }, mode) => {
      const weight = this.weights[mode].momentum;
      // Once the run must be repeated anyway, modes that are near the limit grow too.
      if (tight && names.has(name) && weight > most / 4)
        sizes.set(name, 4 * Math.ceil((basis.size * (weight > 100 * most ? 2 : 1.35)) / 4));
    });
    return sizes;
  }

  warnings(least: number): string[] {
    return this.space.modes.flatMap(({ name, basis }, mode) => {
      const { position, momentum } = this.weights[mode];
      const start = `The grid of mode ${name} is too small`;
      const equidistant = basis.kind === "sine" || basis.kind === "fourier";
      return [
        position > least &&
          `${start} in position: its outer points carry a weight of up to ${position.toPrecision(2)}. Widen it, or add an absorber.`,
        momentum > least &&
          (equidistant
            ? `${start} in momentum: its shortest waves carry a weight of up to ${momentum.toPrecision(2)}. Put its points closer together.`
            : `${start}: the highest of its ${basis.size} functions carry a weight of up to ${momentum.toPrecision(2)}. Give it more points.`),
      ].filter((warning) => warning !== false);
    });
  }
}
