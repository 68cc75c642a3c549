// From a job and its options to a model and the method that will run it.

import { loadKernels } from "../../bindings/instance.ts";
import type { Owner } from "../../bindings/memory.ts";
import { located } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { buildModel, type Model } from "../model/model.ts";
import { validateJob } from "../model/schema.ts";
import { type Choice, choose } from "./choose.ts";
import { type RunOptions, withOptions } from "./options.ts";

export interface Prepared {
  model: Model;
  choice: Choice;
}

/** The model lives in `owner`. Errors point into the job's file. */
export async function prepare(given: Job, options: RunOptions, owner: Owner): Promise<Prepared> {
  let job = given;
  try {
    validateJob(given);
    job = withOptions(given, options);
    validateJob(job);
    await loadKernels();
    const model = owner.run(() => buildModel(job));
    return { model, choice: await choose(model, options.memory, (question) => owner.run(question)) };
  } catch (error) {
    throw located(error, job?.origins);
  }
}
