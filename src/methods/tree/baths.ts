// Many modes that are coupled to the same states and not to each other are a bath. Those of like frequency take up the
// same quanta, whatever the sign of the frequency, so they belong together in the tree.

import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { applyFactor } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import { printProduct, type Term } from "../../model/operator.ts";

const LEAST_MODES = 12;

/** The energy that a mode's own terms give its start when that is multiplied by the coordinate. */
function frequencyOf({ space, start }: Model, mode: number, own: readonly Term[]): number {
  return scope(() => {
    const { points, size } = space.modes[mode].basis;
    const given = start[0].functions[mode].copy();
    given.scale(1 / given.norm());
    const raised = multiplyEntries(given, Tensor.from([size], points));
    raised.add(given, -given.overlap(raised).re);
    const energy = (values: Tensor): number => {
      const column = values.reshape(size, 1);
      const mean = ({ factors }: Term): number => column.overlap(applyFactor(space.matrix(factors[0]), column)).re;
      return own.reduce((sum, term) => sum + term.coefficient.re * mean(term), 0) / column.overlap(column).re;
    };
    return Math.abs(energy(raised) - energy(given)) || 0;
  });
}

/** Each bath's modes, ascending in frequency. */
export function bathsOf(model: Model): number[][] {
  const { space, hamiltonian } = model;
  if (space.electronic === undefined || space.modes.length <= LEAST_MODES) return [];
  const found = new Map(space.modes.map((_, mode) => [mode, { own: [] as Term[], partners: new Set<string>() }]));
  for (const term of hamiltonian) {
    const [first, ...others] = term.factors;
    const entry = found.get(first?.mode);
    if (others.length === 0) entry?.own.push(term);
    else if (others[0].mode === space.electronic) entry?.partners.add(printProduct({ factors: others }));
    else for (const { mode } of term.factors) found.delete(mode);
  }
  const baths = new Map<string, number[]>();
  for (const [mode, { partners }] of found) {
    const key = [...partners].sort().join();
    if (key && !baths.get(key)?.push(mode)) baths.set(key, [mode]);
  }
  return [...baths.values()]
    .filter((bath) => bath.length >= LEAST_MODES)
    .map((bath) =>
      bath
        .map((mode) => ({ mode, frequency: frequencyOf(model, mode, found.get(mode)?.own ?? []) }))
        .sort((a, b) => a.frequency - b.frequency)
        .map(({ mode }) => mode),
    );
}
