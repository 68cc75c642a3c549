// Which method runs a model, and whether it fits in memory.

import { ADDRESSABLE_BYTES } from "../../bindings/memory.ts";
import type { Method, Request } from "../methods/method.ts";
import { METHODS } from "../methods/registry.ts";
import { InputError, suggestion } from "../model/errors.ts";
import type { Model } from "../model/model.ts";

export interface Choice {
  name: string;
  method: Method;
  request: Request;
  /** The least bytes that it needs. */
  memory: number;
}

/** Lets a synchronous question about the model run inside its owner. */
export type Ask = <Value>(question: () => Value) => Value;

export function printBytes(bytes: number): string {
  if (!(bytes < 1e15)) return Number.isFinite(bytes) ? `${bytes.toPrecision(2)} bytes` : "over 1e308 bytes";
  const [unit, size] = bytes < 1e9 ? ["MB", 1e6] : bytes < 1e12 ? ["GB", 1e9] : ["TB", 1e12];
  return `${Number((bytes / size).toPrecision(3))} ${unit}`;
}

async function load(name: string): Promise<Method> {
  const loader = METHODS.get(name);
  if (!loader) throw new InputError(`Unknown method "${name}".${suggestion(name, METHODS.keys())}`, "method");
  return loader();
}

async function othersThatCan(model: Model, name: string, ask: Ask): Promise<string> {
  const others: string[] = [];
  for (const other of METHODS.keys()) {
    const method = await load(other);
    if (other !== name && ask(() => method.refuses(model)) === undefined) others.push(other);
  }
  return others.length > 0
    ? ` Methods that can treat this job: ${others.join(", ")}.`
    : " No other method can treat this job.";
}

export async function choose(model: Model, budget: number | undefined, ask: Ask): Promise<Choice> {
  const { job, space, task } = model;
  const tolerance =
    job.tolerance === undefined
      ? undefined
      : ask(() => space.names.positive(job.tolerance ?? 0, "tolerance", task.kind === "propagate" ? [] : ["energy"]));
  const request = { tolerance, memory: Math.min(budget ?? Infinity, 0.95 * ADDRESSABLE_BYTES) };
  const name = job.method ?? (job.tree ? "tree" : "grid");
  const method = await load(name);
  const reason = ask(() => method.refuses(model));
  if (reason !== undefined)
    throw new InputError(`The method ${name} cannot ${reason}.${await othersThatCan(model, name, ask)}`, "method");
  const memory = ask(() => method.memory(model, request));
  if (memory > request.memory) {
    const limit = `${printBytes(request.memory)}${budget === request.memory ? " that are allowed" : " that WebAssembly can address"}`;
    throw new InputError(
      `The method ${name} needs ${printBytes(memory)} of memory, beyond the ${limit}.${await othersThatCan(model, name, ask)}`,
      "modes",
    );
  }
  return { name, method, request, memory };
}
