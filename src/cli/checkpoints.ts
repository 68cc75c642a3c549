// The checkpoint in a run's folder.

import { existsSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../model/errors.ts";
import { removeDrafts, writeAtomically } from "./atomic.ts";
import { CHECKPOINT_FILE, freeFolder } from "./folder.ts";
import { Interrupted } from "./interrupt.ts";
import { warn } from "./terminal.ts";

export class Checkpoints {
  #saved = 0;
  #isNewFolder = false;
  /** Why the latest one could not be written. */
  failure: Error | undefined;

  /** `folder` changes if another run fills it before the first checkpoint of a new run. */
  constructor(
    public folder: string,
    readonly start: "new" | "overwriting" | "resumed",
  ) {}

  get #file(): string {
    return join(this.folder, CHECKPOINT_FILE);
  }

  /** A run that has begun outlasts a full disk, since there may be room again for its next checkpoint. */
  save(bytes: Uint8Array): void {
    const isFirst = this.#saved === 0;
    if (isFirst && this.start === "new") this.folder = freeFolder(this.folder);
    if (isFirst) this.#isNewFolder = !existsSync(this.folder);
    try {
      if (isFirst && !this.#isNewFolder) removeDrafts(this.#file);
      writeAtomically(this.#file, bytes);
      [this.#saved, this.failure] = [this.#saved + 1, undefined];
    } catch (error) {
      if (isFirst && this.start !== "resumed") throw error;
      const failure = new Error(`${(error as Error).message} The last good checkpoint is whole.`);
      if (!this.failure) warn([failure.message]);
      this.failure = failure;
    }
  }

  /** The error that ended the run, with what can be done now. Bad input leaves no checkpoint without work in it. */
  explained(error: unknown): unknown {
    if (this.#saved === 0 && this.start !== "resumed") return error;
    if (error instanceof InputError && this.#saved === 1 && this.start !== "resumed") {
      rmSync(this.#file, { force: true });
      if (this.#isNewFolder) rmdirSync(this.folder);
    } else if (error instanceof Interrupted) {
      if (this.failure) return this.failure;
      error.message += ` Go on with: psitree resume ${this.folder}`;
    } else if (error instanceof Error && !(error instanceof InputError)) {
      error.message += ` The last checkpoint is kept in ${this.folder}.`;
    }
    return error;
  }
}
