// A plot as plain data, in the units of the display.

import { scaledBy } from "../../formats/csv.ts";
import type { Display } from "../../formats/display.ts";
import { largestMagnitude } from "../../model/lists.ts";
import type { ComplexSeries, Result } from "../../model/result.ts";

export interface Axis {
  name: string;
  unit?: string;
  log?: boolean;
  /** The axis covers at least this. */
  range?: [number, number];
}

export interface Curve {
  name: string;
  /** Ascending. */
  x: number[];
  y: number[];
  /** Drawn as a band. */
  errors?: number[];
  style?: "sticks" | "points" | "area";
  /** Numbers in the palette, and among the patterns of dashes. By default, the curve's own and a full line. */
  colour?: number;
  dash?: number;
}

export interface Chart {
  /** The same for all runs that are to share a plot. Up to a colon, it is the name of the view. */
  id: string;
  title: string;
  x: Axis;
  y: Axis;
  curves: Curve[];
  /** Its x axis is the time of the film. */
  clocked?: boolean;
  /** An embedded element leaves it out unless asked. */
  minor?: boolean;
}

export type Series = Omit<Curve, "x">;

/** What a field's charts are made from. */
export interface Sheet {
  result: Partial<Result>;
  display: Display;
  /** A chart of series at the result's times. */
  overTime(id: string, title: string, y: Axis, series: Series[], minor?: boolean): Chart;
}

export function sheetOf(result: Partial<Result>, display: Display, span?: [number, number]): Sheet {
  const { name: unit, scale } = display.time;
  const x = scaledBy(result.time ?? [], scale);
  const range = span && (scaledBy(span, scale) as [number, number]);
  return {
    result,
    display,
    overTime: (id, title, y, series, minor) => ({
      id,
      title,
      x: { name: result.levels ? "imaginary time" : "time", unit, range },
      y,
      curves: series.map((one) => ({ ...one, x })),
      clocked: true,
      minor,
    }),
  };
}

export const modulus = ({ re, im }: ComplexSeries): number[] =>
  re.map((value, index) => Math.sqrt(value * value + im[index] * im[index]));

/** The imaginary part stands beside the real one only if it is more than rounding. */
export const partsOf = (name: string, { re, im }: ComplexSeries): Series[] =>
  largestMagnitude(im) <= 1e-6 * largestMagnitude(re) + 1e-12
    ? [{ name, y: re }]
    : [
        { name: `Re ${name}`, y: re },
        { name: `Im ${name}`, y: im },
      ];

/** From [time][index] to [index][time]. */
export const columnsOf = (rows: readonly number[][]): number[][] =>
  (rows.at(-1) ?? []).map((_, index) => rows.map((row) => row[index] ?? 0));

const MOST_CURVES = 10;

/** More curves than colours cannot be told apart, so the highest are kept. */
export function legible(chart: Chart): Chart {
  const { curves } = chart;
  if (curves.length <= MOST_CURVES) return chart;
  const peaks = new Map(curves.map((curve) => [curve, largestMagnitude(curve.y)]));
  const kept = new Set(curves.toSorted((a, b) => (peaks.get(b) ?? 0) - (peaks.get(a) ?? 0)).slice(0, MOST_CURVES));
  return {
    ...chart,
    title: `${chart.title} (the ${MOST_CURVES} highest of ${curves.length})`,
    curves: curves.filter((curve) => kept.has(curve)),
  };
}

/** Charts with the same id become one. Each run then has a colour, and each of its curves a pattern. */
export function overlaid(runs: readonly { name: string; colour: number; charts: Chart[] }[]): Chart[] {
  if (runs.length === 1) return runs[0].charts;
  const merged = new Map<string, Chart>();
  for (const { name, colour, charts } of runs) {
    for (const chart of charts) {
      const curves = chart.curves.map((curve, dash) => ({
        ...curve,
        name: chart.curves.length > 1 ? `${name}: ${curve.name}` : name,
        colour,
        dash,
      }));
      merged.set(chart.id, { ...chart, curves: [...(merged.get(chart.id)?.curves ?? []), ...curves] });
    }
  }
  return [...merged.values()];
}
