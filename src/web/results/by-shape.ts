// Charts for a field that the pages know nothing of, so that a new method's findings appear at once.

import { scaledBy } from "../../formats/csv.ts";
import { type Axis, type Chart, columnsOf, partsOf, type Series, type Sheet } from "./chart.ts";

const MOST_CHARTS = 6;

const isNumbers = (value: unknown): value is number[] => Array.isArray(value) && typeof value[0] === "number";

/** quantumFisher becomes "quantum Fisher", but for the capital. */
const inWords = (key: string): string => key.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

/** All the series of a given length that a value is: one, a complex one, or a table either way round. */
function seriesIn(name: string, value: unknown, length: number): Series[] {
  if (isNumbers(value)) return value.length === length ? [{ name, y: value }] : [];
  if (Array.isArray(value) && value.length > 0 && value.every(isNumbers)) {
    const columns = value[0].length === length ? value : value.length === length ? columnsOf(value) : [];
    return columns.map((y, index) => ({ name: columns.length > 1 ? String(index + 1) : name, y }));
  }
  const { re, im } = (value ?? {}) as Record<string, unknown>;
  return isNumbers(re) && isNumbers(im) && re.length === length ? partsOf(name, { re, im }) : [];
}

/** A series belongs to the `time` or `energy` that stands beside it, or else to the result's times. */
export function chartsByShape(field: string, root: unknown, { result, display, overTime }: Sheet): Chart[] {
  const charts: Chart[] = [];
  const visit = (value: unknown, path: string[], along?: { axis: Axis; x: number[] }): void => {
    if (typeof value !== "object" || value === null || charts.length >= MOST_CHARTS) return;
    const words = path.map(inWords);
    const name = words[words.length - 1];
    const series = seriesIn(name, value, (along?.x ?? result.time ?? []).length);
    if (series.length > 0) {
      const title = words.join(": ").replace(/^./, (letter) => letter.toUpperCase());
      const chart = overTime(path.join(":"), title, { name, unit: "au" }, series);
      const curves = series.map((one) => ({ ...one, x: along?.x ?? [] }));
      charts.push(along ? { ...chart, x: along.axis, curves, clocked: false } : chart);
      return;
    }
    if (isNumbers(value)) return;
    const members = value as Record<string, unknown>;
    const key = (["time", "energy"] as const).find((key) => isNumbers(members[key]));
    const own = key && {
      axis: { name: key, unit: display[key].name },
      x: scaledBy(members[key] as number[], display[key].scale),
    };
    for (const [name, member] of Object.entries(members))
      if (name !== key) visit(member, [...path, Array.isArray(value) ? String(Number(name) + 1) : name], own ?? along);
  };
  visit(root, [field]);
  return charts;
}
