// The files of a run's folder.

import type { Spectrum } from "../analysis/spectrum.ts";
import { fileName, printCsv, resultTables, spectrumColumns } from "../formats/csv.ts";
import { displayOf } from "../formats/display.ts";
import { resultArrays } from "../formats/npz.ts";
import { printTreeFile } from "../formats/tree-file.ts";
import type { Job } from "../model/job.ts";
import type { Diagnostics, Result } from "../model/result.ts";
import { type Files, RUN_FILE } from "./folder.ts";

/** What `-c` needs beside the result and the restart file. */
export interface RunRecord {
  version: 1;
  job: Job;
  files: string[];
  diagnostics?: Diagnostics;
}

/** `shown` is the result without what only the files need. */
export function resultFiles(
  job: Job,
  result: Result,
  shown: Result,
  spectrum: Spectrum | undefined,
  others: Files,
): Files {
  const display = displayOf(job.output);
  const files: Files = new Map(others);
  const tables = resultTables(result, display);
  if (spectrum) tables.set("spectrum", spectrumColumns(spectrum, display));
  for (const [name, columns] of tables) files.set(fileName(name, files.keys(), ".csv"), printCsv(columns));
  files.set("result.npz", resultArrays(result));
  if (result.tree) files.set("tree.yaml", printTreeFile(result.tree));
  if (result.wavefunction) files.set("restart", `${JSON.stringify(result.wavefunction)}\n`);
  files.set("result.json", `${JSON.stringify(shown)}\n`);
  const record: RunRecord = {
    version: 1,
    job: { ...job, origins: undefined },
    files: [...files.keys()],
    diagnostics: result.diagnostics,
  };
  return files.set(RUN_FILE, `${JSON.stringify(record)}\n`);
}
