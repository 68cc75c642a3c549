// A few rounds of the self-consistent field: each mode's levels in the field of the others' ground states.

import { type Complex, ONE, plus, times, ZERO } from "../../../bindings/complex.ts";
import { diagonalMatrix, hermitianEigen, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Factor } from "../../../bindings/plan.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sumOnGrid } from "../../model/diagonal.ts";
import { variablesOf } from "../../model/formula.ts";
import { applyFactor, denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import { groundOf, type LegLevels } from "./separable.ts";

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

export interface FieldTerm {
  coefficient: Complex;
  /** By leg. */
  factors: ReadonlyMap<number, Factor>;
  surface?: Surface;
}

/** By leg, from a guess for each leg's ground state. */
export function selfConsistentLevels(
  terms: readonly FieldTerm[],
  guesses: readonly Tensor[],
  real: boolean,
): LegLevels[] {
  return scope(() => {
    const functions = guesses.map((guess) =>
      guess
        .copy()
        .scale(1 / guess.norm())
        .reshape(guess.size, 1),
    );
    const means = guesses.map(() => new Map<Factor, Complex>());
    const meanOf = ([leg, factor]: readonly [number, Factor]): Complex => {
      const mean = means[leg].get(factor) ?? functions[leg].overlap(applyFactor(factor, functions[leg]));
      means[leg].set(factor, mean);
      return mean;
    };
    const fieldOn = (leg: number): LegLevels => {
      const { size } = guesses[leg];
      const dense = size <= MOST_DENSE_POINTS;
      const field = Tensor.zeros(dense ? [size, size] : [size], 2);
      const weights = new Map<Factor, Complex>();
      for (const { coefficient, factors, surface } of terms) {
        const own = factors.get(leg);
        if (!own && !surface?.modes.includes(leg)) continue;
        const average = surface && scope(() => averaged(surface, functions, leg));
        const weight = [...factors]
          .filter(([other]) => other !== leg)
          .map(meanOf)
          .reduce(times, own && average ? times(coefficient, average.at(0)) : coefficient);
        if (own) weights.set(own, plus(weights.get(own) ?? ZERO, weight));
        else if (average) field.add(dense ? diagonalMatrix(average) : average, weight.re, weight.im);
      }
      for (const [factor, { re, im }] of weights)
        scope(() => field.add(dense ? denseMatrix(factor) : diagonalOf(factor, size), re, im));
      return dense ? hermitianEigen(field.withPlanes(real ? 1 : 2)) : { values: Array.from(field.re) };
    };
    const levels: LegLevels[] = [];
    for (let round = 0; round < (guesses.length > 1 ? ROUNDS : 1); round++) {
      for (const leg of guesses.keys()) {
        levels[leg]?.vectors?.free();
        levels[leg] = scope(() => fieldOn(leg));
        if (levels[leg].vectors) functions[leg] = groundOf(levels[leg]);
        means[leg].clear();
      }
    }
    return levels;
  });
}

/** By mode. */
export function meanFieldLevels({ space, hamiltonian, start, real }: Model): LegLevels[] {
  return scope(() => {
    const terms = hamiltonian.map(({ coefficient, factors, potential, place }): FieldTerm => {
      const term = { coefficient, factors: new Map(factors.map((factor) => [factor.mode, space.matrix(factor)])) };
      if (!potential) return term;
      const modes = [...variablesOf(potential)];
      const values = sumOnGrid(space, modes, [{ coefficient: ONE, diagonals: new Map(), potential, place }]);
      return { ...term, surface: { modes, values } };
    });
    return selfConsistentLevels(terms, start[0].functions, real);
  });
}
