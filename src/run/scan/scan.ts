// A scan as plain data, and its tasks.

import pkg from "../../../package.json" with { type: "json" };
import { type Design, settingsAt } from "../../formats/scan/design.ts";
import { METHODS } from "../../methods/registry.ts";
import { InputError, located } from "../../model/errors.ts";
import type { OutputSpec } from "../../model/keys/record.ts";
import type { Result } from "../../model/result.ts";
import { withOptions } from "../options.ts";
import {
  digest,
  type Failure,
  failureOf,
  jobOf,
  joinParts,
  type Outcome,
  partsOf,
  type Source,
  type Task,
} from "./task.ts";

export interface Scan extends Design {
  format: "psitree-scan";
  version: 1;
  /** The version of psitree that began it. */
  release: string;
  source: Source;
  /** For each point whose ensemble is cut into parts, their number. */
  parts: number[];
  output?: OutputSpec;
}

export type Ending = { result: Result } | { failure: Failure };

/** More points keep many workers busy by themselves, and run whole. That changes no bits. */
const MOST_POINTS_CUT = 64;
const KEY_DIGITS = 24;

/** Refuses at once what is wrong with the job at every point. */
export async function planScan(source: Source, design: Design): Promise<Scan> {
  const given = await jobOf(source, {});
  let job = given;
  try {
    job = withOptions(given, { ...source.options, set: undefined });
  } catch (error) {
    throw located(error, given.origins);
  }
  const method = await METHODS.get(job.method ?? "")?.("propagate");
  const parts: number[] = [];
  // A job that names no method is looked at only if it is the whole scan.
  if (design.points.length === 1 || (method?.ensemble && design.points.length <= MOST_POINTS_CUT)) {
    for (const point of design.points.keys())
      parts.push(
        await partsOf(source, settingsAt(design, point)).catch((error) =>
          design.points.length > 1 ? 0 : Promise.reject(error),
        ),
      );
  }
  if (design.variables.length === 0 && parts[0] === 0) {
    throw new InputError(
      "There is nothing to scan. Give --vary, --table or --sample, or a method with a fixed number of trajectories.",
    );
  }
  return { format: "psitree-scan", version: 1, release: pkg.version, source, ...design, parts, output: job.output };
}

/** What decides the numbers. Machines may keep the job in different folders. */
const sourceId = ({ source }: Scan): string => digest({ ...source, name: source.name.split("/").at(-1) });

export const scanId = (scan: Scan): string =>
  digest([sourceId(scan), scan.variables, scan.points, scan.parts]).slice(0, KEY_DIGITS);

/** For each point, its tasks by their keys. A key depends on the task alone, so a larger scan finds a smaller one's work. */
export function tasksOf(scan: Scan): Map<string, Task>[] {
  const id = sourceId(scan);
  return scan.points.map((_, point) => {
    const [set, parts] = [settingsAt(scan, point), scan.parts[point] ?? 0];
    const tasks: Task[] = parts > 0 ? Array.from({ length: parts }, (_, part) => ({ set, part })) : [{ set }];
    const values = Object.entries(set).sort(([a], [b]) => (a < b ? -1 : 1));
    return new Map(tasks.map((task) => [digest([id, values, task.part]).slice(0, KEY_DIGITS), task]));
  });
}

/** A point's ending, from the outcomes of its tasks in their order. */
export async function endingOf(scan: Scan, point: number, outcomes: readonly Outcome[]): Promise<Ending> {
  const sums: unknown[] = [];
  for (const outcome of outcomes) {
    if (!("sums" in outcome)) return outcome;
    sums.push(outcome.sums);
  }
  try {
    return { result: await joinParts(scan.source, settingsAt(scan, point), sums) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}
