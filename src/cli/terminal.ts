// Text for people.

import process from "node:process";
import { plainText } from "../formats/display.ts";

export { counted, printDuration } from "../formats/display.ts";

const plainLines = (text: string): string => `${text.split("\n").map(plainText).join("\n")}\n`;

/** On standard output. */
export function say(text: string): void {
  process.stdout.write(plainLines(text));
}

/** On standard error. */
export function tell(text: string): void {
  process.stderr.write(plainLines(text));
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) tell(`warning: ${warning}`);
}

/** Columns stand to the right, but for those in `left`. Those with nothing below their title are left out. */
export function printTable(rows: readonly (readonly string[])[], left: readonly number[] = []): string {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  const shown = rows[0].map((_, column) => rows.some((row, index) => index > 0 && row[column] !== ""));
  const padded = (cell: string, column: number): string =>
    left.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows
    .map((row) =>
      `  ${row
        .map(padded)
        .filter((_, column) => shown[column])
        .join("  ")}`.trimEnd(),
    )
    .join("\n");
}
