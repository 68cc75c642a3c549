// The points of a scan, as plain data.

import { findUnit } from "../../model/units.ts";

export interface Variable {
  name: string;
  /** `sampled` parameters are averaged over, and a `label` is only shown. */
  role: "parameter" | "sampled" | "label";
}

export interface Design {
  variables: Variable[];
  /** A text for each variable: a quantity, as for `--set`, or a label. */
  points: string[][];
}

export interface Measure {
  value: number;
  /** Empty for a bare number. */
  unit: string;
}

/** Undefined for anything but a number and perhaps a unit. */
export function readMeasure(text: string): Measure | undefined {
  const [, number, unit] =
    /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?)\s*(\S*)$/i.exec(text.trim().replaceAll("−", "-")) ?? [];
  const value = Number(number?.replace(/d/i, "e"));
  return Number.isFinite(value) && (unit === "" || findUnit(unit)) ? { value, unit } : undefined;
}

export const printMeasure = ({ value, unit }: Measure): string => `${value} ${unit}`.trim();

export function settingsAt({ variables, points }: Design, point: number): Record<string, string> {
  return Object.fromEntries(
    variables.flatMap(({ name, role }, at) => (role === "label" ? [] : [[name, points[point][at]]])),
  );
}
