import { InputError, suggestion } from "../model/errors.ts";

/** Work is in floating-point operations, roughly: a core does about 1e10 in a second. */
interface Limits {
  /** The bytes of a job. */
  bodyLimit: number;
  /** The bytes of a checkpoint, as text. */
  checkpointLimit: number;
  /** The bytes that each job may use, as in `run`. */
  memory: number;
  /** A call ends with a checkpoint after this time or this work, whichever comes first. */
  sliceSeconds: number;
  sliceWork: number;
  /** For building the model, and for each of the first steps. */
  setupWork: number;
  /** For a whole job, over all its calls. */
  jobWork: number;
  /** The jobs that run at once. Others wait. */
  concurrency: number;
  /** For each job, where the host has any. */
  threads: number;
}

export interface HandlerOptions extends Partial<Limits> {
  /** Signs checkpoints. Instances that continue each other's runs need the same. By default, a random one. */
  secret?: string;
  /** If given, requests need the header `Authorization: Bearer TOKEN`. */
  token?: string;
  /** The origin whose pages may call it, or `*`. By default, only its own. */
  origin?: string;
}

export type Settings = HandlerOptions & Limits;

const DEFAULTS: Limits = {
  bodyLimit: 1e6,
  checkpointLimit: 32e6,
  memory: 128e6,
  sliceSeconds: 10,
  sliceWork: 1e11,
  setupWork: 6e9,
  jobWork: 6e12,
  concurrency: 4,
  threads: 1,
};

const TEXTS = ["secret", "token", "origin"];
const SHORTEST_SECRET = 16;

export function settingsOf(options: HandlerOptions): Settings {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (TEXTS.includes(name)) {
      if (typeof value !== "string" || value === "") throw new InputError("This must be text, and not empty.", name);
    } else if (!Object.hasOwn(DEFAULTS, name)) {
      throw new InputError(`Unknown option "${name}".${suggestion(name, [...Object.keys(DEFAULTS), ...TEXTS])}`);
    } else if (typeof value !== "number" || !(value > 0)) {
      throw new InputError(`This must be a positive number, not ${JSON.stringify(value)}.`, name);
    }
  }
  if ((options.secret?.length ?? Infinity) < SHORTEST_SECRET)
    throw new InputError(`This needs at least ${SHORTEST_SECRET} characters, or it could be guessed.`, "secret");
  return { ...DEFAULTS, ...Object.fromEntries(given) };
}
