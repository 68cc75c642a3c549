import type { Origin } from "./job.ts";

/** A place in a job: a key's path, as in `modes.x.points`, and the line within its text, from 0. */
export interface Place {
  path: string;
  line?: number;
}

/** The input is at fault, and the message says where and why. */
export class InputError extends Error {
  override readonly name = "InputError";
  /** The message without the place. */
  readonly reason: string;
  readonly path?: string;
  readonly file?: string;
  readonly line?: number;

  /** `where` is a line of a file, or a place in a job that `located` can turn into one. */
  constructor(reason: string, where?: Origin | Place | string) {
    const place = typeof where === "string" ? { path: where } : where;
    const prefix = place && ("file" in place ? [place.file, place.line].filter(Boolean).join(":") : place.path);
    super(prefix ? `${prefix}: ${reason}` : reason);
    this.reason = reason;
    Object.assign(this, place);
  }
}

/** The same error, pointing into the file that the job was read from. */
export function located(error: unknown, origins: Record<string, Origin> | undefined): unknown {
  if (!(error instanceof InputError) || error.file || !origins) return error;
  const keys = error.path ? error.path.split(".") : [];
  for (let length = keys.length; length >= 0; length--) {
    const path = keys.slice(0, length).join(".");
    if (!Object.hasOwn(origins, path)) continue;
    const { file, line } = origins[path];
    const within = length === keys.length ? (error.line ?? 0) : 0;
    return line === undefined
      ? new InputError(error.message, { file })
      : new InputError(error.reason, { file, line: line + within });
  }
  return error;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** A sentence to follow "Unknown ...": the nearest of the known names, or all of them if they are few. */
export function suggestion(word: string, known: Iterable<string>): string {
  const names = [...known];
  let nearest: string | undefined;
  let least = Math.min(3, 1 + Math.floor((word.length + 1) / 3));
  for (const name of names) {
    if (Math.abs(name.length - word.length) >= least) continue;
    const distance = editDistance(word.toLowerCase(), name.toLowerCase());
    if (distance < least) [nearest, least] = [name, distance];
  }
  if (nearest !== undefined) return ` Did you mean "${nearest}"?`;
  return names.length > 0 && names.length <= 24 ? ` Known: ${names.join(", ")}.` : "";
}

/** A sentence to follow the refusal of text that may hold a decimal comma. */
export const decimalAdvice = (text: string): string => (/\d,\d/.test(text) ? " Write decimals with a point." : "");
