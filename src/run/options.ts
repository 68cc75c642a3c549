import { InputError, suggestion } from "../model/errors.ts";
import type { Functions } from "../model/externals.ts";
import type { Job, Quantity, TreeSpec } from "../model/job.ts";
import { SAMPLING_METHODS, type SolventCallback } from "../model/keys/trajectories.ts";
import type { Frame, Progress } from "../model/result.ts";

/** Each has a flag of the same name, and overrides the job. */
export interface JobOptions {
  method?: string;
  /** Sets aside the job's tree, ranks and step. */
  tolerance?: Quantity;
  /** Asks for this many of the lowest eigenvalues, whatever the job's task. */
  levels?: number;
  until?: Quantity;
  /** Of a method that samples. Without `tolerance` beside it, it sets the job's tolerance aside. */
  trajectories?: number;
  seed?: number;
  /** New values of the job's parameters. */
  set?: Record<string, Quantity>;
  /** The `tree` of an earlier result: it takes the place of the job's tree and tolerance, and skips the search. */
  tree?: TreeSpec;
}

export interface RunOptions extends JobOptions {
  /** The user's own molecular dynamics, as the source of the gaps of the job's `solvent`. */
  solvent?: SolventCallback;
  /** How many threads share the work; the bits do not depend on it. By default, one for each core. */
  threads?: number;
  /** The bytes that the run may use. */
  memory?: number;
  /** Seconds after which no finer pass is begun or finished; the best result so far is given. */
  timeLimit?: number;
  /** Give a tree's error by the rigorous residual bound, which costs more and is usually far too large. */
  errorBound?: boolean;
  /** Functions that the job's expressions may call by name, such as a potential V(x, y). */
  functions?: Functions;
  /** Densities for the frames alone: modes, or pairs of modes; `true` for every mode. The result stays the same. */
  watch?: boolean | (string | string[])[];
  signal?: AbortSignal;
  onFrame?: (frame: Frame) => void;
  /** If it returns a promise, the run waits for that. */
  onProgress?: (progress: Progress) => unknown;
  /** Gets a checkpoint for `resume`: at the start, at intervals, at the end, and when `signal` cancels the run. */
  onCheckpoint?: (checkpoint: Uint8Array) => void | Promise<void>;
  /** The seconds between checkpoints. By default 2 at first and 60 later, or more where they are slow to store. */
  checkpointEvery?: number;
}

const OPTIONS: Record<keyof RunOptions, true> = {
  method: true,
  tolerance: true,
  levels: true,
  until: true,
  trajectories: true,
  seed: true,
  set: true,
  tree: true,
  solvent: true,
  threads: true,
  memory: true,
  timeLimit: true,
  errorBound: true,
  functions: true,
  watch: true,
  signal: true,
  onFrame: true,
  onProgress: true,
  onCheckpoint: true,
  checkpointEvery: true,
};

/** Warnings for callers without types, whose misspelt option would else be passed over in silence. */
export const unknownOptions = (options: RunOptions): string[] =>
  Object.keys(options)
    .filter((key) => !Object.hasOwn(OPTIONS, key))
    .map((key) => `There is no option "${key}", so it had no effect.${suggestion(key, Object.keys(OPTIONS))}`);

/** Text that is only a number, other than 0: it was typed, and its unit may have been forgotten. */
const isBare = (quantity: Quantity): boolean => typeof quantity === "string" && Number(quantity) > 0;

/** The job as the options change it. Errors in what they changed then name the option, not a line of the file. */
export function withOptions(given: Job, options: JobOptions): Job {
  const { method, tolerance, levels, until, set = {}, tree, trajectories, seed } = options;
  const job = { ...given, origins: { ...given.origins } };
  const blame = (path: string, option: string): void => {
    job.origins[path] = { file: option };
  };
  const remark = (text: string): void => {
    job.remarks = [...(job.remarks ?? []), text];
  };
  for (const [name, value] of Object.entries(set)) {
    const known = job.parameters ?? {};
    if (!Object.hasOwn(known, name))
      throw new InputError(`The job has no parameter "${name}" to set.${suggestion(name, Object.keys(known))}`);
    job.parameters = { ...known, [name]: value };
    blame(`parameters.${name}`, "--set");
  }
  if (levels !== undefined) {
    if (job.levels === undefined && !job.rotation)
      for (const key of ["propagate", "relax", "rate", "thermal", "method", "tolerance", "mctdh", "tree"] as const)
        job[key] = undefined;
    [job.levels, job.eigen, job.packets] = [levels, undefined, undefined];
    if (job.vpt2) job.vpt2 = { ...job.vpt2, quanta: undefined };
    blame("levels", "--levels");
  }
  if (until !== undefined) {
    if (job.levels !== undefined || job.rotation)
      throw new InputError("--until has no meaning when levels are asked for.");
    const task = job.rate ? "rate" : job.relax ? "relax" : "propagate";
    if (isBare(until) && /fs|ps/i.test(String(job[task]?.until)))
      remark(`--until ${until} has no unit, so it is in atomic units, not in fs.`);
    Object.assign(job, { [task]: { ...job[task], until } });
    blame(`${task}.until`, "--until");
  }
  if (tolerance !== undefined) {
    if (!job.propagate && !job.rate && isBare(tolerance) && Number(tolerance) >= 1e-3)
      remark(`--tolerance ${tolerance} has no unit, so it is in hartree, not in cm-1.`);
    [job.tolerance, job.tree] = [tolerance, undefined];
    if (["grid", "tree", "mctdh", "vpt2"].includes(job.method ?? "")) job.method = undefined;
    blame("tolerance", "--tolerance");
  }
  if (tree !== undefined) {
    if (tolerance !== undefined)
      throw new InputError("Give --tree or --tolerance, not both: a tolerance sets any tree aside.");
    [job.tree, job.method, job.tolerance] = [tree, "tree", undefined];
    job.origins = Object.fromEntries(Object.entries(job.origins).filter(([path]) => !path.startsWith("tree.")));
    blame("tree", "--tree");
  }
  if (method !== undefined) {
    job.method = method;
    blame("method", "--method");
  }
  if (trajectories !== undefined) {
    job.trajectories = trajectories;
    if (tolerance === undefined && SAMPLING_METHODS.includes(job.method ?? "")) job.tolerance = undefined;
    blame("trajectories", "--trajectories");
  }
  if (seed !== undefined) {
    job.seed = seed;
    blame("seed", "--seed");
  }
  return job;
}
