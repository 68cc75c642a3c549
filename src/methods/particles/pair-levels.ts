// The lowest levels of two particles on the full grid.

import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { Davidson, guarded, rowwise } from "../eigen/davidson.ts";
import { dividedRows, fromLevels, type Guide, guideOf, spacingOf } from "./guide.ts";
import { Held } from "./held.ts";
import type { PairDynamics } from "./pair.ts";
import { rowOf } from "./rows.ts";
import type { System } from "./system.ts";

const NOISE = 1e-2;

export function pairStates({ points, species: [{ fermions }, other] }: System): number {
  return other ? points * points : (points * (points + (fermions ? -1 : 1))) / 2;
}

/** `tolerance` is a part of the level spacing. The preconditioner is exact for particles without a force. */
export function pairSearch(pair: PairDynamics, time: number, count: number, tolerance: number): Davidson {
  const { system, exchange } = pair;
  const { points } = system;
  const [first, second = first] = system.species.map((_, species) => guideOf(system, species, time));
  const [own, others] = [first, second].map(({ energies }) => Array.from(energies.re));
  const sums = own.flatMap((a) => others.map((b) => a + b));
  const guide = new Held<Guide>({ vectors: [...first.vectors, ...second.vectors], energies: rowOf(sums) }).value;
  const spacing = spacingOf(first, 2);
  const square = (row: Tensor): Tensor => row.reshape(points, points);
  const symmetric = rowwise((row) => (exchange ? square(row).add(square(row).transpose(), exchange) : row));
  const resolved = (coefficients: Tensor, values: readonly number[]): Tensor =>
    dividedRows(
      coefficients,
      guide.energies,
      spacing,
      values.map((value) => ({ value, scale: 1 / spacing, damping: 0 })),
    );
  const lowest = [...sums.keys()]
    .filter((at) => !exchange || Math.floor(at / points) + Number(exchange < 0) <= at % points)
    .sort((a, b) => sums[a] - sums[b] || a - b)
    .slice(0, guarded(count));
  const energies = lowest.map((at) => sums[at]);
  const noise = Tensor.random([lowest.length, sums.length], system.real ? 1 : 2, 1);
  const guesses = resolved(resolved(noise, energies), energies).scale(NOISE);
  const entries = guesses.re;
  for (const [row, at] of lowest.entries()) entries[row * sums.length + at] += 1;
  return new Davidson({
    apply: rowwise((row) => pair.apply(square(row), time)),
    precondition: (rows, values) =>
      scope(() => symmetric(fromLevels(guide, resolved(fromLevels(guide, rows, true), values)))),
    start: symmetric(fromLevels(guide, guesses)),
    count,
    tolerance: tolerance * spacing,
  });
}
