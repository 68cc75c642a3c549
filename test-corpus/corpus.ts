// Other people's input files and results, which are kept outside this repository.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Job, readJob } from "../src/index.ts";

export const CORPUS = process.env.PSITREE_CORPUS ?? fileURLToPath(new URL("../../shared/corpus", import.meta.url));
export const EV = 27.21138386;
export const FS = 41.34137333656;

export const textOf = (path: string): string => readFileSync(join(CORPUS, path), "utf8");

export function load(path: string, set?: Record<string, string>, edit = (text: string): string => text): Promise<Job> {
  const files = (other: string): Uint8Array | undefined => {
    const file = join(CORPUS, dirname(path), other);
    return existsSync(file) ? readFileSync(file) : undefined;
  };
  return readJob(edit(textOf(path)), { name: path, files, set });
}

export const rowsOf = (text: string): number[][] =>
  text
    .split("\n")
    .filter((line) => /^\s*[-\d]/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));

/** The values of some series at each row's time, and the row's numbers in the given columns. A missing time gives NaN. */
export function beside(
  time: number[] = [],
  series: number[][] = [],
  rows: number[][],
  columns: number[],
  unit = FS,
): { value: number[]; reference: number[] } {
  const indices = rows.map(([wanted]) => time.findIndex((t) => Math.abs(t / unit - wanted) < 1e-6));
  return {
    value: indices.flatMap((index) => columns.map((_, which) => series[which]?.[index] ?? Number.NaN)),
    reference: rows.flatMap((row) => columns.map((column) => row[column])),
  };
}
