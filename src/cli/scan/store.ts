// The folder of a scan: scan.json, and in tasks/ each task's outcome, or its checkpoint while it runs.

import { existsSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { readVersioned } from "../../formats/result-json.ts";
import { InputError } from "../../model/errors.ts";
import { type Scan, scanId } from "../../run/scan/scan.ts";
import type { Outcome } from "../../run/scan/task.ts";
import { removeDrafts, writeAtomically } from "../atomic.ts";
import { checkWritable } from "../folder.ts";
import { readText } from "../load.ts";
import { warn } from "../terminal.ts";

const SCAN_FILE = "scan.json";
export const OUTPUTS = { table: "scan.csv", means: "scan-means.csv", plot: "scan.svg", results: "scan.jsonl" } as const;

export class Store {
  constructor(readonly folder: string) {}

  /** Undefined if the folder has none. */
  scan(): Scan | undefined {
    const file = join(this.folder, SCAN_FILE);
    if (!existsSync(file)) return undefined;
    const scan = readVersioned(readText(file), file) as Scan;
    if (scan.format === "psitree-scan" && [scan.points, scan.variables, scan.parts].every(Array.isArray)) return scan;
    throw new InputError("This is not the record of a scan.", { file });
  }

  /** Makes it this scan's folder. With `overwrite`, the tasks that another scan shares with it stay done. */
  open(scan: Scan, overwrite: boolean, inputs: readonly string[] = []): void {
    const { folder } = this;
    if (folder === "") throw new InputError("The output folder needs a name.");
    checkWritable(folder);
    const outputs = [SCAN_FILE, ...Object.values(OUTPUTS)].map((name) => join(folder, name)).filter(existsSync);
    const input = inputs.find((file) => outputs.some((output) => resolve(output) === resolve(file)));
    if (input)
      throw new InputError("A file of the scan would replace this input. Name another folder with --out.", {
        file: input,
      });
    const old = outputs.length > 0 ? this.#readable() : undefined;
    if (old && old.release !== scan.release)
      warn([`This folder's tasks were run by psitree ${old.release}, whose bits may be others.`]);
    if (old && scanId(old) === scanId(scan)) return;
    if (outputs.length > 0 && !overwrite) {
      const advice = "Replace it with -w, which keeps the points that both share, or name another folder with --out.";
      throw new InputError(`This folder holds another scan. ${advice}`, { file: folder });
    }
    writeAtomically(join(folder, SCAN_FILE), `${JSON.stringify(scan)}\n`);
    for (const name of Object.values(OUTPUTS)) rmSync(join(folder, name), { force: true });
  }

  #readable(): Scan | undefined {
    try {
      return this.scan();
    } catch {
      return undefined;
    }
  }

  #file(key: string, ending: string): string {
    return join(this.folder, "tasks", `${key}.${ending}`);
  }

  /** Undefined if there is none, or if a power cut has spoilt it. */
  outcome(key: string): Outcome | undefined {
    try {
      const outcome = JSON.parse(readFileSync(this.#file(key, "json"), "utf8"));
      return outcome.result?.fingerprint || "sums" in outcome || outcome.failure ? outcome : undefined;
    } catch {
      return undefined;
    }
  }

  saveOutcome(key: string, json: string): void {
    writeAtomically(this.#file(key, "json"), json, false);
    rmSync(this.#file(key, "checkpoint"), { force: true });
  }

  hasCheckpoint(key: string): boolean {
    return existsSync(this.#file(key, "checkpoint"));
  }

  checkpoint(key: string): Uint8Array | undefined {
    if (!this.hasCheckpoint(key)) return undefined;
    removeDrafts(this.#file(key, "checkpoint"));
    return readFileSync(this.#file(key, "checkpoint"));
  }

  saveCheckpoint(key: string, bytes: Uint8Array): void {
    writeAtomically(this.#file(key, "checkpoint"), bytes);
  }
}
