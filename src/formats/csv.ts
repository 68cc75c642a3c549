// A result as tables for spreadsheets, in the units of the display.

import type { ComplexSeries, Density, Level, Result } from "../model/result.ts";
import { type Display, plainText } from "./display.ts";
import { lineColumns } from "./line-list.ts";
import { particleTables } from "./particles.ts";
import { rateTables } from "./rate-table.ts";

export type Cell = string | number | undefined;
export type Column = readonly [title: string, cells: readonly Cell[]];

/** A longer table of densities is no use to a spreadsheet; the .npz file has it. */
const MOST_ROWS = 1_000_000;

function printCell(cell: Cell): string {
  // Fifteen digits, so that a change of units leaves 0.5 fs as 0.5.
  if (typeof cell !== "string") return cell === undefined ? "" : String(Number(cell.toPrecision(15)));
  // A spreadsheet takes such a start for a formula, and some split cells at semicolons too.
  const text = plainText(cell).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const printRow = (cells: readonly Cell[]): string => `${cells.map(printCell).join(",")}\n`;

export function printCsv(columns: readonly Column[]): string {
  const rows = columns[0][1].map((_, row) => printRow(columns.map(([, cells]) => cells[row])));
  return printRow(columns.map(([title]) => title)) + rows.join("");
}

export const scaledBy = (values: readonly number[], scale: number): number[] => values.map((value) => value * scale);

const complexColumns = (name: string, { re, im }: ComplexSeries): Column[] => [
  [`Re ${name}`, re],
  [`Im ${name}`, im],
];

function levelColumns(levels: readonly Level[], { level: { name, scale } }: Display): Column[] {
  const ground = levels.find((level) => !level.spurious)?.energy ?? 0;
  const columns: Column[] = [
    [`energy (${name})`, levels.map(({ energy }) => energy * scale)],
    [`above the lowest (${name})`, levels.map(({ energy }) => (energy - ground) * scale)],
    [`error (${name})`, levels.map(({ error }) => error && error * scale)],
    ["J", levels.map(({ J }) => J)],
    ["species", levels.map(({ symmetry }) => symmetry)],
    ["label", levels.map(({ label }) => label)],
    ["squared transition dipole (au)", levels.map(({ intensity }) => intensity)],
    ["weight in the start", levels.map(({ weight }) => weight)],
    ["spurious", levels.map(({ spurious }) => (spurious ? "yes" : undefined))],
  ];
  return columns.filter(([, cells]) => cells.some((cell) => cell !== undefined));
}

function densityColumns(
  { modes, points, weights, values }: Density,
  [title, times]: Column,
  states: string[],
): Column[] {
  const size = values[0][0].length;
  const indices = (point: number): number[] =>
    modes.length === 1 ? [point] : [Math.floor(point / points[1].length), point % points[1].length];
  const each = (cell: (time: number, point: number) => Cell): Cell[] =>
    Array.from({ length: times.length * size }, (_, row) => cell(Math.floor(row / size), row % size));
  const weight = (point: number): number => indices(point).reduce((all, index, axis) => all * weights[axis][index], 1);
  return [
    [title, each((time) => times[time])],
    ...modes.map((mode, axis): Column => [`${mode} (au)`, each((_, point) => points[axis][indices(point)[axis]])]),
    ...values.map(
      (series, state): Column => [
        values.length > 1 ? `density ${states[state]}` : "density",
        each((time, point) => series[time][point] / weight(point)),
      ],
    ),
  ];
}

/** Each table by the name of its file, without the ending. */
export function resultTables(result: Result, display: Display): Map<string, Column[]> {
  const { time: clock, energy: unit } = display;
  const { states = [], autocorrelation, levels } = result;
  const tables = new Map<string, Column[]>();
  const time: Column = [`time (${clock.name})`, scaledBy(result.time ?? (result.particles ? [0] : []), clock.scale)];
  const overTime = (name: string, columns: Column[] = []): void => {
    if (columns.length > 0) tables.set(name, [time, ...columns]);
  };
  const named = (series: Record<string, ComplexSeries> = {}): Column[] =>
    Object.entries(series).flatMap(([name, values]) => complexColumns(name, values));
  const byState = (title: string, series: number[][], scale = 1): Column[] =>
    series.map((values, state) => [series.length > 1 ? `${title} ${states[state]}` : title, scaledBy(values, scale)]);
  if (result.norm && result.energy) {
    overTime("populations", [
      ["norm", result.norm],
      [`energy (${unit.name})`, scaledBy(result.energy, unit.scale)],
      ...byState("population", result.populations ?? []),
      ...byState("standard error", result.standardErrors?.populations ?? []),
      ...byState("spread", result.populationSpread ?? []),
    ]);
  }
  overTime("expectations", [
    ...named(result.expectations),
    ...named(result.standardErrors?.expectations).map(([title, cells]): Column => [`standard error ${title}`, cells]),
  ]);
  overTime(
    "gaps",
    result.gaps?.map((series, index): Column => [`gap ${index + 1} (${unit.name})`, scaledBy(series, unit.scale)]),
  );
  overTime("response", result.response && [["response (au)", result.response]]);
  if (result.absorption) {
    tables.set("absorption", [
      [`energy (${unit.name})`, scaledBy(result.absorption.energy, unit.scale)],
      ["cross section (bohr^2)", result.absorption.crossSection],
    ]);
  }
  overTime("cross-correlations", named(result.crossCorrelations));
  overTime(
    "natural-populations",
    result.naturalPopulations?.flatMap(({ modes, species, values }) =>
      values[0].map(
        (_, index): Column => [`${species ?? modes.join(" ")} ${index + 1}`, values.map((row) => row[index])],
      ),
    ),
  );
  overTime(
    "moments",
    result.moments?.flatMap(({ mode, kind, ...moments }): Column[] => [
      [`<q> ${mode}`, moments.position],
      [`<dq> ${mode}`, moments.positionSpread],
      [`<${kind}> ${mode}`, moments.conjugate],
      [`<d${kind}> ${mode}`, moments.conjugateSpread],
    ]),
  );
  overTime(
    "flux",
    result.flux?.flatMap(({ modes, rate, absorbed }) => [
      ...byState(`rate (1/${clock.name}) ${modes.join(" ")}`, rate, 1 / clock.scale),
      ...byState(`absorbed ${modes.join(" ")}`, absorbed),
    ]),
  );
  overTime(
    "packets",
    result.packets?.flatMap(({ populations, energy, correlations }, index): Column[] => [
      [`energy (${unit.name}) packet ${index + 1}`, scaledBy(energy, unit.scale)],
      ...byState(`packet ${index + 1} population`, populations),
      ...correlations.flatMap((series, other) => complexColumns(`<${other + 1}(0)|${index + 1}>`, series)),
    ]),
  );
  const energies = result.flux?.[0].spectrum?.energy;
  if (energies) {
    tables.set("flux-spectrum", [
      [`energy (${unit.name})`, scaledBy(energies, unit.scale)],
      ...(result.flux ?? []).flatMap(({ modes, spectrum }) =>
        byState(`absorbed (1/${unit.name}) ${modes.join(" ")}`, spectrum?.values ?? [], 1 / unit.scale),
      ),
    ]);
  }
  for (const density of result.densities ?? []) {
    if (time[1].length * density.values[0][0].length <= MOST_ROWS)
      tables.set(`density-${density.modes.join("-")}`, densityColumns(density, time, density.species ?? states));
  }
  if (autocorrelation) {
    const { re, im } = autocorrelation;
    tables.set("autocorrelation", [
      [time[0], scaledBy(autocorrelation.time, clock.scale)],
      ...complexColumns("C", autocorrelation),
      ["|C|", re.map((value, index) => Math.sqrt(value * value + im[index] * im[index]))],
    ]);
  }
  if (levels?.length) tables.set("levels", levelColumns(levels, display));
  if (result.lineList) tables.set("lines", lineColumns(result.lineList, display.level));
  for (const [name, columns] of particleTables(result, time, display)) tables.set(name, columns);
  for (const [name, columns] of rateTables(result, display)) tables.set(name, columns);
  return tables;
}

export function spectrumColumns(
  { energy, intensity }: { energy: number[]; intensity: number[] },
  { energy: unit }: Display,
  absorption = false,
): Column[] {
  return [
    [`energy (${unit.name})`, scaledBy(energy, unit.scale)],
    absorption
      ? ["energy times intensity", intensity]
      : [`intensity (1/${unit.name})`, scaledBy(intensity, 1 / unit.scale)],
  ];
}

/** A name of the user's as part of a file's, on any system, and distinct from those `taken`, whatever their case. */
export function fileName(name: string, taken: Iterable<string>, ending = ""): string {
  const used = new Set([...taken].map((other) => other.toLowerCase()));
  const stem = name.replace(/[^\p{L}\p{N}_+-]/gu, "_").slice(0, 60);
  let free = stem + ending;
  for (let count = 2; used.has(free.toLowerCase()); count++) free = `${stem}-${count}${ending}`;
  return free;
}
