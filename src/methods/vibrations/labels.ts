// Names for levels, from their leading configurations.

import type { Space } from "../../model/space.ts";

/** A second configuration is named if it has this much of the weight of the first. */
const NOTABLE_SHARE = 0.5;

/** "ground", "q4", "2 q8 + q12"; with several electronic states, "S2: q1". */
export function configurationLabel({ modes, electronic, names }: Space, numbers: ArrayLike<number>): string {
  const excited = modes.flatMap(({ name }, mode) =>
    mode === electronic || numbers[mode] === 0 ? [] : `${numbers[mode] > 1 ? `${numbers[mode]} ` : ""}${name}`,
  );
  const label = excited.join(" + ") || "ground";
  return electronic === undefined ? label : `${names.states[numbers[electronic]]}: ${label}`;
}

interface Leading {
  label: string;
  weight: number;
}

/** The label of the first, or of both with their weights if the level is a mixture. */
export function mixtureLabel(first: Leading, second?: Leading): string {
  if (!second || second.weight < NOTABLE_SHARE * first.weight) return first.label;
  return [first, second].map(({ label, weight }) => `${label} (${Math.round(100 * weight)}%)`).join(", ");
}

/** For each column of a row-major matrix, the two rows of the largest magnitude, with their weights. */
export function leadingRows(entries: Float64Array, columns: number): { row: number; weight: number }[][] {
  const leaders = Array.from({ length: columns }, () => [0, 0].map((row) => ({ row, weight: 0 })));
  for (let at = 0; at < entries.length; at++) {
    const [weight, pair] = [entries[at] * entries[at], leaders[at % columns]];
    if (weight <= pair[1].weight) continue;
    pair[1] = { row: Math.floor(at / columns), weight };
    if (weight > pair[0].weight) pair.reverse();
  }
  return leaders;
}
