// Harmonic products under limits, and the Gauss-Hermite points within a sphere that holds them.

import { oscillatorDvr } from "../../../bindings/dvr.ts";
import { scope } from "../../../bindings/memory.ts";
import { PrunedTransform } from "../../../bindings/pruned.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";

export interface Limits {
  frequencies: readonly number[];
  quanta: number;
  /** Above the ground state. */
  energy: number;
}

/** Lets equal sums pass or fail together. */
const SLACK = 1 + 1e-9;
/**
 * A mode's points beyond its functions; and the sphere's squared radius, as a multiple of that of the outermost function's
 * turning points (the paper has 1.2) and a margin. In more dimensions far less of a function lies near the sphere.
 */
const GRIDS = { three: { extra: 4, factor: 1.2, margin: 4 }, more: { extra: 2, factor: 1, margin: 3 } };

/** With room for so many more quanta. */
export const widened = ({ frequencies, quanta, energy }: Limits, by: number): Limits => ({
  frequencies,
  quanta: quanta + by,
  energy: energy + by * Math.max(...frequencies),
});

/** For each mode, its highest quantum number. */
export const topsOf = ({ frequencies, quanta, energy }: Limits): number[] =>
  frequencies.map((frequency) => Math.min(quanta, Math.floor((SLACK * energy) / frequency)));

export interface Products {
  /** With the first mode running fastest. */
  rows: { numbers: number[]; quanta: number; energy: number }[];
  /** As `PrunedMode` has them. */
  starts: number[][];
}

/** Undefined if there are more than `most`. */
export function productsWithin({ frequencies, quanta, energy }: Limits, most = Infinity): Products | undefined {
  let rows: Products["rows"] = [{ numbers: [], quanta: 0, energy: 0 }];
  const starts: number[][] = [];
  for (const frequency of frequencies.toReversed()) {
    const longer: Products["rows"] = [];
    starts.unshift([0]);
    for (const row of rows) {
      for (
        let n = 0;
        row.quanta + n <= quanta && row.energy + n * frequency <= SLACK * energy && longer.length <= most;
        n++
      )
        longer.push({ numbers: [n, ...row.numbers], quanta: row.quanta + n, energy: row.energy + n * frequency });
      if (longer.length > most) return undefined;
      starts[0].push(longer.length);
    }
    rows = longer;
  }
  return { rows, starts };
}

function sphereOf(limits: Limits): { lines: number[][]; square: number } {
  const tops = topsOf(limits);
  const { extra, factor, margin } = tops.length > 3 ? GRIDS.more : GRIDS.three;
  return {
    lines: tops.map((top) => scope(() => oscillatorDvr(top + 1 + extra).points)),
    square: factor * (2 * Math.max(...tops) + tops.length) + margin,
  };
}

/** Roughly the number of points, found without listing them. */
export function countPoints(limits: Limits): number {
  const { lines, square } = sphereOf(limits);
  const bins = 200;
  const counts = lines.reduce(
    (before, line) =>
      before.map((_, bin) =>
        line.reduce((sum, x) => sum + (before[bin - Math.round((bins * x * x) / square)] ?? 0), 0),
      ),
    Array.from({ length: bins + 1 }, (_, bin) => Number(bin === 0)),
  );
  return sum(counts);
}

export class Grid {
  readonly size: number;
  /** For each mode, its points; and its level of the tree of points. */
  readonly #lines: number[][];
  readonly #levels: { children: number[]; firstPoints: number[] }[] = [];

  constructor(limits: Limits) {
    const { lines, square } = sphereOf(limits);
    let spent = [0];
    for (const line of lines) {
      const level = { children: [0], firstPoints: [] as number[] };
      const longer: number[] = [];
      for (const sum of spent) {
        const inside = line.map((x) => sum + x * x <= square);
        level.firstPoints.push(Math.max(0, inside.indexOf(true)));
        for (const [at, x] of line.entries()) if (inside[at]) longer.push(sum + x * x);
        level.children.push(longer.length);
      }
      this.#levels.push(level);
      spent = longer;
    }
    [this.#lines, this.size] = [lines, spent.length];
  }

  /** [modes, points] */
  coordinates(): Tensor {
    const all = Tensor.empty([this.#lines.length, this.size], 1);
    const entries = all.re;
    let firsts: number[] | undefined;
    for (let mode = this.#lines.length - 1; mode >= 0; mode--) {
      const { children, firstPoints } = this.#levels[mode];
      const first = (child: number): number => mode * this.size + (firsts?.[child] ?? child);
      firstPoints.forEach((point, parent) => {
        for (let child = children[parent]; child < children[parent + 1]; child++)
          entries.fill(this.#lines[mode][point + child - children[parent]], first(child), first(child + 1));
      });
      firsts = children.map((child) => firsts?.[child] ?? child);
    }
    return all;
  }

  /** For products whose functions the grid can hold. */
  transform({ starts }: Products): PrunedTransform {
    return scope(
      () =>
        new PrunedTransform(
          this.#levels.map((level, mode) => ({
            ...level,
            starts: starts[mode],
            table: oscillatorDvr(this.#lines[mode].length).transform.transpose(),
          })),
        ),
    );
  }
}
