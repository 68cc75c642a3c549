// Curves and sticks in the terminal, drawn with Braille patterns of 2 x 4 dots.

import process from "node:process";
import { printRounded, ticks } from "../formats/display.ts";

interface Curve {
  /** Written at the curve's right end. */
  name?: string;
  x: readonly number[];
  y: readonly number[];
  /** Lines up from 0, not joined. */
  sticks?: boolean;
  /** Its axis need not reach 0. */
  floating?: boolean;
}

const ROWS = 10;
const AXIS = 10;
const DOTS = [0x01, 0x02, 0x04, 0x40, 0x08, 0x10, 0x20, 0x80];

function extent(values: readonly number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function axisLines(low: number, high: number, columns: number): string[] {
  const rule = new Array<string>(columns).fill("─");
  let labels = "";
  for (const tick of ticks(low, high, columns / 10)) {
    const column = Math.floor(Math.round(((tick - low) / (high - low)) * (2 * columns - 1)) / 2);
    const text = printRounded(tick, 10);
    const start = AXIS + 1 + column - (text.length >> 1);
    if (start <= labels.length) continue;
    rule[column] = "┬";
    labels = labels.padEnd(start) + text;
  }
  return [`${" ".repeat(AXIS)}└${rule.join("")}`, labels];
}

export function plot(title: string, curves: readonly Curve[], range = extent(curves.flatMap(({ x }) => x))): string {
  const longest = Math.max(0, ...curves.map(({ name = "" }) => name.length));
  const columns = Math.max(20, Math.min(process.stdout.columns || 80, 110) - AXIS - 4 - Math.min(longest, 12));
  const [left, right] = range[1] > range[0] ? range : [range[0] - 1, range[1] + 1];
  const [least, top] = extent(curves.flatMap(({ y, floating }) => (floating ? y : [0, ...y])));
  // A dip of less than half a dot is drawn as 0.
  const bottom = least > 0 || least < -top / (8 * ROWS) ? least : 0;
  const cells = Array.from({ length: ROWS }, () => new Array<number>(columns).fill(0));
  const across = (x: number): number => Math.round(((x - left) / (right - left)) * (2 * columns - 1));
  const down = (y: number): number => Math.round(Math.min(1, (top - y) / (top - bottom || 1)) * (4 * ROWS - 1));
  const line = (x0: number, y0: number, x1: number, y1: number): void => {
    const length = Math.max(Math.abs(x1 - x0), Math.abs(y1 - y0), 1);
    for (let step = 0; step <= length; step++) {
      const [x, y] = [x0 + ((x1 - x0) * step) / length, y0 + ((y1 - y0) * step) / length].map(Math.round);
      cells[y >> 2][x >> 1] |= DOTS[4 * (x & 1) + (y & 3)];
    }
  };
  const names = cells.map((): string[] => []);
  for (const { name, x, y, sticks } of curves) {
    x.forEach((at, index) => {
      const before = Math.max(0, index - 1);
      line(across(sticks ? at : x[before]), down(sticks ? 0 : y[before]), across(at), down(y[index]));
    });
    if (name) names[down(y[y.length - 1]) >> 2].push(name);
  }
  const rows = cells.map((row, index) => {
    const label = index === 0 ? printRounded(top, 3) : index === ROWS - 1 ? printRounded(bottom, 3) : "";
    const dots = row.map((cell) => (cell ? String.fromCharCode(0x2800 + cell) : " ")).join("");
    return `${label.padStart(AXIS - 1)} ${label ? "┤" : "│"}${dots} ${names[index].join(", ")}`.trimEnd();
  });
  return [title, ...rows, ...axisLines(left, right, columns)].join("\n");
}
