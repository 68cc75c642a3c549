// What `run` and `resume` do around a run: progress, checkpoints, the summary and the result files.

import process from "node:process";
import type { Spectrum } from "../analysis/spectrum.ts";
import { displayOf } from "../formats/display.ts";
import type { Clock } from "../formats/heidelberg-output/report.ts";
import type { Job } from "../model/job.ts";
import type { Result } from "../model/result.ts";
import type { RunOptions } from "../run/options.ts";
import type { Checkpoints } from "./checkpoints.ts";
import { writeFiles } from "./folder.ts";
import { Interrupts } from "./interrupt.ts";
import { showProgress } from "./progress.ts";
import { say, tell, warn } from "./terminal.ts";

export interface SessionFlags extends Pick<RunOptions, "threads" | "timeLimit" | "checkpointEvery"> {
  json?: boolean;
}

/** What the result files need beyond the job. It is stored in checkpoints. */
export interface Notes {
  /** The job itself asked for the wave function, and not only its restart file. */
  showsWavefunction: boolean;
  /** Of the propagation that is taken up: its result, and its files in the Heidelberg layouts. */
  earlier?: { result: Result; texts: Record<string, string> };
}

export interface Plan {
  job: Job;
  notes: Notes;
  /** Undefined if no files are to be written. */
  folder?: string;
  overwrite: boolean;
  checkpoints?: Checkpoints;
}

function clock(): Clock {
  const { user, system } = process.cpuUsage();
  return { cpu: (user + system) / 1e6, system: system / 1e6, wall: performance.now() / 1000 };
}

async function spectrumOf(result: Result): Promise<Spectrum | undefined> {
  if ((result.autocorrelation?.time.length ?? 0) < 4) return undefined;
  return (await import("../analysis/spectrum.ts")).spectrum(result);
}

/** Once there is a checkpoint, Ctrl-C makes another before it ends the run. */
async function watch(
  { checkpoints }: Plan,
  options: RunOptions,
  compute: (options: RunOptions) => Promise<Result>,
): Promise<Result> {
  const [progress, interrupts] = [await showProgress(), new Interrupts()];
  let isListening = !checkpoints;
  try {
    return await compute({
      ...options,
      signal: interrupts.signal,
      onCheckpoint: checkpoints && ((bytes) => checkpoints.save(bytes)),
      onProgress(update) {
        if (!isListening) interrupts.listen();
        isListening = true;
        progress.update(update);
      },
    });
  } catch (error) {
    throw checkpoints ? checkpoints.explained(error) : error;
  } finally {
    interrupts.release();
    progress.stop();
  }
}

export async function conduct(
  plan: Plan,
  { threads, timeLimit, checkpointEvery, json }: SessionFlags,
  compute: (options: RunOptions) => Promise<Result>,
): Promise<void> {
  const { job, notes, overwrite, checkpoints } = plan;
  const { earlier, showsWavefunction } = notes;
  const writer = plan.folder === undefined ? undefined : await (await import("./result-files.ts")).writerOf(job);
  const [read, clocks] = [clock(), new Map<number, Clock>()];
  const onFrame: RunOptions["onFrame"] = ({ time }) => writer && clocks.set(time, clock());
  const latest = await watch(plan, { threads, timeLimit, checkpointEvery, onFrame }, compute);
  const end = clock();
  latest.warnings.push(...(writer?.warnings(latest) ?? []));

  const result = earlier ? (await import("../run/join.ts")).joinResults(earlier.result, latest) : latest;
  const display = displayOf(job.output);
  const shown = {
    ...result,
    wavefunction: showsWavefunction ? result.wavefunction : undefined,
    diagnostics: undefined,
  };
  const spectrum = writer && (await spectrumOf(result));
  // The result is printed first, so that it is not lost if the files cannot be written.
  if (json) process.stdout.write(`${JSON.stringify(shown)}\n`);
  else say((await import("./summary.ts")).printSummary(result, display, end.wall, spectrum));
  warn([...result.warnings, ...(spectrum?.warnings ?? [])]);
  const folder = checkpoints?.folder ?? plan.folder;
  if (writer && folder !== undefined) {
    // Frames from before a checkpoint have no clocks.
    const timing = { read, end, clocks: latest.time?.map((time) => clocks.get(time) ?? read) ?? [] };
    const files = writer.files({ shown, latest, spectrum, folder, timing, continued: earlier?.texts });
    const written = writeFiles(folder, files, overwrite, checkpoints !== undefined);
    if (json) tell(`The results are in ${written}`);
    else say(`\nThe results are in ${written}`);
  }
  if (checkpoints?.failure) throw checkpoints.failure;
  const { estimate = 0, tolerance = Infinity } = result.error ?? {};
  if (estimate > tolerance) {
    const { printError } = await import("../formats/facts.ts");
    throw new Error(`The tolerance was missed. The error is ${printError(result, display)}.`);
  }
}
