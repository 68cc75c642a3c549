// A task is a point of a scan, or one part of a point's ensemble. It gives the same bits wherever it runs.

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { Owner } from "../../../bindings/memory.ts";
import { readJob } from "../../formats/read.ts";
import type { Ensemble, Solver } from "../../methods/method.ts";
import { InputError } from "../../model/errors.ts";
import type { Job } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import { fromBase64 } from "../../tensor/base64.ts";
import { Keeper, readCheckpoint } from "../checkpoint/keeper.ts";
import type { RunOptions } from "../options.ts";
import { prepare } from "../prepare.ts";
import { resumed } from "../resume.ts";
import { finish, type Hooks, running } from "../run.ts";

/** All that the tasks of a scan share. A reader may use parameters, so each task reads the job anew. */
export interface Source {
  name: string;
  /** In base 64, as are the files that the job names. */
  content: string;
  files: Record<string, string>;
  /** Plain data alone. */
  options: RunOptions;
}

export interface Task {
  set: Record<string, string>;
  part?: number;
}

export interface Failure {
  message: string;
  isBadInput: boolean;
}

export type Outcome = { result: Result } | { sums: unknown } | { failure: Failure };

export type Session = Pick<RunOptions, "threads" | "signal" | "onCheckpoint" | "checkpointEvery">;

export const digest = (data: unknown): string => bytesToHex(sha256(utf8ToBytes(JSON.stringify(data))));

export const failureOf = (error: unknown): Failure => ({
  message: error instanceof Error ? error.message : String(error),
  isBadInput: error instanceof InputError,
});

export function jobOf({ name, content, files, options }: Source, set: Task["set"]): Promise<Job> {
  const find = (path: string): Uint8Array | undefined =>
    Object.hasOwn(files, path) ? fromBase64(files[path]) : undefined;
  return readJob(fromBase64(content) ?? "", { name, files: find, set: { ...options.set, ...set } });
}

const optionsOf = ({ options }: Source): RunOptions => ({ ...options, set: undefined });

/** The number of parts of the point's ensemble; 0 if it has none. */
export async function partsOf(source: Source, set: Task["set"]): Promise<number> {
  const owner = new Owner();
  try {
    const { model, choice } = await prepare(await jobOf(source, set), { ...optionsOf(source), threads: 1 }, owner);
    return owner.run(() => choice.method.ensemble?.(choice.fit?.model ?? model, choice.request)?.parts ?? 0);
  } finally {
    owner.free();
  }
}

/** Runs a solver that is made from the method's ensemble, in place of the method itself. */
function inPlace(solverOf: (ensemble: Ensemble) => Solver): Hooks["review"] {
  return (_, choice) => ({
    ...choice,
    method: {
      refuses: choice.method.refuses,
      memory: choice.method.memory,
      start(model, request) {
        const ensemble = choice.method.ensemble?.(model, request);
        if (!ensemble) throw new Error(`The method ${choice.name} cannot run this job in parts.`);
        return solverOf(ensemble);
      },
    },
  });
}

/** It rejects only when it is cancelled. A checkpoint that cannot be read is passed over. */
export async function runTask(source: Source, task: Task, session: Session, checkpoint?: Uint8Array): Promise<Outcome> {
  const { set, part } = task;
  let sums: unknown;
  const partOf = (ensemble: Ensemble): Solver => {
    const solver = ensemble.start(part ?? 0);
    return {
      kind: "solver",
      advance: () => solver.advance(),
      carry: (carry) => solver.carry(carry),
      close: () => solver.close?.(),
      get midway() {
        return solver.midway;
      },
      findings() {
        sums = solver.sums();
        return { warnings: [] };
      },
    };
  };
  const [keeping, review] = [{ midwayOnly: true }, part === undefined ? undefined : inPlace(partOf)];
  try {
    const from = checkpoint && (await readCheckpoint(checkpoint, "checkpoint").catch(() => undefined));
    const [job, options] = [from?.job ?? (await jobOf(source, set)), { ...optionsOf(source), ...session }];
    const result = await finish(
      from
        ? resumed(from, options, keeping, { review })
        : running(job, options, { review, keeper: new Keeper(job, options, keeping) }),
    );
    return part === undefined ? { result } : { sums };
  } catch (error) {
    if (error === session.signal?.reason) throw error;
    return { failure: failureOf(error) };
  }
}

/** From the sums of all the parts of a point, in order: the result of an undivided run. */
export async function joinParts(source: Source, set: Task["set"], sums: readonly unknown[]): Promise<Result> {
  const review = inPlace((ensemble) => ({
    kind: "solver",
    advance: () => 1,
    carry() {},
    state: ensemble.state?.(sums),
    findings: () => ensemble.join(sums),
  }));
  return finish(running(await jobOf(source, set), optionsOf(source), { review }));
}
