// psitree run

import { existsSync, statSync } from "node:fs";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { type RunOptions, withOptions } from "../run/options.ts";
import { finish, running } from "../run/run.ts";
import { Checkpoints } from "./checkpoints.ts";
import { conduct, type Plan, type SessionFlags } from "./conduct.ts";
import type { Continuation } from "./continuation.ts";
import type { JobFlags } from "./flags.ts";
import { chooseFolder, defaultFolder } from "./folder.ts";
import { loadJob, optionsOf } from "./load.ts";

interface RunFlags extends JobFlags, SessionFlags, Pick<RunOptions, "errorBound"> {
  out?: string;
  overwrite?: boolean;
  continue?: boolean;
  checkpoint?: boolean;
}

async function planOf(file: string, flags: RunFlags): Promise<Continuation & Pick<Plan, "folder" | "overwrite">> {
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
  return { ...continuation, overwrite, folder: chooseFolder(named ?? source, file, overwrite) };
}

/** The job that also records what the files need. That changes neither the numbers nor their fingerprint. */
function recordingForFiles(job: Job): Job {
  const diagnostics = job.output?.heidelberg !== undefined;
  return { ...job, record: { ...job.record, wavefunction: job.record?.wavefunction ?? !job.particles, diagnostics } };
}

export async function runCommand(file: string, flags: RunFlags): Promise<void> {
  const { job: given, earlier, folder, overwrite } = await planOf(file, flags);
  const asked = withOptions(given, await optionsOf(flags, given));
  const job = folder === undefined ? asked : recordingForFiles(asked);
  const notes = { showsWavefunction: Boolean(asked.record?.wavefunction), earlier };
  const checkpoints =
    folder !== undefined && flags.checkpoint ? new Checkpoints(folder, overwrite ? "overwriting" : "new") : undefined;
  await conduct({ job, notes, folder, overwrite, checkpoints }, flags, async (session) => {
    const options = { ...session, errorBound: flags.errorBound, memory: flags.memory };
    const keeper = checkpoints && new (await import("../run/checkpoint/keeper.ts")).Keeper(job, options, { notes });
    return finish(running(job, options, { keeper }));
  });
}
