// The fewest rows and columns that hold every entry of a sparse matrix (Koenig's theorem). Each stands for one
// operator that must be formed: Ren, Li, Jiang and Shuai, J. Chem. Phys. 153, 084118 (2020).

/** Gives equal keys equal numbers, from 0 up. */
export class Numbering<Key> {
  readonly keys: Key[] = [];
  readonly #numbers = new Map<Key, number>();

  of(key: Key): number {
    let number = this.#numbers.get(key);
    if (number === undefined) {
      number = this.keys.push(key) - 1;
      this.#numbers.set(key, number);
    }
    return number;
  }
}

interface Group<Item> {
  /** Whether the items share their column, and so are summed; if not, they share their row. */
  summed: boolean;
  items: Item[];
}

/** Splits the items into the fewest groups that each share a row or a column. Where it is a tie, rows are preferred. */
export function cover<Item>(
  items: readonly Item[],
  rowOf: (item: Item) => string | number,
  columnOf: (item: Item) => string | number,
): Group<Item>[] {
  const [rowNumbers, columnNumbers] = [new Numbering<string | number>(), new Numbering<string | number>()];
  const rows = items.map((item) => rowNumbers.of(rowOf(item)));
  const columns = items.map((item) => columnNumbers.of(columnOf(item)));
  const neighbours = rowNumbers.keys.map((): number[] => []);
  rows.forEach((row, index) => {
    neighbours[row].push(columns[index]);
  });
  const reached = unmatchedReach(neighbours, columnNumbers.keys.length);
  const groups = new Map<number, Group<Item>>();
  items.forEach((item, index) => {
    const summed = reached[columns[index]] >= 0;
    const key = summed ? -1 - columns[index] : rows[index];
    if (!groups.get(key)?.items.push(item)) groups.set(key, { summed, items: [item] });
  });
  return [...groups.values()];
}

/** Finds a largest matching. Returns, for each column that an alternating path reaches from an unmatched row, a number >= 0. */
function unmatchedReach(neighbours: readonly number[][], columnCount: number): Int32Array {
  const rowOfColumn = new Int32Array(columnCount).fill(-1);
  const columnOfRow = new Int32Array(neighbours.length).fill(-1);
  // A search that fails leaves its marks: no later path can end among those columns.
  const cameFrom = new Int32Array(columnCount).fill(-1);
  for (let start = 0; start < neighbours.length; start++) {
    const seen: number[] = [];
    let free = -1;
    for (let next = -1; free < 0 && next < seen.length; next++) {
      const row = next < 0 ? start : rowOfColumn[seen[next]];
      for (const column of neighbours[row]) {
        if (cameFrom[column] >= 0) continue;
        cameFrom[column] = row;
        seen.push(column);
        if (rowOfColumn[column] < 0) free = column;
        if (free >= 0) break;
      }
    }
    if (free < 0) continue;
    for (let column = free; column >= 0; ) {
      const row = cameFrom[column];
      rowOfColumn[column] = row;
      [column, columnOfRow[row]] = [columnOfRow[row], column];
    }
    for (const column of seen) cameFrom[column] = -1;
  }
  return cameFrom;
}
