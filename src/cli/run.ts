// psitree run

import { existsSync, statSync } from "node:fs";
import process from "node:process";
import type { Spectrum } from "../analysis/spectrum.ts";
import { displayOf } from "../formats/display.ts";
import type { Clock } from "../formats/heidelberg-output/report.ts";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Result } from "../model/result.ts";
import { type RunOptions, withOptions } from "../run/options.ts";
import { run } from "../run/run.ts";
import type { Continuation } from "./continuation.ts";
import type { JobFlags } from "./flags.ts";
import { chooseFolder, defaultFolder, writeFiles } from "./folder.ts";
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

interface Plan extends Continuation {
  /** The folder of the run that is taken up. */
  source?: string;
  /** Undefined if no files are to be written. */
  folder?: string;
  overwrite: boolean;
}

async function planOf(file: string, flags: RunFlags): Promise<Plan> {
  const given =
    flags.continue && existsSync(file) && statSync(file).isDirectory() ? undefined : await loadJob(file, flags.set);
  const named = flags.out ?? given?.output?.folder;
  if (given && !flags.continue && !given.output?.continuation) {
    const overwrite = Boolean(flags.overwrite);
    return {
      job: given,
      overwrite,
      folder: flags.json && flags.out === undefined ? undefined : chooseFolder(named, file, overwrite),
    };
  }
  if (flags.levels !== undefined)
    throw new InputError("A continuation keeps its task, so --levels has no place in it.");
  if (flags.set && !given) throw new InputError("A continuation keeps its parameters, so --set has no place in it.");
  const source = given ? (named ?? defaultFolder(file)) : file;
  const overwrite = (named ?? source) === source || Boolean(flags.overwrite);
  const continuation = (await import("./continuation.ts")).continuationIn(source, given);
  return { ...continuation, source, overwrite, folder: chooseFolder(named ?? source, file, overwrite) };
}

/** The job that also records what the files need. That changes neither the numbers nor their fingerprint. */
function recordingForFiles(job: Job): Job {
  const diagnostics = job.output?.heidelberg !== undefined;
  return { ...job, record: { ...job.record, wavefunction: job.record?.wavefunction ?? true, diagnostics } };
}

function clock(): Clock {
  const { user, system } = process.cpuUsage();
  return { cpu: (user + system) / 1e6, system: system / 1e6, wall: performance.now() / 1000 };
}

async function spectrumOf(result: Result): Promise<Spectrum | undefined> {
  if ((result.autocorrelation?.time.length ?? 0) < 4) return undefined;
  return (await import("../analysis/spectrum.ts")).spectrum(result);
}

export async function runCommand(file: string, flags: RunFlags): Promise<void> {
  const { job: given, earlier, source, folder, overwrite } = await planOf(file, flags);
  const job = withOptions(given, await optionsOf(flags, given));
  const writer = folder === undefined ? undefined : await (await import("./result-files.ts")).writerOf(job);

  const [read, clocks] = [clock(), new Map<number, Clock>()];
  const progress = await showProgress();
  const { threads, timeLimit, errorBound, memory } = flags;
  const latest = await run(writer ? recordingForFiles(job) : job, {
    threads,
    timeLimit,
    errorBound,
    memory,
    onProgress: progress.update,
    onFrame: ({ time }) => writer && clocks.set(time, clock()),
  }).finally(progress.stop);
  const end = clock();
  for (const flag of ["trajectories", "seed"] as const) {
    if (flags[flag] !== undefined) latest.warnings.push(`The method ${latest.method} has no use for --${flag}.`);
  }
  latest.warnings.push(...(writer?.warnings(latest) ?? []));

  const result = earlier && job.propagate ? (await import("../run/join.ts")).joinResults(earlier, latest) : latest;
  const display = displayOf(job.output);
  const shown = {
    ...result,
    wavefunction: job.record?.wavefunction ? result.wavefunction : undefined,
    diagnostics: undefined,
  };
  const spectrum = writer && (await spectrumOf(result));
  // The result is printed first, so that it is not lost if the files cannot be written.
  if (flags.json) process.stdout.write(`${JSON.stringify(shown)}\n`);
  else say((await import("./summary.ts")).printSummary(result, display, end.wall, spectrum));
  warn([...result.warnings, ...(spectrum?.warnings ?? [])]);
  if (writer && folder !== undefined) {
    const timing = { read, end, clocks: latest.time?.map((time) => clocks.get(time) ?? end) ?? [] };
    const files = writer.files({ shown, latest, spectrum, folder, timing, continued: earlier && source });
    const written = writeFiles(folder, files, overwrite);
    if (flags.json) tell(`The results are in ${written}`);
    else say(`\nThe results are in ${written}`);
  }
  const { estimate = 0, tolerance = Infinity } = result.error ?? {};
  if (estimate > tolerance) {
    tell(
      `error: The tolerance was missed. The error is ${(await import("../formats/facts.ts")).printError(result, display)}.`,
    );
    process.exitCode = 1;
  }
}
