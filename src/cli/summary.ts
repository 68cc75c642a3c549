// A result in a screenful.

import { scaledBy } from "../formats/csv.ts";
import type { Display, DisplayUnit } from "../formats/display.ts";
import { factsOf } from "../formats/facts.ts";
import { infraredBands, levelRows } from "../formats/level-table.ts";
import { branchesOf, strongestRows } from "../formats/line-list.ts";
import type { Level, Result } from "../model/result.ts";
import { plot } from "./plot.ts";
import { rateSections } from "./rates.ts";
import { printTable } from "./terminal.ts";

const MOST_CURVES = 6;
const MOST_LEVELS = 200;
const MOST_LINES = 12;

export function plotSpectrum(
  { energy, intensity }: { energy: number[]; intensity: number[] },
  unit: DisplayUnit,
  absorption = false,
): string {
  const title = `${absorption ? "Absorption" : `Spectrum (1/${unit.name})`} against energy (${unit.name})`;
  return plot(title, [{ x: scaledBy(energy, unit.scale), y: scaledBy(intensity, absorption ? 1 : 1 / unit.scale) }]);
}

function levelSections(levels: readonly Level[], unit: DisplayUnit): string[] {
  const table = printTable(levelRows(levels, unit).slice(0, 1 + MOST_LEVELS), [7, 8]);
  const more = levels.length > MOST_LEVELS ? `\n  and ${levels.length - MOST_LEVELS} more, in levels.csv` : "";
  const { x, y } = infraredBands(levels, unit);
  if (x.length === 0) return [table + more];
  const title = `Infrared spectrum (km/mol) against energy (${unit.name})`;
  return [table + more, plot(title, [{ x, y, sticks: true }], [0, 1.05 * x[x.length - 1]])];
}

function lineSections({ lineList }: Result, unit: DisplayUnit): string[] {
  if (!lineList?.lines.length) return [];
  const { unit: strength, branches } = branchesOf(lineList, unit);
  const sticks = branches.map(({ x, y }) => ({ x, y, sticks: true }));
  return [
    `The strongest lines\n${printTable(strongestRows(lineList, unit, MOST_LINES), [4, 5, 6])}`,
    plot(`Line intensities (${strength}) against energy (${unit.name})`, sticks),
  ];
}

function populationPlot({ time = [], populations = [], states = [] }: Result, unit: DisplayUnit): string | undefined {
  const curves = populations.map((y, state) => ({
    name: populations.length > 1 ? states[state] : undefined,
    x: scaledBy(time, unit.scale),
    y,
    peak: y.reduce((a, b) => Math.max(a, b)),
  }));
  // The population of a single state says something only where there is an absorber.
  if (time.length < 2 || (curves.length === 1 && curves[0].y.every((value) => value > 0.999))) return undefined;
  const which = curves.length > MOST_CURVES ? `The ${MOST_CURVES} largest populations` : "Populations";
  return plot(`${which} against time (${unit.name})`, curves.sort((a, b) => b.peak - a.peak).slice(0, MOST_CURVES));
}

export function printSummary(
  result: Result,
  display: Display,
  seconds: number,
  spectrum?: { energy: number[]; intensity: number[] },
): string {
  const { title, levels } = result;
  const sections = [
    [title, printTable(factsOf(result, display, seconds), [0, 1])].filter(Boolean).join("\n"),
    ...(levels?.length ? levelSections(levels, display.level) : [populationPlot(result, display.time)]),
    ...lineSections(result, display.level),
    ...rateSections(result, display),
    result.absorption &&
      plot(`Cross section (bohr^2) against energy (${display.energy.name})`, [
        { x: scaledBy(result.absorption.energy, display.energy.scale), y: result.absorption.crossSection },
      ]),
    spectrum && plotSpectrum(spectrum, display.energy),
  ];
  return sections.filter(Boolean).join("\n\n");
}
