// Levels as people read them, for the terminal and for pages.

import type { Level } from "../model/result.ts";
import { type DisplayUnit, decimalsOf, printRounded } from "./display.ts";

/** Band strength in km/mol of a transition of 1 hartree whose squared dipole is 1 au: N_A pi / (3 eps_0 hbar c). */
const KM_PER_MOL = 2.50664 * 219474.63137 * 6.46048;

export const lowestOf = (levels: readonly Level[]): Level => levels.find(({ spurious }) => !spurious) ?? levels[0];

const strength = ({ energy, intensity = 0 }: Level, lowest: Level): number =>
  KM_PER_MOL * (energy - lowest.energy) * intensity;

/** A title row, and a row for each level. A column that does not apply is empty. */
export function levelRows(levels: readonly Level[], unit: DisplayUnit): string[][] {
  const lowest = lowestOf(levels);
  const rotating = levels.some(({ J }) => J !== 0);
  const fixed = (energy: number): string => (energy * unit.scale).toFixed(decimalsOf(unit) + (rotating ? 2 : 0));
  const rows = levels.map((level, index) => [
    String(index),
    fixed(level.energy),
    levels.length > 1 ? fixed(level.energy - lowest.energy) : "",
    level.error === undefined ? "" : printRounded(level.error * unit.scale, 2),
    rotating ? String(level.J) : "",
    level.intensity === undefined || level === lowest ? "" : strength(level, lowest).toFixed(3),
    level.weight === undefined ? "" : printRounded(level.weight, 4),
    level.symmetry ?? "",
    level.spurious ? `${level.label} (spurious)` : level.label,
  ]);
  const head = [
    "level",
    `energy (${unit.name})`,
    "above the lowest",
    "error",
    "J",
    "km/mol",
    "weight",
    "species",
    "label",
  ];
  return [head, ...rows];
}

/** Positions in the unit, and strengths in km/mol. Degenerate partners make one band. */
export function infraredBands(levels: readonly Level[], unit: DisplayUnit): { x: number[]; y: number[] } {
  const lowest = lowestOf(levels);
  const bands = levels.filter((level) => !level.spurious && strength(level, lowest) > 0);
  return {
    x: bands.map(({ energy }) => (energy - lowest.energy) * unit.scale),
    y: bands.map(({ energy }) =>
      bands.reduce((sum, other) => sum + (Math.abs(other.energy - energy) < 1e-6 ? strength(other, lowest) : 0), 0),
    ),
  };
}
