// The reduced densities of the modes in configuration interaction, for the runner to look at the edges of the grids.

import { multiply, qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Solved } from "../eigen/solver.ts";
import type { Modals } from "./modals.ts";
import { isUnsized } from "./primitives.ts";
import type { SolvedBlock } from "./report.ts";

/** Configurations with less weight change no warning. */
const LEAST_WEIGHT = 1e-12;

/** Each block stands as the sum of its states. Oscillators that were sized here have been checked already. */
export function modeDensities({ model, sizes, functions }: Modals, blocks: readonly SolvedBlock[]): Solved["state"] {
  const states = blocks.map(({ energies, spurious }) => energies.map((_, state) => Number(!spurious?.[state])));
  const norm = Math.sqrt(states.flat().reduce((sum, part) => sum + part, 0) || 1);
  const sums = blocks.map(({ vectors }, index) =>
    scope(() => {
      const weights = Tensor.from([states[index].length, 1], states[index]).scale(1 / norm);
      return multiply(vectors.slice(1, 0, weights.size), weights).re.slice();
    }),
  );
  /** [the other modes' configurations, this mode's functions] */
  const unfolded = (mode: number): Tensor => {
    const rows = new Map<string, number[]>();
    blocks.forEach(({ set }, index) => {
      sums[index].forEach((amplitude, member) => {
        if (amplitude * amplitude < LEAST_WEIGHT) return;
        const numbers = set.row(member);
        const key = `${index} ${numbers.with(mode, 0).join()}`;
        const row = rows.get(key) ?? new Array<number>(sizes[mode]).fill(0);
        row[numbers[mode]] = amplitude;
        rows.set(key, row);
      });
    });
    return Tensor.from([rows.size, sizes[mode]], [...rows.values()].flat());
  };
  return {
    visitModes(modes, visit) {
      for (const mode of modes) {
        if (isUnsized(model, mode) || !states.flat().includes(1)) continue;
        scope(() => visit(mode, multiply(qr(unfolded(mode)).r, functions[mode], "plain", "transposed"), 1));
      }
    },
  };
}
