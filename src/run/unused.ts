// What a job asks for that its method will not give, so that nothing is passed over in silence.

import { SAMPLING_METHODS } from "../model/keys/trajectories.ts";
import type { Model } from "../model/model.ts";
import type { RunOptions } from "./options.ts";

/** The keys that hold settings, and the methods that read them. */
const READERS = {
  tree: ["tree"],
  ttSoft: ["tt-soft"],
  mctdh: ["mctdh", "relaxation", "iterative-mctdh"],
  eigen: ["lanczos", "relaxation"],
  vci: ["vci", "watson"],
  pruned: ["watson", "jacobi-wilson", "radau", "jacobi"],
  iteration: ["iterative-mctdh"],
  mfci: ["mfci"],
  contracted: ["contracted"],
  vpt2: ["vpt2"],
  clusters: ["cc-tdscf"],
  ensemble: SAMPLING_METHODS,
  ring: ["mv-rpmd"],
  guided: ["guided-basis"],
  icwf: ["icwf"],
} as const;

export function unusedWarnings({ job, task }: Model, method: string, { timeLimit, errorBound }: RunOptions): string[] {
  const levels = task.kind === "levels";
  const reads = (key: keyof typeof READERS): boolean => READERS[key].some((name) => name === method);
  // Naming a method or a tolerance sets the other methods' settings aside on purpose.
  const keys = (job.method ?? job.tolerance) === undefined ? (Object.keys(READERS) as (keyof typeof READERS)[]) : [];
  return [
    ...keys.map((key) => job[key] && !reads(key) && `The method ${method} has no use for the job's "${key}".`),
    ...(["trajectories", "seed"] as const).map((key) => {
      const isUsed = reads("ensemble") || job.solvent || (key === "seed" && reads("icwf"));
      return job.origins?.[key]?.file === `--${key}` && !isUsed && `The method ${method} has no use for --${key}.`;
    }),
    ...(["kick", "solvent"] as const).map(
      (key) => job[key] && !job.propagate && `The job's "${key}" acts only in a propagation.`,
    ),
    levels &&
      !job.particles &&
      Object.keys(job.expectations ?? {}).length > 0 &&
      "Expectation values are not computed for levels.",
    job.rate && job.expectations && "Expectation values are not computed for a rate.",
    job.rate &&
      job.start &&
      job.rate.trace !== "start" &&
      'A rate has no use for the "start", unless its "trace" is start.',
    job.dipole && !levels && 'The "dipole" serves only the intensities of levels; it does not act in this run.',
    job.dipole && levels && !job.rotation && reads("eigen") && `The method ${method} gives no intensities; vci does.`,
    levels && timeLimit !== undefined && "A search for levels cannot stop early, so the time limit has no effect.",
    errorBound &&
      (task.kind !== "propagate" || !["grid", "tree"].includes(method)) &&
      "Only grid and tree, in real time, give an error bound.",
  ].filter((warning) => typeof warning === "string");
}
