// A piece of a potential as terms, by way of cross approximation.

import { type Complex, complex, ONE } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { hasRealConstants, multiplyEntries } from "../../model/formula.ts";
import type { FitReport } from "../../model/keys/fit.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor, Term } from "../../model/operator.ts";
import { boxOf, focusOf } from "../train/potential.ts";
import type { Accuracy } from "../train/round.ts";
import { entries, outer, type Points } from "../train/train.ts";
import type { Piece } from "./pieces.ts";
import type { FitSettings } from "./settings.ts";
import { type SparseFit, sparseFit } from "./sparse.ts";

interface CrossedPiece {
  terms: Term[];
  report: FitReport;
}

function termsOf(
  { space }: Model,
  piece: Piece,
  modes: readonly number[],
  { natural, levels, contracted, largest, rms, evaluations }: SparseFit,
  coefficient: Complex,
  { weights }: FitSettings,
): CrossedPiece {
  const factorOf = (site: number, rows: Tensor, row: number): ModeFactor => {
    const [size, weight] = [rows.shape[1], weights.get(modes[site])];
    const values = Array.from(rows.re.subarray(row * size, (row + 1) * size), (x, at) => x / (weight?.[at] ?? 1));
    return space.tabulated(modes[site], values, piece.place);
  };
  const made = levels.map(() => new Map<number, ModeFactor>());
  const terms = Array.from({ length: contracted.shape[0] }, (_, term): Term => {
    const factors = [factorOf(levels.length, contracted, term)];
    for (let site = levels.length - 1, product = term; site >= 0; product = levels[site--].parents[product]) {
      const index = levels[site].potentials[product];
      factors.push(made[site].get(index) ?? factorOf(site, natural[site], index));
      made[site].set(index, factors[factors.length - 1]);
    }
    factors.sort((a, b) => a.mode - b.mode).push(...piece.factors);
    return { coefficient, factors, clock: piece.clock, place: piece.place };
  });
  const names = modes.map((mode) => space.modes[mode].name);
  const orders = Object.fromEntries(made.map(({ size }, site) => [names[site], size]));
  return {
    terms,
    report: { modes: names, contracted: names[levels.length], orders, terms: terms.length, largest, rms, evaluations },
  };
}

/** One fit for the real part, and one for the imaginary part if there is one. */
export function crossed(
  model: Model,
  piece: Piece,
  settings: FitSettings,
  { absolute = 0, relative = 0 }: Accuracy,
  mostTerms: number,
): (CrossedPiece | "rank" | "terms")[] {
  const isLast = (mode: number): number => Number(mode === settings.contracted);
  const modes = piece.modes.toSorted((a, b) => isLast(a) - isLast(b));
  const sizes = modes.map((mode) => model.space.modes[mode].basis.size);
  const parts = hasRealConstants(piece.formula) ? (["re"] as const) : (["re", "im"] as const);
  const goal = { absolute: absolute / parts.length, relative: relative / parts.length, focus: focusOf(model, modes) };
  return parts.flatMap((part) =>
    scope(() => {
      const weights = outer(
        sizes.map((size, site) => Tensor.from([size], settings.weights.get(modes[site]) ?? new Array(size).fill(1))),
      );
      const plain = boxOf(model, piece, modes, part);
      const weighted = (points: Points): Tensor =>
        scope(() => multiplyEntries(plain(points), entries(weights, points)));
      const fit = sparseFit(sizes, settings.weights.size > 0 ? weighted : plain, goal, mostTerms);
      if (typeof fit === "string") return fit;
      if (fit.contracted.largest() === 0 && fit.largest === 0) return [];
      return termsOf(model, piece, modes, fit, part === "re" ? ONE : complex(0, 1), settings);
    }),
  );
}
