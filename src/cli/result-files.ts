// The files of a run's folder.

import { hostname } from "node:os";
import { resolve } from "node:path";
import pkg from "../../package.json" with { type: "json" };
import type { Spectrum } from "../analysis/spectrum.ts";
import { fileName, printCsv, resultTables, spectrumColumns } from "../formats/csv.ts";
import { displayOf } from "../formats/display.ts";
import type { Setting } from "../formats/heidelberg-output/report.ts";
import { lineFiles } from "../formats/line-list.ts";
import { resultArrays } from "../formats/npz.ts";
import { printTreeFile } from "../formats/tree-file.ts";
import { located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Result } from "../model/result.ts";
import { printReport } from "../web/report/report.ts";
import { type Files, RUN_FILE } from "./folder.ts";
import { reportScript } from "./package.ts";

interface Finished {
  /** The whole result, without what only the files need. */
  shown: Result;
  /** That of this command's run alone, with all that it recorded. */
  latest: Result;
  spectrum?: Spectrum;
  folder: string;
  timing: Pick<Setting, "read" | "clocks" | "end">;
  /** The files in the Heidelberg layouts of the propagation that was taken up. */
  continued?: Record<string, string>;
}

interface Writer {
  warnings(result: Result): string[];
  files(finished: Finished): Files;
}

function settingOf({ shown, folder, timing, continued }: Finished): Setting {
  let host = "unknown";
  try {
    host = hostname();
  } catch {
    // Deno may withhold it.
  }
  const earlier = continued && { text: (name: string) => continued[name], energy: shown.energy?.[0] ?? 0 };
  return {
    ...timing,
    version: pkg.version,
    host,
    folder: resolve(folder),
    begun: new Date(performance.timeOrigin),
    earlier,
  };
}

function ownFiles(job: Job, { shown, latest, spectrum }: Finished, files: Files): Files {
  const display = displayOf(job.output);
  const tables = resultTables(shown, display);
  if (spectrum) tables.set("spectrum", spectrumColumns(spectrum, display));
  for (const [name, columns] of tables) files.set(fileName(name, files.keys(), ".csv"), printCsv(columns));
  files.set("report.html", printReport(job, { result: shown, display, spectrum }, reportScript()));
  files.set("result.npz", resultArrays(shown));
  for (const [name, text] of shown.lineList ? lineFiles(shown.lineList) : []) files.set(name, text);
  if (shown.tree) files.set("tree.yaml", printTreeFile(shown.tree));
  if (latest.wavefunction) files.set("restart", `${JSON.stringify(latest.wavefunction)}\n`);
  files.set("result.json", `${JSON.stringify(shown)}\n`);
  const record = { version: 1, job: { ...job, origins: undefined, resume: undefined }, files: [...files.keys()] };
  return files.set(RUN_FILE, `${JSON.stringify(record)}\n`);
}

/** To be made before the run, so that bad settings are refused at once. */
export async function writerOf(job: Job): Promise<Writer> {
  const heidelberg = job.output?.heidelberg && (await import("../formats/heidelberg-output/files.ts"));
  try {
    if (job.output?.heidelberg?.files.includes("rlx_info")) heidelberg?.relaxationScale(job);
  } catch (error) {
    throw located(error, job.origins);
  }
  return {
    warnings: (result) => heidelberg?.heidelbergWarnings(job, result) ?? [],
    files: (finished) =>
      ownFiles(job, finished, new Map(heidelberg?.heidelbergFiles(job, finished.latest, settingOf(finished)))),
  };
}
