// A job as the methods see it. It lives in one `Owner`'s memory.

import { InputError } from "./errors.ts";
import type { Functions } from "./externals.ts";
import type { Job } from "./job.ts";
import type { SolventCallback } from "./keys/trajectories.ts";
import type { Elaborated } from "./molecule/elaborate.ts";
import { clocksOf, type Operator } from "./operator.ts";
import { Space } from "./space.ts";
import { buildStart, isRealStart, type Product } from "./start.ts";
import { examine } from "./symmetry.ts";
import { readTask, type Task } from "./task.ts";

export interface Model {
  job: Job;
  space: Space;
  task: Task;
  hamiltonian: Operator;
  expectations: ReadonlyMap<string, Operator>;
  /** Not normalised. */
  start: readonly Product[];
  /** False only with an absorber. */
  hermitian: boolean;
  timeDependent: boolean;
  /** Both the Hamiltonian and the start are real. */
  real: boolean;
  /** Real start and symmetric, constant H: then C(t + t') is the unconjugated overlap of psi(t) and psi(t'). */
  mirrored: boolean;
  warnings: readonly string[];
  /** The molecule from which the job's modes and Hamiltonian were derived. */
  source?: Omit<Elaborated, "job">;
  /** The user's own solvent. */
  solvent?: SolventCallback;
  /** The densities that frames are to carry. */
  watch?: boolean | (string | string[])[];
}

/** The job must have passed `validateJob`. */
export function buildModel(job: Job, functions?: Functions): Model {
  const space = new Space(job, functions);
  const task = readTask(job, space.names);
  const hamiltonian = space.operator(job.hamiltonian ?? 0, "hamiltonian");
  const expectations = new Map(
    Object.entries(job.expectations ?? {}).map(([name, expression]) => [
      name,
      space.operator(expression, `expectations.${name}`),
    ]),
  );
  const start = buildStart(space, job.start ?? {}, task.kind !== "propagate" || Boolean(job.rate ?? job.particles));
  const timeDependent = clocksOf(hamiltonian).length > 0;
  const [from, until] = task.kind === "propagate" ? [task.from, task.until] : [0, 1];
  const { hermitian, symmetric, warnings } = examine(space, hamiltonian, from, until);
  if (task.kind !== "propagate" && (timeDependent || !hermitian)) {
    throw new InputError(
      `A Hamiltonian with ${timeDependent ? "a time-dependent term" : "an absorber"} has no levels to find.`,
      "hamiltonian",
    );
  }
  return {
    job,
    space,
    task,
    hamiltonian,
    expectations,
    start,
    hermitian,
    timeDependent,
    real: space.isReal(hamiltonian) && isRealStart(start),
    mirrored: symmetric && !timeDependent && isRealStart(start) && job.propagate?.mirror !== false,
    warnings: [...(job.remarks ?? []), ...warnings],
  };
}
