// Stored starts, recordings and live densities, whose code is loaded only for a job that has them.

import { withMemory } from "../../bindings/memory.ts";
import type { Propagator } from "../methods/method.ts";
import type { Job } from "../model/job.ts";
import type { Model } from "../model/model.ts";
import type { Steps } from "./pass.ts";
import type { Recorder } from "./recorder.ts";

type Build = (job: Job) => Model;

let watching: typeof import("./watch.ts") | undefined;
let recording: typeof import("./recorder.ts") | undefined;

/** `build`, extended to the keys `restart`, `resume` and `record` of this job. */
export async function withExtras({ record, restart, resume }: Job, build: Build): Promise<Build> {
  if (record || resume) recording ??= await import("./recorder.ts");
  const stored = restart || resume ? await import("../tensor/stored-start.ts") : undefined;
  return (job) => {
    const model = stored ? stored.storedModel(job, build) : build(job);
    const warnings = record ? withMemory(() => recording?.checkRecord(model)) : undefined;
    return warnings?.length ? { ...model, warnings: [...model.warnings, ...warnings] } : model;
  };
}

/** The model of a run whose frames carry densities. Unknown modes are refused at once. */
export async function withWatch(model: Model, watch: Model["watch"]): Promise<Model> {
  if (!watch) return model;
  watching ??= await import("./watch.ts");
  watching.watchedModes({ ...model, watch });
  return { ...model, watch };
}

export function watched<Value>(model: Model, propagator: Propagator, steps: Steps<Value>): Steps<Value> {
  return watching && model.watch ? watching.watched(model, propagator, steps) : steps;
}

export function recorderOf(model: Model, propagator: Propagator, carrier: number): Recorder | undefined {
  return recording && (model.job.record || model.job.resume) && new recording.Recorder(model, propagator, carrier);
}
