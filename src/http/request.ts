// From a request to a job or a checkpoint. Nothing here, and nothing in a run, can open a file or a URL.

import { printBytes } from "../formats/display.ts";
import { readJob } from "../formats/read.ts";
import { decodeText } from "../formats/text.ts";
import { InputError, located, suggestion } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { validateJob } from "../model/schema.ts";
import { type Checkpoint, readCheckpoint } from "../run/checkpoint/keeper.ts";
import { type JobOptions, withOptions } from "../run/options.ts";
import { CHECKPOINT_TYPE, Refusal } from "./protocol.ts";
import { unseal } from "./seal.ts";
import type { Settings } from "./settings.ts";

export type Order = ({ job: Job } | { from: Checkpoint }) & { spent: number; frames: boolean };

/** YAML is read a hundred times more slowly than JSON. */
const MOST_YAML_BYTES = 50_000;
const DEEPEST = 500;
const NUMBERS = ["levels", "trajectories", "seed"];
const QUERY = ["method", "tolerance", "until", "set", "frames", ...NUMBERS];

async function readBody({ body, headers }: Request, limit: number, what: string): Promise<Uint8Array> {
  const refusal = new Refusal(413, `This ${what} is larger than the ${printBytes(limit)} that are allowed.`);
  if (Number(headers.get("content-length")) > limit) throw refusal;
  const reader = body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
      size += next.value.length;
      if (size > limit) throw refusal;
      chunks.push(next.value);
    }
  } catch (error) {
    throw error === refusal ? error : new Refusal(400, `This ${what} did not arrive whole.`);
  } finally {
    reader?.releaseLock();
  }
  const bytes = new Uint8Array(size);
  for (const chunk of chunks.reverse()) {
    size -= chunk.length;
    bytes.set(chunk, size);
  }
  return bytes;
}

function checkShape(value: unknown, depth: number): void {
  if (typeof value !== "object" || value === null) return;
  if (depth > DEEPEST) throw new InputError(`This job is nested more than ${DEEPEST} deep.`);
  if (Object.hasOwn(value, "__proto__")) throw new InputError('"__proto__" cannot be a key.');
  for (const member of Object.values(value)) checkShape(member, depth + 1);
}

function fromJson(text: string): Job {
  let job: unknown;
  try {
    job = JSON.parse(text);
  } catch (error) {
    throw new InputError(`This is not JSON: ${(error as Error).message}`);
  }
  checkShape(job, 0);
  validateJob(job);
  const named = [job.restart ?? [], Object.values(job.record?.cross ?? {})].flat();
  if (named.some(({ file }) => file !== undefined)) refuseFiles();
  return job;
}

function refuseFiles(): never {
  throw new InputError("A request cannot name a file or a URL. Read the job with readJob first, which puts them in.");
}

function optionsIn(query: URLSearchParams): JobOptions {
  const options: Record<string, unknown> = {};
  const set: [string, string][] = [];
  for (const [name, text] of query) {
    if (!QUERY.includes(name)) throw new InputError(`Unknown option "${name}".${suggestion(name, QUERY)}`);
    const equals = text.indexOf("=");
    if (name === "set" && equals < 1) throw new InputError("It must read NAME=VALUE, such as gap=0.8eV.", name);
    if (NUMBERS.includes(name) && !/^\d+$/.test(text)) throw new InputError("It must be a whole number.", name);
    if (name === "set") set.push([text.slice(0, equals), text.slice(equals + 1)]);
    else options[name] = NUMBERS.includes(name) ? Number(text) : text;
  }
  return { ...options, set: Object.fromEntries(set) };
}

/** A page of another origin can send none of these types unasked. */
export async function readOrder(request: Request, settings: Settings, secret: string): Promise<Order> {
  const type = request.headers.get("content-type")?.split(";")[0].trim().toLowerCase();
  const query = new URL(request.url).searchParams;
  const [options, frames] = [optionsIn(query), query.has("frames")];
  if (type === CHECKPOINT_TYPE) {
    const text = new TextDecoder().decode(await readBody(request, settings.checkpointLimit, "checkpoint"));
    const { bytes, spent } = unseal(text, secret);
    return { from: await readCheckpoint(bytes, "checkpoint"), spent, frames };
  }
  let job: Job;
  if (type === "application/json") {
    job = fromJson(decodeText(await readBody(request, settings.bodyLimit, "job"), "job"));
  } else if (type === "application/yaml") {
    const bytes = await readBody(request, Math.min(settings.bodyLimit, MOST_YAML_BYTES), "job in YAML");
    job = await readJob(bytes, { name: "job.yaml", files: refuseFiles });
  } else {
    throw new Refusal(415, `The Content-Type must be application/json, application/yaml or ${CHECKPOINT_TYPE}.`);
  }
  try {
    return { job: withOptions(job, options), spent: 0, frames };
  } catch (error) {
    throw located(error, job.origins);
  }
}
