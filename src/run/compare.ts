// One job by several methods.

import { Owner } from "../../bindings/memory.ts";
import type { ComparisonTable } from "../model/comparison.ts";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Result } from "../model/result.ts";
import type { TimedRun } from "./comparison.ts";
import type { RunOptions } from "./options.ts";
import { prepare } from "./prepare.ts";
import { run } from "./run.ts";

export interface Comparison extends ComparisonTable {
  /** Of this format. */
  version: 1;
  /** In the order of the rows. */
  results: Result[];
}

type Options = Omit<RunOptions, "method" | "onCheckpoint">;

/** So that a misspelt or unfit method is known before the others have taken their time. */
async function checkMethods(job: Job, methods: readonly string[], options: Options): Promise<void> {
  const place = { file: "--methods" };
  if (methods.length < 2) throw new InputError("A comparison needs two methods or more.", place);
  const twice = methods.find((method, index) => methods.indexOf(method) < index);
  if (twice !== undefined) throw new InputError(`The method ${twice} is named twice.`, place);
  for (const method of methods) {
    const owner = new Owner();
    try {
      await prepare(job, { ...options, method }, owner);
    } catch (error) {
      throw error instanceof InputError && error.file === "--method"
        ? new InputError(error.reason.replace(/^method: /, ""), place)
        : error;
    } finally {
      owner.free();
    }
  }
}

/** Runs the job by each method in turn. Progress and frames count their passes through all of them. */
export async function compare(job: Job, methods: readonly string[], options: Options = {}): Promise<Comparison> {
  await checkMethods(job, methods, options);
  const runs: TimedRun[] = [];
  let passes = 0;
  for (const method of methods) {
    const [begun, before] = [Date.now(), passes];
    const result = await run(job, {
      ...options,
      method,
      onFrame: (frame) => options.onFrame?.({ ...frame, pass: before + frame.pass }),
      onProgress({ pass, fraction }) {
        passes = before + pass + 1;
        return options.onProgress?.({ pass: before + pass, fraction });
      },
    });
    runs.push({ result, seconds: (Date.now() - begun) / 1000 });
  }
  const table = (await import("./comparison.ts")).comparison(runs);
  if (!table) throw new InputError("The results of these methods have nothing in common.", { file: "--methods" });
  return { version: 1, ...table, results: runs.map(({ result }) => result) };
}
