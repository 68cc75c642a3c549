// Lists of configurations, as rows of quantum numbers.

/** By mode and quantum number: ascending from 0. */
export type Costs = readonly (readonly number[])[];

export interface Limit {
  costs: Costs;
  /** On their sum over the modes. */
  most: number;
}

/** Lets equal sums pass or fail together, whatever the order in which they were added. */
const SLACK = 1 + 1e-9;

export const costOf = (costs: Costs, numbers: ArrayLike<number>): number =>
  costs.reduce((sum, values, mode) => sum + values[numbers[mode]], 0);

export const quantaCosts = (sizes: readonly number[], weightOf: (mode: number) => number = () => 1): Costs =>
  sizes.map((size, mode) => Array.from({ length: size }, (_, n) => n * weightOf(mode)));

/** All that pass every limit; undefined if there are more than `cap`. */
export function configurationsWithin(
  sizes: readonly number[],
  limits: readonly Limit[],
  cap: number,
): Uint16Array | undefined {
  const row = new Uint16Array(sizes.length);
  let [numbers, filled] = [new Uint16Array(64 * sizes.length), 0];
  const extend = (first: number, spent: readonly number[]): boolean => {
    if (filled >= cap * sizes.length) return false;
    if (filled === numbers.length) numbers = joinRows(numbers, numbers);
    numbers.set(row, filled);
    filled += sizes.length;
    for (let mode = first; mode < sizes.length; row[mode++] = 0) {
      for (row[mode] = 1; row[mode] < sizes[mode]; row[mode]++) {
        const sums = limits.map(({ costs }, index) => spent[index] + costs[mode][row[mode]]);
        if (sums.some((sum, index) => sum > SLACK * limits[index].most)) break;
        if (!extend(mode + 1, sums)) return false;
      }
    }
    return true;
  };
  return extend(0, new Array<number>(limits.length).fill(0)) ? numbers.slice(0, filled) : undefined;
}

export function joinRows(first: Uint16Array, second: Uint16Array): Uint16Array<ArrayBuffer> {
  const both = new Uint16Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

export const rowsOf = (numbers: Uint16Array, modes: number): Uint16Array[] =>
  Array.from({ length: numbers.length / modes }, (_, row) => numbers.subarray(row * modes, (row + 1) * modes));

export function fromRows(rows: readonly Uint16Array[]): Uint16Array {
  const numbers = new Uint16Array(rows.length * (rows[0]?.length ?? 0));
  rows.forEach((row, index) => {
    numbers.set(row, index * row.length);
  });
  return numbers;
}

/** The `count` of the least cost, or all if there are fewer, in ascending order. */
export function lowestConfigurations(costs: Costs, count: number): Uint16Array[] {
  const sizes = costs.map((values) => values.length);
  const all = costs.reduce((sum, values) => sum + values[values.length - 1], 0);
  let [low, high] = [0, 2 * all];
  let found: Uint16Array | undefined;
  for (let step = 0; step < 60 && !found; step++) {
    const most = (low + high) / 2;
    const numbers = configurationsWithin(sizes, [{ costs, most }], 2 * count);
    if (!numbers) high = most;
    else if (numbers.length < count * sizes.length && most < all) low = most;
    else found = numbers;
  }
  // Otherwise many have the same cost, and come all at once.
  found ??= configurationsWithin(sizes, [{ costs, most: high }], Infinity) as Uint16Array;
  return rowsOf(found, sizes.length)
    .map((row) => ({ row, cost: costOf(costs, row) }))
    .sort((a, b) => a.cost - b.cost)
    .slice(0, count)
    .map(({ row }) => row);
}
