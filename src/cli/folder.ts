// The output folder. Nothing in it is overwritten unasked, and that is known before the run starts.

import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, parse, resolve } from "node:path";
import { InputError } from "../model/errors.ts";
import { HEIDELBERG_FILES } from "../model/keys/record.ts";
import { writeError } from "./atomic.ts";

export type Files = Map<string, string | Uint8Array>;

/** The job as it ran, and the names of the files that it wrote. */
export const RUN_FILE = "run.json";
export const CHECKPOINT_FILE = "checkpoint";

const TABLES =
  "populations|autocorrelation|spectrum|levels|lines|expectations|cross-correlations|natural-populations|moments|packets|flux|flux-spectrum|gaps|response|absorption|density-.*";
const RESULT_FILE = new RegExp(
  `^(result\\.(json|npz)|run\\.json|report\\.html|tree\\.yaml|lines\\.(par|states|trans)|restart|checkpoint|(${TABLES})\\.csv|(${HEIDELBERG_FILES.join("|")})(\\.txt)?)$`,
  "i",
);

const resultsIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).filter((name) => RESULT_FILE.test(name)) : [];

export function checkWritable(folder: string): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory())
    throw new InputError(`${nearest} is a file, so the results cannot go here.`, { file: folder });
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    // Deno may refuse to answer, which says nothing about the folder.
    if (!["EACCES", "EPERM", "EROFS"].includes((error as NodeJS.ErrnoException).code ?? "")) return;
    throw new InputError("Results may not be written here. Name another folder with --out.", { file: folder });
  }
}

export const defaultFolder = (file: string): string => `${parse(file).name}-result`;

function freshFolder(base: string): string {
  let folder = base;
  for (let count = 2; existsSync(folder); count++) folder = `${base}-${count}`;
  return folder;
}

/** `named` is the folder that the flags or the job ask for, if any. */
export function chooseFolder(named: string | undefined, file: string, overwrite: boolean): string {
  if (named === "") throw new InputError("The output folder needs a name.");
  const folder = named ?? (overwrite ? defaultFolder(file) : freshFolder(defaultFolder(file)));
  checkWritable(folder);
  const present = resultsIn(folder);
  if (present.some((name) => resolve(folder, name) === resolve(file)))
    throw new InputError("A result file would replace this input. Name another folder with --out.", { file });
  if (present.join() === CHECKPOINT_FILE && !overwrite) {
    throw new InputError(
      `This folder holds an unfinished run. Go on with "psitree resume ${folder}", start again with -w, or name another folder with --out.`,
      { file: folder },
    );
  }
  if (present.length > 0 && !overwrite) {
    throw new InputError(
      `This folder already holds results (${present.slice(0, 3).join(", ")}). Overwrite them with -w, or name another folder with --out.`,
      { file: folder },
    );
  }
  return folder;
}

/** The files that the last run in the folder wrote, which would be mistaken for this one's. */
function earlierFiles(folder: string): string[] {
  try {
    const { files } = JSON.parse(readFileSync(join(folder, RUN_FILE), "utf8")) as { files: string[] };
    return resultsIn(folder).filter((name) => files.includes(name));
  } catch {
    return [];
  }
}

/** The folder; or another, if some other run has filled it meanwhile. */
export function freeFolder(chosen: string): string {
  return resultsIn(chosen).length > 0 ? freshFolder(chosen.replace(/[/\\]+$/, "")) : chosen;
}

/** Returns the folder. A run with a checkpoint has taken its own already. */
export function writeFiles(chosen: string, files: Files, overwrite: boolean, hasCheckpoint = false): string {
  const folder = overwrite || hasCheckpoint ? chosen : freeFolder(chosen);
  mkdirSync(folder, { recursive: true });
  const stale = earlierFiles(folder).filter((name) => !files.has(name));
  if (!hasCheckpoint) stale.push(CHECKPOINT_FILE);
  for (const name of readdirSync(folder))
    if (name.startsWith(".writing-")) rmSync(join(folder, name), { recursive: true });
  // The old files stay until all the new ones are whole, so a full disk loses nothing.
  const staging = mkdtempSync(join(folder, ".writing-"));
  try {
    for (const [name, content] of files) writeFileSync(join(staging, name), content);
    for (const name of files.keys()) renameSync(join(staging, name), join(folder, name));
  } catch (error) {
    throw writeError(`The results in ${folder}`, error);
  } finally {
    rmSync(staging, { recursive: true });
  }
  for (const name of stale) rmSync(join(folder, name), { force: true });
  return folder;
}

/** For a subcommand that writes a single file. */
export function writeFile(file: string, content: string, overwrite = false): void {
  if (existsSync(file) && !overwrite) throw new InputError("This file exists. Overwrite it with -w.", { file });
  checkWritable(dirname(file));
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content, { flag: overwrite ? "w" : "wx" });
}
