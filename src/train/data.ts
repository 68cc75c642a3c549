// The trains of `psitree/train` as plain data: their checks, and their way into Wasm memory and out of it.

import { loadKernels } from "../../bindings/instance.ts";
import { withMemory } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { Train as Cores } from "../tensor/train/train.ts";

/** An array whose last index runs fastest. Without `im` it is real. */
export interface Dense<Values = Float64Array> {
  shape: readonly number[];
  re: Values;
  im?: Values;
}

/** Each core has the shape [left rank, size, right rank], and the outermost ranks are 1. */
export interface Train<Values = Float64Array> {
  cores: readonly Dense<Values>[];
}

/** What is given may hold plain arrays. */
export type Numbers = ArrayLike<number>;

/** The error may be the larger of `absolute` and `relative` times the size. `mostRank` overrules both. */
export interface Accuracy {
  absolute?: number;
  relative?: number;
  mostRank?: number;
}

const DEFAULT_ACCURACY = 1e-12;

export async function computed<Value>(work: () => Value): Promise<Value> {
  await loadKernels();
  return withMemory(work);
}

export function checkShape(shape: readonly number[], path: string): void {
  if (!Array.isArray(shape) || shape.length === 0 || !shape.every((size) => Number.isInteger(size) && size > 0))
    throw new InputError("This must be a list of positive whole numbers.", path);
}

export function tensorOf(given: Dense<Numbers>, path: string): Tensor {
  checkShape(given?.shape, `${path}.shape`);
  const size = product(given.shape);
  for (const part of given.im === undefined ? (["re"] as const) : (["re", "im"] as const)) {
    const values = given[part];
    if (values?.length !== size)
      throw new InputError(`The shape ${given.shape.join(" x ")} takes ${size} numbers.`, `${path}.${part}`);
    for (let at = 0; at < size; at++)
      if (!Number.isFinite(values[at])) throw new InputError("This is no finite number.", `${path}.${part}.${at}`);
  }
  return Tensor.from([...given.shape], given.re, given.im);
}

export function coresOf(given: Train<Numbers>, path: string): Cores {
  if (!Array.isArray(given?.cores) || given.cores.length === 0)
    throw new InputError("A train has a list of one core or more.", `${path}.cores`);
  const cores = given.cores.map((core, site) => tensorOf(core, `${path}.cores.${site}`));
  cores.forEach(({ shape }, site) => {
    const [left, right] = [cores[site - 1]?.shape[2] ?? 1, site === cores.length - 1 ? 1 : shape[2]];
    if (shape.length === 3 && shape[0] === left && shape[2] === right) return;
    const wanted = `${left} x size x ${site === cores.length - 1 ? 1 : "rank"}`;
    throw new InputError(`This core must be ${wanted}, not ${shape.join(" x ")}.`, `${path}.cores.${site}.shape`);
  });
  return cores;
}

/** Two trains on the same grid. */
export function pairOf(a: Train<Numbers>, b: Train<Numbers>): [Cores, Cores] {
  const pair: [Cores, Cores] = [coresOf(a, "a"), coresOf(b, "b")];
  const [first, second] = pair.map((cores) => cores.map(({ shape }) => shape[1]).join(" x "));
  if (first !== second) throw new InputError(`The trains differ in their sizes: ${first} and ${second}.`);
  return pair;
}

export function checkedAccuracy(given: Accuracy, others: readonly string[] = []): Accuracy {
  if (typeof given !== "object" || given === null)
    throw new InputError("This must be an object, such as { relative: 1e-8 }.", "accuracy");
  const known = ["absolute", "relative", "mostRank", ...others];
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown) throw new InputError(`Unknown key "${unknown}". The keys are ${known.join(", ")}.`, "accuracy");
  const { absolute, relative = absolute === undefined ? DEFAULT_ACCURACY : 0, mostRank } = given;
  for (const [key, value] of Object.entries({ absolute: absolute ?? 0, relative }))
    if (!Number.isFinite(value) || value < 0) throw new InputError("This must be 0 or more.", `accuracy.${key}`);
  if (mostRank !== undefined && !(Number.isInteger(mostRank) && mostRank > 0))
    throw new InputError("This must be a positive whole number.", "accuracy.mostRank");
  return { absolute, relative, mostRank };
}

export function denseOf(tensor: Tensor): Dense {
  if (!Number.isFinite(tensor.largest())) throw new RangeError("The result overflows double precision.");
  return { shape: [...tensor.shape], re: tensor.re.slice(), ...(tensor.planes === 2 && { im: tensor.im.slice() }) };
}

export const trainOf = (cores: Cores): Train => ({ cores: cores.map(denseOf) });
