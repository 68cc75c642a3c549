// Small Heidelberg inputs for the tests, and the dense matrices of their operators.

import { withMemory } from "../../bindings/memory.ts";
import { type Job, type RunOptions, readJob, run } from "../../src/index.ts";
import { located } from "../../src/model/errors.ts";
import { Space } from "../../src/model/space.ts";
import { oneModeMatrix } from "../../src/model/start.ts";

export interface Parts {
  run?: string;
  /** Beside `opname`. */
  operator?: string;
  basis?: string;
  /** Whole sections of the input. */
  more?: string;
  build?: string;
  /** In the INIT_WF-SECTION, after the build block. */
  initial?: string;
  parameters?: string;
  labels?: string;
  hamiltonian?: string;
  /** Further HAMILTONIAN-SECTIONs. */
  named?: Record<string, string>;
  files?: Record<string, string | Uint8Array>;
  set?: Record<string, string>;
}

export const section = (kind: string, body = "", suffix = "") =>
  `${kind}-section${suffix}\n${body}\nend-${kind}-section\n`;

/** A displaced oscillator, but for the parts that are given. */
export function texts(parts: Parts) {
  const build = parts.build ?? "x HO 1.0 0.0 1.0";
  const input = [
    section("run", parts.run ?? "propagation exact time-not-fs tfinal = 2.0 tout = 0.5"),
    section("operator", `opname = model\n${parts.operator ?? ""}`),
    section("pbasis", parts.basis ?? "x HO 24 0.0 1.0 1.0"),
    section("init_wf", `${build && `build\n${build}\nend-build\n`}${parts.initial ?? ""}`),
    parts.more ?? "",
    "end-input\n",
  ];
  const operator = [
    section("parameter", parts.parameters),
    section("labels", parts.labels),
    section("hamiltonian", parts.hamiltonian ?? "modes | x\n1.0 | KE\n0.5 | q^2"),
    ...Object.entries(parts.named ?? {}).map(([name, body]) => section("hamiltonian", body, `_${name}`)),
    "end-operator\n",
  ];
  return { "model.inp": input.join(""), "model.op": operator.join("") };
}

export function read(parts: Parts): Promise<Job> {
  const files = { ...texts(parts), ...parts.files };
  return readJob(files["model.inp"], { name: "model.inp", files, set: parts.set });
}

export const solve = async (parts: Parts, options?: RunOptions) => run(await read(parts), options);

export function inSpace<Value>(job: Job, work: (space: Space) => Value): Value {
  try {
    return withMemory(() => work(new Space(job)));
  } catch (error) {
    throw located(error, job.origins);
  }
}

/** One column's operator on the grid of x. */
export async function matrixOf(column: string, parts: Parts = {}) {
  const job = await read({ hamiltonian: `modes | x\n1.0 | ${column}`, build: "x euclid 1", ...parts });
  return inSpace(job, (space) => {
    const matrix = oneModeMatrix(space, 0, job.hamiltonian ?? 0, "hamiltonian");
    const { points, rootWeights } = space.modes[0].basis;
    const part = (key: "re" | "im") =>
      points.map((_, a) => points.map((_, b) => matrix.at(a * points.length + b)[key]));
    return { points, rootWeights, re: part("re"), im: part("im") };
  });
}

export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length || a.length === 0) return Number.NaN;
  return Math.max(...Array.from(a, (value, index) => Math.abs(value - b[index])));
}
