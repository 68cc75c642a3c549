// The potential along one or two modes, to draw under a density.

import { scaled, times } from "../../bindings/complex.ts";
import { scope } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { axisOf, outerProduct, sampleOnGrid } from "../model/diagonal.ts";
import { multiplyEntries, valueAt } from "../model/formula.ts";
import type { Model } from "../model/model.ts";

/**
 * [electronic state][point]: the real part of all terms that are diagonal on the grid, so the diabatic potentials.
 * Each of the other modes stays at the grid point that `through` gives for it.
 */
export function potentialCut(
  { space, hamiltonian }: Model,
  modes: readonly number[],
  through: readonly number[],
  time: number,
): number[][] {
  const sizes = modes.map((mode) => space.sizes[mode]);
  const fixed = space.modes.flatMap(({ basis }, mode) =>
    modes.includes(mode) ? [] : [new Map([[mode, [basis.points[through[mode]]]]])],
  );
  const axes = [...modes.map((mode) => axisOf(space, mode)), ...fixed];
  return scope(() => {
    const sums = space.names.states.map(() => Tensor.zeros([product(sizes)], 2));
    for (const { coefficient, factors, clock, potential, place } of hamiltonian) {
      if (factors.some((factor) => space.matrix(factor).kind !== "diagonal")) continue;
      const diagonals = new Map(factors.map((factor) => [factor.mode, space.matrix(factor).values]));
      let weight = clock ? times(coefficient, valueAt(clock, time)) : coefficient;
      for (const [mode, values] of diagonals)
        if (mode !== space.electronic && !modes.includes(mode)) weight = times(weight, values.at(through[mode]));
      scope(() => {
        const along = modes.map((mode, leg) => diagonals.get(mode) ?? Tensor.ones([sizes[leg]]));
        let values = outerProduct(along);
        if (potential) values = multiplyEntries(values, sampleOnGrid(space, potential, axes, place));
        sums.forEach((sum, state) => {
          const { re, im } = scaled(weight, diagonals.get(space.electronic ?? -1)?.at(state).re ?? 1);
          sum.add(values, re, im);
        });
      });
    }
    return sums.map((sum) => Array.from(sum.re));
  });
}
