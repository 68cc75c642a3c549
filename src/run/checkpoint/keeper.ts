// Makes the checkpoints of one run, and restores it from one. A run is restored by starting it as ever: each part of
// the runner gets its stored values when it reaches its `mark`, and the pass gets its own at its first pause.

import { KernelError } from "../../../bindings/errors.ts";
import pkg from "../../../package.json" with { type: "json" };
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Job } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import type { Task } from "../../model/task.ts";
import type { Choice } from "../choose.ts";
import type { RunOptions } from "../options.ts";
import type { Update } from "../pass.ts";
import { packCheckpoint, unpackCheckpoint } from "./file.ts";
import { Misfit, restoreSnapshot, type Snapshot, takeSnapshot } from "./snapshot.ts";

/** A point of the first pass that a run to a later end time goes through too. */
interface Extension {
  /** All that the steps so far have depended on, beside the model. */
  pacing: string;
  time: number;
  pass: Snapshot;
}

export interface Checkpoint {
  /** The version of psitree that wrote it. */
  release: string;
  job: Job;
  options: RunOptions;
  /** The end time, if the task has one. */
  end?: number;
  /** What the front end must remember. */
  notes?: unknown;
  /** The runner, as it was when the pass began. */
  marks: Map<string, Snapshot>;
  pass?: Snapshot;
  /** Without its `pass` if that is the one above. */
  extension?: Omit<Extension, "pass"> & { pass?: Snapshot };
  result?: Result;
}

/** The options that belong to one call. All others are stored, since they may decide the bits. */
const PASSING = ["threads", "timeLimit", "functions", "solvent", "signal", "checkpointEvery"];
/** By default, the milliseconds between checkpoints are as many as the run has lasted, within these bounds. */
const INTERVAL = { least: 2000, most: 60_000 };
/** The milliseconds for which a cancelled run goes on, to reach a pause at which it can be saved. */
const GRACE = 1000;
/** By default, checkpoints take no more than one part in this many of the time. */
const TIME_PER_SAVE = 20;

const isObject = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);

function lasting(options: RunOptions): RunOptions {
  const entries = Object.entries(options);
  return Object.fromEntries(entries.filter(([key, value]) => typeof value !== "function" && !PASSING.includes(key)));
}

export async function readCheckpoint(bytes: Uint8Array, file: string): Promise<Checkpoint> {
  const found = ((await unpackCheckpoint(bytes, file)) ?? {}) as Checkpoint;
  const { release, job, options, marks, pass, extension, result } = found;
  const snapshots = marks instanceof Map ? [...marks.values(), pass ?? marks, extension?.pass ?? marks] : [marks];
  if (
    typeof release !== "string" ||
    ![job, options].every(isObject) ||
    !(result === undefined || (typeof result?.fingerprint === "string" && Array.isArray(result.warnings))) ||
    !snapshots.every((x) => x instanceof Map)
  )
    throw new InputError("The contents of this checkpoint cannot be read.", { file });
  return { ...found, options: lasting(options) };
}

export interface Keeping {
  /** The checkpoint to go on from, and its name for messages. */
  from?: Checkpoint;
  file?: string;
  notes?: unknown;
  /** Makes no checkpoints at the start and the end, and none for extending the run. */
  midwayOnly?: boolean;
  /** Called if the end time has changed, and the steps so far are not those of the longer run. */
  startsAnew?(): void;
  /** Asked after each piece of work. Once it has said so, the run ends at its next checkpoint, with `Suspended`. */
  suspends?(update: Update): boolean;
}

export class Suspended extends Error {}

export class Keeper {
  readonly #job: Job;
  readonly #options: RunOptions;
  readonly #keeping: Keeping;
  readonly #marks = new Map<string, Snapshot>();
  /** What has yet to be restored. */
  readonly #storedMarks: Map<string, Snapshot>;
  #storedPass: Snapshot | undefined;
  #extension: Extension | undefined;
  /** The end time has changed, so only the checkpoint's extension can serve. */
  #extending = false;
  #suspending = false;
  #cancelledAt: number | undefined;
  #end: number | undefined;
  readonly #begun = Date.now();
  #due: number;

  constructor(job: Job, options: RunOptions, keeping: Keeping = {}) {
    const { from } = keeping;
    const { checkpointEvery = INTERVAL.least / 1000 } = options;
    if (!(checkpointEvery >= 0))
      throw new InputError(`This must be a number of seconds, not ${checkpointEvery}.`, { file: "--checkpoint-every" });
    [this.#job, this.#options, this.#keeping] = [job, options, keeping];
    this.#storedMarks = new Map(from?.marks);
    this.#storedPass = from?.pass;
    const pass = from?.extension?.pass ?? from?.pass;
    this.#extension = from?.extension && pass && { ...from.extension, pass };
    this.#due = Date.now() + 1000 * checkpointEvery;
  }

  /** For plain data between passes. The first call under a name restores it; every call notes it for the checkpoints. */
  mark(name: string, carrier: (carry: Carry) => void): void {
    const stored = this.#storedMarks.get(name);
    this.#storedMarks.delete(name);
    if (stored) this.#restore(stored, carrier);
    this.#marks.set(name, takeSnapshot(carrier).snapshot);
  }

  #restore(snapshot: Snapshot, carrier: (carry: Carry) => void): void {
    try {
      restoreSnapshot(snapshot, carrier);
    } catch (error) {
      if (error instanceof KernelError && ["memory", "work"].includes(error.fault)) throw error;
      const { from, file = "checkpoint" } = this.#keeping;
      const cause = error instanceof Misfit ? `its "${error.message}" is missing or of another kind` : String(error);
      throw new InputError(`This checkpoint of psitree ${from?.release} does not fit its job: ${cause}.`, { file });
    }
  }

