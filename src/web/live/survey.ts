// What can be said of a job without running it.

import { Owner } from "../../../bindings/memory.ts";
import { product } from "../../../bindings/tensor.ts";
import { displayOf, printBytes } from "../../formats/display.ts";
import type { Job } from "../../model/job.ts";
import { methodsThatCan } from "../../run/choose.ts";
import { type Prepared, prepare } from "../../run/prepare.ts";
import type { Outline, Verdict } from "./messages.ts";

const SMALL = { bytes: 64e6, operations: 1e10, points: 1e5, levels: 50 };
const MOST_WATCHED = 32;
const MOST_MODES_WITH_A_MAP = 6;

async function prepared<Value>(
  job: Job,
  look: (prepared: Prepared, owner: Owner) => Promise<Value> | Value,
): Promise<Value> {
  const owner = new Owner();
  try {
    return await look(await prepare(job, { threads: 1 }, owner), owner);
  } finally {
    owner.free();
  }
}

export function verdictOf(job: Job): Promise<Verdict> {
  return prepared(job, async ({ model, choice }, owner) => {
    const { task, space } = model;
    const cost =
      choice.rival?.cost ?? owner.run(() => choice.method.cost?.(choice.fit?.model ?? model, choice.request));
    const quick =
      task.kind === "levels"
        ? product(space.sizes) <= SMALL.points && task.count <= SMALL.levels
        : (cost ?? Infinity) <= SMALL.operations;
    return {
      method: choice.name,
      methods: await methodsThatCan(model, (question) => owner.run(question)),
      memory: printBytes(choice.memory),
      small: quick && choice.memory <= SMALL.bytes,
    };
  });
}

interface Survey {
  outline: Outline;
  /** The number of frames in a pass, if it is known. */
  count?: number;
}

export async function surveyOf(job: Job): Promise<Survey> {
  const outline: Outline = { job, display: displayOf(job.output), modes: [], states: [] };
  if (!job.propagate && !job.relax) return { outline };
  return prepared(job, ({ model: { space, task } }): Survey => {
    const known = { ...outline, modes: [...space.names.modes.keys()], states: [...space.names.states] };
    if (task.kind !== "propagate") return { outline: known };
    const count = 1 + Math.ceil((task.until - task.from) / task.every - 1e-9);
    return { outline: { ...known, span: [task.from, task.until] }, count };
  });
}

/** The first is shown. Single modes cost little more together than one alone, so choosing among them needs no new run. */
export function densitiesFor(modes: readonly string[], wanted?: string[]): string[][] {
  if (wanted?.length === 0 || modes.length === 0) return [];
  const first = wanted ?? modes.slice(0, modes.length <= MOST_MODES_WITH_A_MAP ? 2 : 1);
  const singles = modes.length <= MOST_WATCHED ? modes.map((mode) => [mode]) : [];
  return [first, ...singles.filter((single) => single.join() !== first.join())];
}
