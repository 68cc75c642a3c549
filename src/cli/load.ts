// Reading what the command line names.

import { existsSync, readFileSync, type Stats, statSync } from "node:fs";
import { basename, dirname, resolve, sep } from "node:path";
import { readJob } from "../formats/read.ts";
import { checkSize, decodeText } from "../formats/text.ts";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { RunOptions } from "../run/options.ts";
import type { JobFlags } from "./flags.ts";

const CAUSES: Record<string, string> = {
  ENOENT: "There is no such file.",
  ENOTDIR: "There is no such file.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "This file may not be read.",
};

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

const unreadable = (error: unknown, file: string): InputError =>
  new InputError(CAUSES[codeOf(error)] ?? (error as Error).message, { file });

export function readBytes(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    throw unreadable(error, file);
  }
}

function statsOf(file: string): Stats | undefined {
  try {
    return statSync(file);
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(codeOf(error))) return undefined;
    throw unreadable(error, file);
  }
}

/** A file that is too large is refused before it is read. */
function readInput(file: string): Uint8Array {
  const stats = statsOf(file);
  if (stats?.isCharacterDevice()) throw new InputError("This is a device, not a file.", { file });
  checkSize(stats?.size ?? 0, file);
  return readBytes(file);
}

export const readText = (file: string): string => decodeText(readInput(file), file);

const readIfThere = (file: string): Uint8Array | undefined =>
  statsOf(file)?.isDirectory() === false ? readInput(file) : undefined;

/** Like the Heidelberg program, it accepts an input's name without `.inp`. `onRead` sees each file, the job's first. */
export function loadJob(
  given: string,
  set?: Record<string, string>,
  onRead?: (path: string, bytes: Uint8Array) => void,
): Promise<Job> {
  const file = !/\.\w+$/.test(given) && existsSync(`${given}.inp`) ? `${given}.inp` : given;
  const find = (path: string): Uint8Array | undefined =>
    // Runs write into the working directory, so the latest restart file is there rather than beside the job.
    (["restart", "run.json"].includes(basename(path)) ? readIfThere(path) : undefined) ??
    readIfThere(resolve(dirname(file), path));
  const files = (path: string): Uint8Array | undefined => {
    const bytes = find(path);
    if (bytes) onRead?.(path, bytes);
    return bytes;
  };
  const [name, content] = [file.replaceAll(sep, "/"), readInput(file)];
  onRead?.(name, content);
  return readJob(content, { name, files, set });
}

/** What the flags ask of the library. The reader has dealt with `--set`. */
export async function optionsOf(flags: JobFlags, job: Job): Promise<RunOptions> {
  const { method, tolerance, levels, until, tfinal, tree, memory, trajectories, seed } = flags;
  return {
    method,
    tolerance,
    levels,
    memory,
    trajectories,
    seed,
    until: tfinal === undefined ? until : `${tfinal} ${job.output?.time ?? "fs"}`,
    tree:
      tree === undefined
        ? undefined
        : await (await import("../formats/tree-file.ts")).readTreeFile(readText(tree), tree),
  };
}
