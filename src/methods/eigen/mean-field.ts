// A few rounds of the self-consistent field: each mode's levels in the field of the others' ground states.

import { type Complex, ONE, times } from "../../../bindings/complex.ts";
import { diagonalMatrix, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Factor } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sumOnGrid } from "../../model/diagonal.ts";
import { variablesOf } from "../../model/formula.ts";
import { applyFactor, denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor } from "../../model/operator.ts";
import { groundOf, type LegLevels, legLevels } from "./separable.ts";

const ROUNDS = 3;
/** Beyond this, diagonalising a mode would take longer than it saves. */
const MOST_DENSE_POINTS = 1100;

interface Surface {
  modes: number[];
  values: Tensor;
}

/** The surface averaged over all of its modes but `open`. */
function averaged({ modes, values }: Surface, functions: readonly Tensor[], open: number): Tensor {
  return modes.reduce((rest, mode, leg) => {
    if (mode === open) return rest;
    const density = functions[mode].weights(0);
    return multiplyLeg(Tensor.from([1, density.length], density), rest, leg);
  }, values);
}

function diagonalOf({ kind, values }: Factor, size: number): Tensor {
  if (kind === "diagonal") return values;
  const mean = kind === "fourier" ? values.re.reduce((sum, value) => sum + value) / size : 0;
  return Tensor.from(
    [size],
    Array.from({ length: size }, (_, index) => (kind === "fourier" ? mean : values.at(index * (size + 1)).re)),
  );
}

/** By mode. */
export function meanFieldLevels({ space, hamiltonian, start, real }: Model): LegLevels[] {
  return scope(() => {
    const surfaces = hamiltonian.map(({ potential, place }): Surface | undefined => {
      if (!potential) return undefined;
      const modes = [...variablesOf(potential)];
      return { modes, values: sumOnGrid(space, modes, [{ coefficient: ONE, diagonals: new Map(), potential, place }]) };
    });
    const functions = start[0].functions.map((values) =>
      values
        .copy()
        .scale(1 / values.norm())
        .reshape(values.size, 1),
    );
    const fieldOn = (mode: number): LegLevels => {
      const { size } = space.modes[mode].basis;
      const dense = size <= MOST_DENSE_POINTS;
      const field = Tensor.zeros(dense ? [size, size] : [size], 2);
      const means = new Map<ModeFactor, Complex>();
      const meanOf = (factor: ModeFactor): Complex => {
        const column = functions[factor.mode];
        const mean = means.get(factor) ?? column.overlap(applyFactor(space.matrix(factor), column));
        means.set(factor, mean);
        return mean;
      };
      hamiltonian.forEach(({ coefficient, factors }, index) => {
        const [own, surface] = [factors.find((factor) => factor.mode === mode), surfaces[index]];
        if (!own && !surface?.modes.includes(mode)) return;
        scope(() => {
          const average = surface && averaged(surface, functions, mode);
          const { re, im } = factors
            .filter((factor) => factor !== own)
            .map(meanOf)
            .reduce(times, own && average ? times(coefficient, average.at(0)) : coefficient);
          if (own) field.add(dense ? denseMatrix(space.matrix(own)) : diagonalOf(space.matrix(own), size), re, im);
          else if (average) field.add(dense ? diagonalMatrix(average) : average, re, im);
        });
      });
      return dense ? legLevels(field.withPlanes(real ? 1 : 2)) : { values: Array.from(field.re) };
    };
    const levels: LegLevels[] = [];
    for (let round = 0; round < (space.modes.length > 1 ? ROUNDS : 1); round++) {
      for (const mode of space.modes.keys()) {
        levels[mode]?.vectors?.free();
        levels[mode] = scope(() => fieldOn(mode));
        if (levels[mode].vectors) functions[mode] = groundOf(levels[mode]);
      }
    }
    return levels;
  });
}
