// psitree compare

import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { axesOf, comparisonNote, comparisonRows, withUnit } from "../formats/comparison.ts";
import { printRow, scaledBy } from "../formats/csv.ts";
import { type Display, displayOf } from "../formats/display.ts";
import { InputError } from "../model/errors.ts";
import { type Comparison, compare } from "../run/compare.ts";
import type { RunOptions } from "../run/options.ts";
import type { JobFlags } from "./flags.ts";
import { checkWritable, writeFile } from "./folder.ts";
import { loadJob, optionsOf } from "./load.ts";
import { plot } from "./plot.ts";
import { showProgress } from "./progress.ts";
import { printTable, say, tell, warn } from "./terminal.ts";

interface CompareFlags extends JobFlags, Pick<RunOptions, "threads" | "timeLimit"> {
  methods: string;
  out?: string;
  overwrite?: boolean;
  json?: boolean;
}

const FILES = ["comparison.json", "comparison.csv", "comparison-curves.csv"];

function plotOf({ quantity, plotted, rows, reference }: Comparison, display: Display): string {
  const { along, x, y } = axesOf(quantity, display);
  // Levels and rates differ too little to be told apart on their own scale.
  const isDifference = quantity === "levels" || quantity === "rates";
  const exact = rows[reference].curve.y;
  const apart = (value: number, at: number): number =>
    quantity === "rates" ? value / exact[at] - 1 : value - exact[at];
  const curves = rows.map(({ method, curve }) => {
    const values = isDifference ? curve.y.slice(0, exact.length).map(apart) : curve.y;
    return { name: method, x: scaledBy(curve.x.slice(0, values.length), x.scale), y: scaledBy(values, y.scale) };
  });
  const what = isDifference ? `${quantity === "rates" ? "Relative difference" : "Difference"} in ${plotted}` : plotted;
  return plot(`${withUnit(what, y)} against ${withUnit(along, x)}`, curves);
}

function filesOf(comparison: Comparison, display: Display): string[] {
  const { along, x, y } = axesOf(comparison.quantity, display);
  const points = comparison.rows.flatMap(({ method, curve }) =>
    curve.x.map((at, index) => [method, at * x.scale, curve.y[index] * y.scale]),
  );
  const cells = comparisonRows(comparison, display).map((row) =>
    row.map((cell) => (cell && Number.isFinite(Number(cell)) ? Number(cell) : cell)),
  );
  return [
    `${JSON.stringify(comparison)}\n`,
    cells.map(printRow).join(""),
    [["method", withUnit(along, x), withUnit(comparison.plotted, y)], ...points].map(printRow).join(""),
  ];
}

export async function compareCommand(file: string, flags: CompareFlags): Promise<void> {
  const { out, overwrite, json, threads, timeLimit } = flags;
  if (flags.method !== undefined) throw new InputError("A comparison takes its methods from --methods alone.");
  if (out !== undefined) {
    checkWritable(out);
    if (!overwrite && FILES.some((name) => existsSync(join(out, name))))
      throw new InputError("This folder already holds a comparison. Overwrite it with -w.", { file: out });
  }
  const job = await loadJob(file, flags.set);
  const methods = flags.methods.split(",").flatMap((name) => name.trim() || []);
  const progress = await showProgress();
  const options = { ...(await optionsOf(flags, job)), threads, timeLimit, onProgress: progress.update };
  const comparison = await compare(job, methods, options).finally(progress.stop);
  const display = displayOf(job.output);
  if (json) process.stdout.write(`${JSON.stringify(comparison)}\n`);
  else {
    const table = [job.title, printTable(comparisonRows(comparison, display), [0])].filter(Boolean).join("\n");
    say([table, comparisonNote(comparison), plotOf(comparison, display)].join("\n\n"));
  }
  // In a comparison, it is no news that a flag serves only some of the methods.
  const isNews = (warning: string): boolean => !warning.includes("has no use for --");
  warn(
    comparison.results.flatMap(({ method, warnings }) =>
      warnings.filter(isNews).map((warning) => `${method}: ${warning}`),
    ),
  );
  if (out !== undefined) {
    for (const [index, content] of filesOf(comparison, display).entries())
      writeFile(join(out, FILES[index]), content, overwrite);
    (json ? tell : say)(`${json ? "" : "\n"}The comparison is in ${out}`);
  }
  const missed = comparison.results.filter(({ error }) => error && error.estimate > (error.tolerance ?? Infinity));
  if (missed.length > 0)
    throw new Error(`The tolerance was missed by ${missed.map(({ method }) => method).join(", ")}.`);
}
