// An input of the utility sumrst, which adds stored wave functions and has no model of its own.

import type { BasisSpec, Job } from "../../model/job.ts";
import { ELECTRONIC } from "../../model/names.ts";
import { readRestart } from "../restart.ts";
import type { Draft } from "./draft.ts";
import type { Initial } from "./initial.ts";
import { fail } from "./lines.ts";
import type { Run } from "./run.ts";

const MOST_GRID_POINTS = 1_000_000;

/** A run of no duration on the grids of the first file, which ends by storing its start. */
export function sumOfRestarts(draft: Draft, run: Run, { restarts, section }: Initial): Job {
  const [{ file }] = restarts;
  const path = `${file}/restart`;
  const bytes =
    draft.files.source.neighbour(path) ??
    fail(`There is no restart file at "${file}". Run the job that makes it first.`, section);
  const grids = Object.entries(readRestart(bytes, path).modes);
  const modes = grids.flatMap(([name, values]): [string, BasisSpec][] =>
    name === ELECTRONIC ? [] : [[name, { basis: "discrete", points: values }]],
  );
  if (!run.get("normalize")) draft.remark("The sum is normalised.", run);
  const small = grids.reduce((size, [, points]) => size * points.length, 1) <= MOST_GRID_POINTS;
  return {
    states: grids.find(([name]) => name === ELECTRONIC)?.[1].length,
    modes: Object.fromEntries(modes),
    hamiltonian: 0,
    restart: restarts,
    propagate: { until: 0 },
    ...(small ? { method: "grid" } : { method: "tree", tree: { threshold: 1e-10, rank: 1024 } }),
    output: { folder: run.get("name")?.values[0] },
  };
}
