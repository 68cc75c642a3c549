// psitree spectrum and psitree lines

import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { type LineOptions, spectralLines } from "../analysis/lines.ts";
import type { EnergyRange, Signal } from "../analysis/signal.ts";
import { type SpectrumOptions, spectrum } from "../analysis/spectrum.ts";
import { autoWarnings, readAutocorrelation } from "../formats/auto.ts";
import { type Column, printCsv, spectrumColumns } from "../formats/csv.ts";
import { type Display, decimalsOf, displayOf } from "../formats/display.ts";
import { readResult, readStoredJob } from "../formats/result-json.ts";
import { InputError } from "../model/errors.ts";
import type { OutputSpec } from "../model/keys/record.ts";
import { RUN_FILE, writeFile } from "./folder.ts";
import { readText } from "./load.ts";
import { plot } from "./plot.ts";
import { plotSpectrum } from "./summary.ts";
import { printTable, say, warn } from "./terminal.ts";

interface OutputFlags {
  unit?: OutputSpec["energy"];
  out?: string;
  overwrite?: boolean;
  json?: boolean;
}

function fileOf(source: string): string {
  if (!existsSync(source) || !statSync(source).isDirectory()) return source;
  const file = ["result.json", "auto"].map((name) => join(source, name)).find((name) => existsSync(name));
  if (file === undefined) throw new InputError("This folder holds neither result.json nor auto.", { file: source });
  return file;
}

function loadSignal(source: string, flags: EnergyRange & OutputFlags): { signal: Signal; display: Display } {
  const file = fileOf(source);
  const text = readText(file);
  const record = join(dirname(file), RUN_FILE);
  const own = existsSync(record) ? readStoredJob(readText(record), record).output : undefined;
  const display = displayOf({ energy: flags.unit ?? own?.energy });
  if (text.trimStart().startsWith("{")) return { signal: readResult(text, file), display };
  const autocorrelation = readAutocorrelation(text, file);
  warn(autoWarnings(autocorrelation, display.energy, flags.from !== undefined && flags.to !== undefined));
  return { signal: { autocorrelation }, display };
}

function deliver(data: { warnings: string[] }, columns: Column[], drawing: () => string, flags: OutputFlags): void {
  if (flags.out !== undefined) writeFile(flags.out, printCsv(columns), flags.overwrite);
  if (flags.json) process.stdout.write(`${JSON.stringify({ version: 1, ...data })}\n`);
  else say(drawing());
  warn(data.warnings);
}

export async function spectrumCommand(source: string, flags: SpectrumOptions & OutputFlags): Promise<void> {
  const { signal, display } = loadSignal(source, flags);
  const found = await spectrum(signal, flags);
  const columns = spectrumColumns(found, display, flags.absorption);
  deliver(found, columns, () => plotSpectrum(found, display.energy, flags.absorption), flags);
}

export async function linesCommand(source: string, flags: LineOptions & OutputFlags): Promise<void> {
  const { signal, display } = loadSignal(source, flags);
  const { name, scale } = display.energy;
  const found = await spectralLines(signal, flags);
  const [x, error, spread] = (["energy", "error", "spread"] as const).map((key) =>
    found.lines.map((line) => line[key] * scale),
  );
  const y = found.lines.map(({ intensity }) => intensity);
  const columns: Column[] = [
    [`energy (${name})`, x],
    ["intensity", y],
    [`error (${name})`, error],
    [`spread (${name})`, spread],
  ];
  const drawing = (): string => {
    if (x.length === 0) return "There are no lines in this range.";
    const rows = x.map((energy, index) => [
      energy.toFixed(decimalsOf(display.energy)),
      y[index].toExponential(5),
      error[index].toExponential(1),
      spread[index].toExponential(1),
    ]);
    const table = printTable([columns.map(([title]) => title), ...rows]);
    return `${table}\n\n${plot(`Intensity against energy (${name})`, [{ x, y, sticks: true }])}`;
  };
  deliver(found, columns, drawing, flags);
}
