// From a job and its options to a model and the method that will run it.

import { loadKernels, useThreads } from "../../bindings/instance.ts";
import type { Owner } from "../../bindings/memory.ts";
import { MOST_THREADS } from "../../bindings/pool.ts";
import { InputError, located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { buildModel, type Model } from "../model/model.ts";
import type { MoleculeSummary } from "../model/result.ts";
import { validateJob } from "../model/schema.ts";
import { type Choice, choose } from "./choose.ts";
import { withExtras, withWatch } from "./extras.ts";
import { type RunOptions, withOptions } from "./options.ts";
import { unusedWarnings } from "./unused.ts";

export interface Prepared {
  model: Model;
  choice: Choice;
  /** If the job describes a molecule, from which its modes and Hamiltonian were derived. */
  molecule?: MoleculeSummary;
}

function checkBudgets({ threads = 1, memory = 1, timeLimit = 1 }: RunOptions): void {
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS) {
    throw new InputError(`The number of threads must be a whole number from 1 to ${MOST_THREADS}, not ${threads}.`, {
      file: "--threads",
    });
  }
  if (!(memory > 0)) throw new InputError(`The memory limit must be positive, not ${memory}.`, { file: "--memory" });
  if (!(timeLimit > 0))
    throw new InputError(`The time limit must be positive, not ${timeLimit}.`, { file: "--time-limit" });
}

/** For a job that has been checked, and changed by its options. */
export async function modelAndChoice(
  job: Job,
  options: RunOptions,
  owner: Owner,
  source?: Model["source"],
): Promise<Pick<Prepared, "model" | "choice">> {
  const build = await withExtras(job, (plain) => buildModel(plain, options.functions));
  const { solvent } = options;
  if (solvent && !job.solvent) throw new InputError('A solvent of your own needs the job\'s key "solvent".');
  let model = await withWatch(
    owner.run(() => ({ ...build(job), source, solvent })),
    options.watch,
  );
  if (job.solvent && job.propagate) {
    const { withMeanGaps } = await import("./solvent/snapshots.ts");
    model = owner.run(() => withMeanGaps(model));
  }
  const choice = await choose(model, options, (question) => owner.run(question));
  return { model: { ...model, warnings: [...model.warnings, ...unusedWarnings(model, choice.name, options)] }, choice };
}

/** The model lives in `owner`. Errors point into the job's file. */
export async function prepare(given: Job, options: RunOptions, owner: Owner): Promise<Prepared> {
  let job = given;
  try {
    checkBudgets(options);
    validateJob(given);
    job = withOptions(given, options);
    validateJob(job);
    await loadKernels();
    useThreads(options.threads);
    if (job.repeat || job.thermal || job.baths) {
      const { writtenOut } = await import("../model/many/write-out.ts");
      job = owner.run(() => writtenOut(job, options.functions));
    }
    let source: Model["source"];
    if (job.molecule) {
      const { elaborate } = await import("../model/molecule/elaborate.ts");
      ({ job, ...source } = owner.run(() => elaborate(job)));
    }
    return { ...(await modelAndChoice(job, options, owner, source)), molecule: source?.summary };
  } catch (error) {
    throw located(error, job?.origins);
  }
}
