// psitree run

import process from "node:process";
import type { Spectrum } from "../analysis/spectrum.ts";
import { displayOf } from "../formats/display.ts";
import type { Job } from "../model/job.ts";
import type { Result } from "../model/result.ts";
import { type RunOptions, withOptions } from "../run/options.ts";
import { run } from "../run/run.ts";
import type { JobFlags } from "./flags.ts";
import { chooseFolder, writeFiles } from "./folder.ts";
import { loadJob, optionsOf } from "./load.ts";
import { showProgress } from "./progress.ts";
import { say, tell, warn } from "./terminal.ts";

export interface RunFlags extends JobFlags, Pick<RunOptions, "threads" | "timeLimit" | "errorBound"> {
  trajectories?: number;
  seed?: number;
  out?: string;
  overwrite?: boolean;
  continue?: boolean;
  json?: boolean;
}

/** The job that also records what the files need. That changes neither the numbers nor their fingerprint. */
function recordingForFiles(job: Job): Job {
  const diagnostics = job.output?.heidelberg !== undefined;
  return { ...job, record: { ...job.record, wavefunction: job.record?.wavefunction ?? true, diagnostics } };
}

async function spectrumOf(result: Result): Promise<Spectrum | undefined> {
  if ((result.autocorrelation?.time.length ?? 0) < 4) return undefined;
  return (await import("../analysis/spectrum.ts")).spectrum(result);
}

export async function runCommand(file: string, flags: RunFlags): Promise<void> {
  const begun = Date.now();
  const given = await loadJob(file, flags.set);
  const options = await optionsOf(flags, given);
  const overwrite = Boolean(flags.overwrite);
  const writes = !flags.json || flags.out !== undefined;
  const folder = writes ? chooseFolder(flags.out ?? given.output?.folder, file, overwrite) : undefined;
  const job = withOptions(given, options);

  const progress = await showProgress();
  const { threads, timeLimit, errorBound, memory } = flags;
  const result = await run(writes ? recordingForFiles(job) : job, {
    threads,
    timeLimit,
    errorBound,
    memory,
    onProgress: progress.update,
  }).finally(progress.stop);
  const seconds = (Date.now() - begun) / 1000;
  for (const flag of ["trajectories", "seed"] as const) {
    if (flags[flag] !== undefined) result.warnings.push(`The method ${result.method} has no use for --${flag}.`);
  }

  const display = displayOf(job.output);
  const shown = {
    ...result,
    wavefunction: job.record?.wavefunction ? result.wavefunction : undefined,
    diagnostics: undefined,
  };
  const spectrum = writes ? await spectrumOf(result) : undefined;
  // The result is printed first, so that it is not lost if the files cannot be written.
  if (flags.json) process.stdout.write(`${JSON.stringify(shown)}\n`);
  else say((await import("./summary.ts")).printSummary(result, display, seconds, spectrum));
  warn([...result.warnings, ...(spectrum?.warnings ?? [])]);
  if (folder !== undefined) {
    const files = (await import("./result-files.ts")).resultFiles(job, result, shown, spectrum, new Map());
    const written = writeFiles(folder, files, overwrite);
    (flags.json ? tell : say)(`${flags.json ? "" : "\n"}The results are in ${written}`);
  }
  const { estimate = 0, tolerance = Infinity } = result.error ?? {};
  if (estimate > tolerance) {
    tell(
      `error: The tolerance was missed. The error is ${(await import("./summary.ts")).printError(result, display)}.`,
    );
    process.exitCode = 1;
  }
}
