// A result in a screenful.

import { scaledBy } from "../formats/csv.ts";
import { type Display, type DisplayUnit, displayUnit, printRounded } from "../formats/display.ts";
import type { ErrorEstimate, Level, Result } from "../model/result.ts";
import { plot } from "./plot.ts";
import { counted, printDuration, printTable } from "./terminal.ts";

const MOST_CURVES = 6;
const MOST_LEVELS = 200;
/** Band strength in km/mol of a transition of 1 hartree whose squared dipole is 1 au: N_A pi / (3 eps_0 hbar c). */
const KM_PER_MOL = 2.50664 * 219474.63137 * 6.46048;

const KINDS: Record<ErrorEstimate["kind"], string> = {
  bound: "a bound",
  comparison: "from comparison with coarser runs",
  convergence: "from the rate of convergence",
  perturbation: "a guess from the last order of perturbation theory",
};

export function printError({ error, levels }: Result, { level }: Display): string | undefined {
  if (!error) return undefined;
  const size = (value: number): string =>
    levels ? `${printRounded(value * level.scale, 2)} ${level.name}` : printRounded(value, 2);
  const asked = error.tolerance === undefined ? "" : `; tolerance ${size(error.tolerance)}`;
  return `${size(error.estimate)} in ${levels ? "energies" : "populations and autocorrelation"} (${KINDS[error.kind]})${asked}`;
}

export function plotSpectrum(
  { energy, intensity }: { energy: number[]; intensity: number[] },
  unit: DisplayUnit,
  absorption = false,
): string {
  const title = `${absorption ? "Absorption" : `Spectrum (1/${unit.name})`} against energy (${unit.name})`;
  return plot(title, [{ x: scaledBy(energy, unit.scale), y: scaledBy(intensity, absorption ? 1 : 1 / unit.scale) }]);
}

/** Enough to show about 1e-3 cm-1. */
export const decimalsOf = ({ name }: DisplayUnit): number => (name === "cm-1" ? 3 : name === "eV" ? 7 : 9);

function levelSections(levels: readonly Level[], unit: DisplayUnit): string[] {
  const lowest = levels.find(({ spurious }) => !spurious) ?? levels[0];
  const fixed = (energy: number): string => (energy * unit.scale).toFixed(decimalsOf(unit));
  const strength = ({ energy, intensity = 0 }: Level): number => KM_PER_MOL * (energy - lowest.energy) * intensity;
  const rows = levels
    .slice(0, MOST_LEVELS)
    .map((level, index) => [
      String(index),
      fixed(level.energy),
      levels.length > 1 ? fixed(level.energy - lowest.energy) : "",
      level.error === undefined ? "" : printRounded(level.error * unit.scale, 2),
      levels.some(({ J }) => J !== 0) ? String(level.J) : "",
      level.intensity === undefined || level === lowest ? "" : strength(level).toFixed(3),
      level.weight === undefined ? "" : printRounded(level.weight, 4),
      level.spurious ? `${level.label} (spurious)` : level.label,
    ]);
  const head = ["level", `energy (${unit.name})`, "above the lowest", "error", "J", "km/mol", "weight", "label"];
  const more = levels.length > MOST_LEVELS ? `\n  and ${levels.length - MOST_LEVELS} more, in levels.csv` : "";
  const bands = levels.filter((level) => !level.spurious && strength(level) > 0);
  if (bands.length === 0) return [printTable([head, ...rows], [7]) + more];
  // Degenerate partners make one band.
  const x = bands.map(({ energy }) => (energy - lowest.energy) * unit.scale);
  const y = bands.map(({ energy }) =>
    bands.reduce((sum, other) => sum + (Math.abs(other.energy - energy) < 1e-6 ? strength(other) : 0), 0),
  );
  const title = `Infrared spectrum (km/mol) against energy (${unit.name})`;
  return [printTable([head, ...rows], [7]) + more, plot(title, [{ x, y, sticks: true }], [0, 1.05 * x[x.length - 1]])];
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

function facts(result: Result, display: Display, seconds: number): string {
  const { time, norm, energy, populations = [], states = [], levels, molecule, points, flux = [] } = result;
  const rows = [["method", `${result.method}, in ${printDuration(seconds)}`]];
  const add = (name: string, text: string | undefined): unknown => text && rows.push([name, text]);
  const last = (series: readonly number[]): string => printRounded(series[series.length - 1], 6);
  if (time && norm && energy && !levels) {
    const span = [time[0], time[time.length - 1]].map((at) => printRounded(at * display.time.scale, 6));
    const [before, after] = [energy[0], energy[energy.length - 1]].map((at) =>
      printRounded(at * display.energy.scale, 7),
    );
    add("time", `${span.join(" to ")} ${display.time.name}, ${counted(time.length, "output")}`);
    add("energy", `${before} ${display.energy.name} at the start, ${after} at the end`);
    add("norm", `${last(norm)} at the end`);
    if (populations.length > 1 && populations.length <= MOST_CURVES)
      add(
        "populations",
        `${populations.map((series, state) => `${states[state]}: ${last(series)}`).join(", ")} at the end`,
      );
  }
  for (const { modes, absorbed } of flux)
    add(
      "absorbed",
      `${printRounded(
        absorbed.reduce((sum, series) => sum + series[series.length - 1], 0),
        6,
      )} along ${modes.join(", ")}`,
    );
  if (molecule) {
    const wavenumbers = (values: number[], decimals: number): string =>
      `${values.map((value) => (value * displayUnit("cm-1").scale).toFixed(decimals)).join(", ")} cm-1`;
    add("hamiltonian", molecule.description);
    add("harmonic", wavenumbers(molecule.frequencies, 1));
    add("rotational", molecule.rotationalConstants && wavenumbers(molecule.rotationalConstants, 4));
  }
  add(
    "grids",
    points &&
      Object.entries(points)
        .map(([mode, count]) => `${mode}: ${count} points`)
        .join(", "),
  );
  for (const { modes, terms, largest, rms } of result.fit ?? []) {
    const [most, mean] = [largest, rms].map((error) => printRounded(error * display.level.scale, 2));
    add(
      "fit",
      `${counted(terms, "term")} in ${modes.join(", ")}; errors up to ${most}, rms ${mean} ${display.level.name}`,
    );
  }
  add("error", printError(result, display));
  add("fingerprint", result.fingerprint);
  return printTable(rows, [0, 1]);
}

export function printSummary(
  result: Result,
  display: Display,
  seconds: number,
  spectrum?: { energy: number[]; intensity: number[] },
): string {
  const { title, levels } = result;
  const sections = [
    [title, facts(result, display, seconds)].filter(Boolean).join("\n"),
    ...(levels?.length ? levelSections(levels, display.level) : [populationPlot(result, display.time)]),
    spectrum && plotSpectrum(spectrum, display.energy),
  ];
  return sections.filter(Boolean).join("\n\n");
}
