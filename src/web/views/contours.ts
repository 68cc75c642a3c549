// Contour lines by marching squares.

/** The segments at each level, as [row, column, row, column] in fractional indices of a row-major table. */
export function contours(values: ArrayLike<number>, columns: number, levels: readonly number[]): number[][] {
  const segments: number[][] = [];
  for (let row = 0; (row + 1) * columns < values.length; row++) {
    for (let column = 0; column + 1 < columns; column++) {
      const first = row * columns + column;
      const [a, b, c, d] = [values[first], values[first + 1], values[first + columns + 1], values[first + columns]];
      const [low, high] = [Math.min(a, b, c, d), Math.max(a, b, c, d)];
      for (const level of levels) {
        if (level <= low || level > high) continue;
        const crossings: number[] = [];
        if (a < level !== b < level) crossings.push(row, column + (level - a) / (b - a));
        if (b < level !== c < level) crossings.push(row + (level - b) / (c - b), column + 1);
        if (d < level !== c < level) crossings.push(row + 1, column + (level - d) / (c - d));
        if (a < level !== d < level) crossings.push(row + (level - a) / (d - a), column);
        for (let start = 0; start < crossings.length; start += 4) segments.push(crossings.slice(start, start + 4));
      }
    }
  }
  return segments;
}