  /** Only a run's first pass can be extended, and only if nothing but its steps depends on the end time. */
  #shared({ extensible, progress }: Update, choice: Choice): (Omit<Extension, "pass"> & { last: number }) | undefined {
    if (!extensible || progress.pass > 0 || !this.#marks.has("once") || choice.fit) return undefined;
    return { ...extensible, pacing: [choice.name, ...extensible.pacing].join() };
  }

  /** To be asked first at every pause. True if the pass has now been restored, so that the update is out of date. */
  restores(update: Update, choice: Choice): boolean {
    if (this.#extending) {
      const [shared, stored] = [this.#shared(update, choice), this.#extension];
      this.#extension = shared && stored?.pacing === shared.pacing && stored.time <= shared.last ? stored : undefined;
      this.#storedPass = this.#extension?.pass;
      this.#extending = false;
      if (!this.#storedPass) this.#keeping.startsAnew?.();
    }
    if (!this.#storedPass || !update.carry) return false;
    this.#restore(this.#storedPass, update.carry);
    this.#storedPass = undefined;
    return true;
  }

  /** Makes a checkpoint if one is due, and ends the run if it has been cancelled. */
  async paused(update: Update, choice: Choice): Promise<void> {
    const { signal, checkpointEvery, onCheckpoint } = this.#options;
    const { suspends, midwayOnly } = this.#keeping;
    this.#suspending ||= suspends?.(update) ?? false;
    const [begun, isCancelled] = [Date.now(), signal?.aborted];
    if (isCancelled) this.#cancelledAt ??= begun;
    const isDue = this.#suspending || isCancelled || begun >= this.#due;
    const shared = midwayOnly ? undefined : this.#shared(update, choice);
    if (update.carry && onCheckpoint && (isDue || (shared && shared.time === shared.last))) {
      const { snapshot: pass, sound } = takeSnapshot(update.carry);
      if (sound && shared && shared.time <= shared.last)
        this.#extension = { pacing: shared.pacing, time: shared.time, pass };
      if (sound && isDue) {
        await this.#save({ marks: new Map([...this.#storedMarks, ...this.#marks]), pass });
        if (this.#suspending) throw new Suspended();
        const lasted = Math.min(INTERVAL.most, Math.max(INTERVAL.least, begun - this.#begun));
        const usual = Math.max(lasted, TIME_PER_SAVE * (Date.now() - begun));
        this.#due = Date.now() + (checkpointEvery === undefined ? usual : 1000 * checkpointEvery);
      }
    }
    if (update.carry || !onCheckpoint || begun - (this.#cancelledAt ?? begun) > GRACE) signal?.throwIfAborted();
  }

  /** Gives the result, if the checkpoint has it already. A new run's first checkpoint holds the job alone. */
  async started(task: Task): Promise<Result | undefined> {
    const { from, midwayOnly } = this.#keeping;
    const end = "until" in task ? task.until : undefined;
    this.#end = end;
    if (!from && !midwayOnly) await this.#save({ marks: new Map() });
    if (!from || from.end === end) return from?.result;
    if ((end ?? Infinity) < (from.end ?? 0)) {
      throw new InputError(`A run can be extended, not shortened: this one ends at ${from.end} au, after ${end} au.`, {
        file: "--until",
      });
    }
    [this.#extending, this.#storedPass, this.#due] = [true, undefined, 0];
    this.#storedMarks.clear();
    return undefined;
  }

  async finished(result: Result): Promise<void> {
    if (this.#keeping.midwayOnly) return;
    await this.#save({ marks: new Map(), result });
    if (this.#cancelledAt !== undefined) this.#options.signal?.throwIfAborted();
  }

  async #save(state: Pick<Checkpoint, "marks" | "pass" | "result">): Promise<void> {
    const { onCheckpoint } = this.#options;
    if (!onCheckpoint) return;
    const kept = this.#extension;
    const extension = kept && kept.pass === state.pass ? { ...kept, pass: undefined } : kept;
    const contents: Checkpoint = {
      release: pkg.version,
      job: this.#job,
      options: lasting(this.#options),
      end: this.#end,
      notes: this.#keeping.notes,
      ...state,
      extension,
    };
    await onCheckpoint(await packCheckpoint(contents));
  }
}
