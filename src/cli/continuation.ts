// Taking up the run in a folder.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { readRestart } from "../formats/restart.ts";
import { readResult, readStoredJob } from "../formats/result-json.ts";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { HEIDELBERG_FILES } from "../model/keys/record.ts";
import type { Notes } from "./conduct.ts";
import { RUN_FILE } from "./folder.ts";
import { readBytes, readText } from "./load.ts";
import { warn } from "./terminal.ts";

export interface Continuation {
  job: Job;
  earlier?: Notes["earlier"];
}

const MODEL_KEYS = ["parameters", "states", "modes", "tables", "operators", "hamiltonian"] as const;

/** Of `given`, the job on the command line, only the end time counts. */
export function continuationIn(folder: string, given: Job | undefined): Continuation {
  const [record, restart, results] = [RUN_FILE, "restart", "result.json"].map((name) => join(folder, name));
  if (!existsSync(restart))
    throw new InputError("There is no run to continue here: the folder has no restart file.", { file: folder });
  const wavefunction = readRestart(readBytes(restart), restart);
  const stored = { ...readStoredJob(readText(record), record), origins: { "": { file: record } } };
  const isWhole = Object.keys(given?.modes ?? {}).length > 0;
  const changed = MODEL_KEYS.filter((key) => isWhole && JSON.stringify(given?.[key]) !== JSON.stringify(stored[key]));
  if (changed.length > 0)
    warn([`The run goes on with the model in ${record}, although the input now has other ${changed.join(", ")}.`]);
  if (!stored.propagate) {
    const relax = stored.relax && {
      ...stored.relax,
      until: given?.relax?.until ?? given?.propagate?.until ?? stored.relax.until,
    };
    return { job: { ...stored, relax, start: undefined, restart: { wavefunction } } };
  }
  const earlier = readResult(readText(results), results);
  const { time = [] } = earlier;
  if (time.at(-1) !== wavefunction.time || !wavefunction.origin)
    throw new InputError(`This restart file is not of the run in ${results}.`, { file: restart });
  const propagate = {
    ...stored.propagate,
    until: given?.propagate?.until ?? stored.propagate.until,
    every: stored.propagate.every ?? (time.length > 1 ? time[1] - time[0] : undefined),
  };
  const origins = { ...stored.origins, "propagate.until": given?.origins?.["propagate.until"] ?? { file: record } };
  const names = stored.output?.heidelberg ? HEIDELBERG_FILES.flatMap((name) => [name, `${name}.txt`]) : [];
  const texts = Object.fromEntries(
    names.filter((name) => existsSync(join(folder, name))).map((name) => [name, readText(join(folder, name))]),
  );
  return { job: { ...stored, propagate, origins, resume: wavefunction }, earlier: { result: earlier, texts } };
}
