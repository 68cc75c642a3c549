// Watches for grids that are too small, which no convergence in ranks or steps can reveal.

import type { Space } from "../model/space.ts";
import { type EdgeWeight, edgeWeight, type Wavefunction } from "../tensor/wavefunction.ts";

/** More would only bury the other warnings. */
const MOST_WARNINGS = 24;

export class EdgeWatch {
  /** `weights` are the largest so far, for each mode. */
  constructor(
    readonly space: Space,
    readonly weights: EdgeWeight[] = space.modes.map(() => ({ position: 0, momentum: 0 })),
  ) {}

  look(state: Pick<Wavefunction, "visitModes" | "visitEdges">): void {
    const { modes } = this.space;
    // Two or three functions are a spin or a chosen set of levels, not the approximation of a coordinate.
    const isWatched = (mode: number): boolean =>
      modes[mode].basis.size > 3 && modes[mode].basis.edges.functions.length > 0;
    const note = (mode: number, { position, momentum }: EdgeWeight): void => {
      const seen = this.weights[mode];
      [seen.position, seen.momentum] = [Math.max(seen.position, position), Math.max(seen.momentum, momentum)];
    };
    if (state.visitEdges) {
      state.visitEdges((mode, weight) => isWatched(mode) && note(mode, weight));
      return;
    }
    const watched = [...modes.keys()].filter(isWatched);
    state.visitModes(watched, (mode, tensor, leg) => note(mode, edgeWeight(modes[mode].basis, tensor, leg)));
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
    const all = this.space.modes.flatMap(({ name, basis }, mode) => {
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
    const more = all.splice(MOST_WARNINGS).length;
    return more > 0 ? [...all, `The grids of other modes are too small as well, in ${more} more cases.`] : all;
  }
}
