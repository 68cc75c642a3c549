// What the plot of a scan shows.

import type { Cell, Column } from "../csv.ts";
import { printRounded } from "../display.ts";
import type { Figure } from "../svg.ts";

const MOST_CURVES = 8;

const shown = (cell: Cell): string => (typeof cell === "number" ? printRounded(cell, 6) : (cell ?? ""));

/** The columns that say the most: populations, else expectations, else the size of the autocorrelation, and so on. */
function telling(columns: readonly Column[]): Column[] {
  const isFlat = ([, cells]: Column): boolean => cells.every((cell) => Math.abs(Number(cell) - 1) < 1e-3);
  for (const title of [/^population /, /^k/, /^Re (?!C$)/, /^population$/, /^\|C\|$/, /^Re C$/, /^energy/]) {
    const found = columns
      .slice(1)
      .filter((column) => title.test(column[0]) && !(column[0] === "population" && isFlat(column)));
    if (found.length > 0) return found.slice(0, MOST_CURVES);
  }
  return columns.slice(1, 2);
}

/** The few numbers by which a point is plotted: its levels, or the last row of its table. */
export interface Gist {
  title: string;
  values: Map<string, Cell>;
}

export function gistOf(columns: readonly Column[]): Gist {
  const [[axis, rows]] = columns;
  if (axis !== "level") {
    const values = new Map(telling(columns).map(([title, cells]) => [title, cells.at(-1)]));
    return {
      title: `${values.size > 1 ? "values" : [...values.keys()][0]} at the last ${axis.replace(/ \(.*/, "")}`,
      values,
    };
  }
  const first = Math.min(1, rows.length - 1);
  const [title, cells] = columns[1 + first];
  return {
    title,
    values: new Map(cells.slice(first, first + MOST_CURVES).map((cell, at) => [`level ${first + at}`, cell])),
  };
}

export function figureOverRows(columns: readonly Column[]): Figure {
  const [[across, rows]] = columns;
  const curves = telling(columns).map(([name, cells]) => ({
    name,
    x: rows.filter((_, row) => cells[row] !== undefined).map(Number),
    y: cells.filter((cell) => cell !== undefined).map(Number),
  }));
  return { title: curves.length > 1 ? "means" : `mean ${curves[0]?.name}`, across, curves };
}

/** Against the first variable that is a number. If the others make a grid, each of its lines is a curve. */
export function figureOverPoints(variables: readonly Column[], gists: readonly (Gist | undefined)[]): Figure {
  const numeric = variables.find(([, cells]) => typeof cells[0] === "number" && new Set(cells).size > 1);
  const [across, places] = numeric ?? ["point", gists.map((_, point) => point + 1)];
  const others = variables.filter((column) => column !== numeric && new Set(column[1]).size > 1);
  const isGrid = new Set(places).size < places.length;
  const { title, values }: Gist = gists.find(Boolean) ?? { title: "", values: new Map() };
  const quantities = isGrid && others.length > 0 ? [...values.keys()].slice(0, 1) : [...values.keys()];
  const lines = new Map<string, number[][]>();
  gists.forEach((gist, point) => {
    for (const quantity of quantities) {
      const name = (isGrid && others.map(([other, cells]) => `${other} ${shown(cells[point])}`).join(", ")) || quantity;
      const value = gist?.values.get(quantity);
      if (!lines.has(name)) lines.set(name, []);
      if (typeof value === "number") lines.get(name)?.push([Number(places[point]), value]);
    }
  });
  const every = Math.ceil(lines.size / MOST_CURVES);
  const curves = [...lines]
    .filter(([, pairs], index) => pairs.length > 0 && index % every === 0)
    .map(([name, pairs]) => {
      pairs.sort((a, b) => a[0] - b[0]);
      return { name, x: pairs.map(([x]) => x), y: pairs.map(([, y]) => y) };
    });
  const which = values.size > quantities.length ? `${quantities[0]}, of the ` : "";
  return { title: which + title, across, curves };
}
