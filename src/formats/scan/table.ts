// The results of a scan as one tidy table: a row for each time, level or temperature of each point.

import type { Result } from "../../model/result.ts";
import { type Cell, type Column, resultTables } from "../csv.ts";
import type { Display } from "../display.ts";
import { type Design, readMeasure, type Variable } from "./design.ts";

/** Tables over time whose columns are many, or differ from point to point. */
const LEFT_OUT = ["natural-populations", "packets", "autocorrelation"];

/** A variable whose values are numbers of one unit gets a column of numbers. */
export function variableColumns({ variables, points }: Design): (Variable & { column: Column })[] {
  return variables.map((variable, at) => {
    const texts = points.map((point) => point[at]);
    const measures = variable.role === "label" ? [undefined] : texts.map(readMeasure);
    const units = new Set(
      measures.filter((measure) => measure?.value !== 0 || measure.unit).map((measure) => measure?.unit),
    );
    const [unit] = units;
    if (units.size > 1 || units.has(undefined)) return { ...variable, column: [variable.name, texts] };
    return {
      ...variable,
      column: [unit ? `${variable.name} (${unit})` : variable.name, measures.map((measure) => measure?.value)],
    };
  });
}

/** The autocorrelation at the output times, where it is known there. */
function correlationColumns({ time = [], autocorrelation }: Result, table: readonly Column[] = []): Column[] {
  const known = autocorrelation?.time ?? [];
  const slack = 1e-9 * ((time.at(-1) ?? 0) - time[0]);
  let at = 0;
  const rows = time.map((now) => {
    while (known[at] < now - time[0] - slack) at++;
    return known[at] <= now - time[0] + slack ? at : -1;
  });
  return table.slice(1).map(([title, cells]) => [title, rows.map((row) => cells[row])]);
}

/** One point's share of the table. The first column says what a row is. */
export function resultColumns(result: Result, display: Display): Column[] {
  const tables = resultTables(result, display);
  const levels = tables.get("levels");
  if (levels) return [["level", levels[0][1].map((_, level) => level)], ...levels];
  const main = tables.get("rates") ?? tables.get("populations") ?? [...tables.values()][0] ?? [["row", [1]]];
  const others = [...tables].filter(
    ([name, table]) => table !== main && table[0] === main[0] && !LEFT_OUT.includes(name),
  );
  const { error } = result;
  const columns: Column[] = [
    ...main,
    ...others.flatMap(([, table]) => table.slice(1)),
    ...(main === tables.get("populations") ? correlationColumns(result, tables.get("autocorrelation")) : []),
    ...(error ? [["error estimate", main[0][1].map(() => error.estimate)] as const] : []),
  ];
  const titles = new Set<string>();
  return columns.map(([title, cells]) => {
    let free = title;
    while (titles.has(free)) free += "'";
    titles.add(free);
    return [free, cells];
  });
}

/** Means and standard errors over samples, cell by cell, by Welford's updates. */
export class Means {
  #axis: Column | undefined;
  readonly #cells = new Map<string, { count: number; mean: number; squares: number }[]>();

  add([axis, ...columns]: readonly Column[]): void {
    this.#axis ??= axis;
    const rows = this.#axis[1];
    for (const [title, cells] of columns) {
      // The mean of |C| is not the size of the mean of C, and would be taken for it.
      if (title === "|C|" || !cells.some((cell) => typeof cell === "number")) continue;
      const sums = this.#cells.get(title) ?? rows.map(() => ({ count: 0, mean: 0, squares: 0 }));
      this.#cells.set(title, sums);
      sums.forEach((sum, row) => {
        const cell = cells[row];
        // Samples whose output times differ have no mean there.
        if (typeof cell !== "number" || axis[1][row] !== rows[row]) return;
        const shift = cell - sum.mean;
        sum.mean += shift / ++sum.count;
        sum.squares += shift * (cell - sum.mean);
      });
    }
  }

  get columns(): Column[] {
    if (!this.#axis) return [];
    const counts: Cell[] = [...this.#cells.values()][0]?.map(({ count }) => count) ?? [];
    const means = [...this.#cells].flatMap(([title, sums]): Column[] => [
      [title, sums.map(({ count, mean }) => (count > 0 ? mean : undefined))],
      [
        `standard error of ${title}`,
        sums.map(({ count, squares }) => (count > 1 ? Math.sqrt(squares / (count - 1) / count) : undefined)),
      ],
    ]);
    return [this.#axis, ["samples", counts], ...means];
  }
}
