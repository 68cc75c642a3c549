// The text files of the Heidelberg MCTDH package, in its layouts, for the scripts that its users have.

import type { Job } from "../../model/job.ts";
import type { HeidelbergOutput } from "../../model/keys/record.ts";
import type { Result } from "../../model/result.ts";
import { displayOf } from "../display.ts";
import {
  autoSheet,
  checkSheet,
  crossSheet,
  eigvalSheet,
  expectationSheet,
  gridpopSheet,
  relaxationSheet,
} from "./data.ts";
import { logSheet, operatorSheet, speedSheet, stepsSheet, timingSheet } from "./logs.ts";
import { outputSheet } from "./output.ts";
import type { Report, Setting, Sheet } from "./report.ts";

export { relaxationScale } from "./data.ts";

const SHEETS: Record<HeidelbergOutput["files"][number], (report: Report) => Sheet | undefined> = {
  auto: autoSheet,
  output: outputSheet,
  expectation: expectationSheet,
  cross: crossSheet,
  eigval: eigvalSheet,
  rlx_info: relaxationSheet,
  log: logSheet,
  "op.log": operatorSheet,
  steps: stepsSheet,
  speed: speedSheet,
  timing: timingSheet,
  check: checkSheet,
  gridpop: gridpopSheet,
};

/** Where these files differ from the result, or from the original's. */
export function heidelbergWarnings(
  { output }: Job,
  { diagnostics, packets, ensemble, autocorrelation }: Result,
): string[] {
  if (!output?.heidelberg?.files.includes("auto")) return [];
  if (ensemble && !autocorrelation) return ["Trajectories give no autocorrelation, so the file auto is not written."];
  if (packets) return ["With several packets, the file auto holds <a(0)|b(t)> up to the end time, not to twice that."];
  if (!diagnostics?.unconjugated) return [];
  return [
    "The file auto follows the original and holds the sum of psi(t/2)^2, with no conjugate. That is not the autocorrelation here, " +
      "since the start is complex or the Hamiltonian is not symmetric and constant. The true one is in result.json and autocorrelation.csv.",
  ];
}

/** The text of each file that the job asks for and the result can fill. */
export function heidelbergFiles(job: Job, result: Result, setting: Setting): Map<string, string> {
  const display = displayOf({
    time: job.output?.time === "au" ? "au" : "fs",
    energy: job.output?.energy === "au" ? "au" : "eV",
  });
  const files = new Map<string, string>();
  for (const kind of job.output?.heidelberg?.files ?? []) {
    const sheet = SHEETS[kind]({ ...setting, job, result, display });
    if (!sheet) continue;
    // The originals of these two are binary, and programs that expect that must not be given text.
    const name = kind === "check" || kind === "gridpop" ? `${kind}.txt` : kind;
    const { head, blocks, foot = [] } = sheet;
    const before = blocks.length + foot.length > 0 ? setting.earlier?.text(name) : undefined;
    const lines = before === undefined ? [head, ...blocks, foot] : [...blocks.slice(1), foot];
    files.set(
      name,
      (before ?? "") +
        lines
          .flat()
          .map((line) => `${line}\n`)
          .join(""),
    );
  }
  return files;
}
