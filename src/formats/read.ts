// From a file of any format to a job. Each reader is loaded when it is needed.

import { loadKernels } from "../../bindings/instance.ts";
import { InputError, located } from "../model/errors.ts";
import type { Job, Quantity } from "../model/job.ts";
import type { RestartSpec } from "../model/keys/record.ts";
import { validateJob } from "../model/schema.ts";
import type { Reader, Source } from "./reader.ts";
import { readRestart } from "./restart.ts";
import { readStoredJob } from "./result-json.ts";
import { decodeText, isGuessed } from "./text.ts";

type Content = Uint8Array | string;

export interface ReadOptions {
  /** The file's name, for errors. Its ending helps to choose the reader. */
  name?: string;
  /** The files that it refers to, by their paths relative to it: a map, or a function that gives undefined for none. */
  files?: Record<string, Content> | ((path: string) => Content | undefined);
  /** Parameters to change, or in a Heidelberg input to define. */
  set?: Record<string, Quantity>;
}

async function readerOf({ name, text }: Source): Promise<Reader> {
  if (text.trim() === "") throw new InputError("This file is empty.", { file: name });
  if (!/\.(ya?ml|json)$/i.test(name)) {
    if (/\.log$/i.test(name) || /Entering Gaussian System|Gaussian, Inc\.|Second-order Perturbative Anh/.test(text))
      return (await import("./force-field/read.ts")).readGaussian;
    if (/\.(inp|op)$/i.test(name) || /^[ \t]*run-section\b/im.test(text))
      return (await import("./heidelberg/read.ts")).readHeidelberg;
    if (/\.mop$/i.test(name) || /^\s*(SCALING\s+FREQUENCIES|DALTON_FOR_MIDAS|#\s*0\s*MIDAS)/im.test(text))
      return (await import("./force-field/read.ts")).readMidas;
    const { isMonomialTable, readMonomials } = await import("./monomials.ts");
    if (isMonomialTable(text)) return readMonomials;
  }
  return (await import("./job-text.ts")).readJobText;
}

function neighbourIn(files: ReadOptions["files"] = {}): Source["neighbour"] {
  return (path) => {
    const key = path.replace(/^(\.\/)+/, "");
    const content = typeof files === "function" ? files(path) : Object.hasOwn(files, key) ? files[key] : undefined;
    return typeof content === "string" ? new TextEncoder().encode(content) : content;
  };
}

/** A job that has a `restart` and no model of its own gets that of the first run that it names. */
function borrowModel(job: Job, source: Source): void {
  const folder = [job.restart].flat()[0]?.file?.replace(/(^|\/)restart$|\/+$/, "");
  if (folder === undefined || job.hamiltonian || Object.keys(job.modes ?? {}).length > 0 || job.states) return;
  const file = `${folder || "."}/run.json`;
  const bytes = source.neighbour(file);
  if (!bytes)
    throw new InputError(
      `This job has no model of its own, and there is no ${file} to take it from. Run the job that makes "${folder}" first.`,
      "restart",
    );
  const { parameters, states, modes, tables, surfaces, operators, hamiltonian } = readStoredJob(
    decodeText(bytes, file),
    file,
  );
  Object.assign(job, {
    parameters: { ...parameters, ...job.parameters },
    states,
    modes,
    tables,
    surfaces,
    operators: { ...operators, ...job.operators },
    hamiltonian,
  });
}

/** Puts the stored wave functions that a job names into it. */
function loadRestarts(job: Job, source: Source): void {
  const load = (spec: RestartSpec, path: string): void => {
    if (spec.file === undefined) return;
    for (const file of [`${spec.file.replace(/\/+$/, "")}/restart`, spec.file]) {
      const bytes = source.neighbour(file);
      if (!bytes) continue;
      spec.wavefunction = readRestart(bytes, file);
      delete spec.file;
      return;
    }
    throw new InputError(
      `There is no restart file at "${spec.file}". Run the job that makes it first.`,
      `${path}.file`,
    );
  };
  if (Array.isArray(job.restart)) for (const [index, spec] of job.restart.entries()) load(spec, `restart.${index}`);
  else if (job.restart) load(job.restart, "restart");
  for (const [name, spec] of Object.entries(job.record?.cross ?? {})) load(spec, `record.cross.${name}`);
}

/** Reads a YAML or JSON job, a Heidelberg input or a force field. Bad input rejects with an `InputError`. */
export async function readJob(content: Content, { name = "job", files, set }: ReadOptions = {}): Promise<Job> {
  const source: Source = { name, text: decodeText(content, name), neighbour: neighbourIn(files), set };
  const [reader] = await Promise.all([readerOf(source), loadKernels()]);
  const job = reader(source);
  const { origins } = job;
  try {
    if (job.restart) [job.modes, job.hamiltonian] = [job.modes ?? {}, job.hamiltonian ?? 0];
    validateJob(job);
    borrowModel(job, source);
    loadRestarts(job, source);
  } catch (error) {
    throw located(error, origins);
  }
  const shown = [job.title, job.states, Object.keys({ ...job.modes, ...job.expectations })].join();
  if (/\P{ASCII}/u.test(shown) && isGuessed(content))
    job.remarks = [
      ...(job.remarks ?? []),
      `${name} is not UTF-8, and was read as Windows-1252. If its title or names look wrong, save it as UTF-8.`,
    ];
  return job;
}
