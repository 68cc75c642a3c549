// A link that holds a job. It stands after the #, so no server ever sees it.

import { InputError } from "../../model/errors.ts";
import type { InputFile } from "../live/messages.ts";

/** The fields of the form, as typed. */
export const SETTINGS = ["method", "tolerance", "until", "levels"] as const;

export interface Draft {
  files: InputFile[];
  settings: Partial<Record<(typeof SETTINGS)[number], string>>;
}

const PREFIX = "#job=";
const MOST_BYTES = 8_000_000;
const MOST_FILES = 64;
/** Browsers refuse addresses not much longer. */
const MOST_LETTERS = 1_000_000;

async function through(bytes: Uint8Array<ArrayBuffer>, stream: GenericTransformStream): Promise<Uint8Array> {
  const reader = new Blob([bytes]).stream().pipeThrough<Uint8Array<ArrayBuffer>>(stream).getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0, part = await reader.read(); !part.done; part = await reader.read()) {
    size += part.value.length;
    if (size > MOST_BYTES)
      throw new InputError(`This link holds more than ${MOST_BYTES / 1e6} MB, which is the limit.`);
    parts.push(part.value);
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

export async function fragmentOf({ files, settings }: Draft): Promise<string> {
  const binary = files.find(({ content }) => typeof content !== "string");
  if (binary) throw new InputError("A link cannot hold a binary file.", { file: binary.name });
  const plain = new TextEncoder().encode(JSON.stringify({ version: 1, files, settings }));
  const packed = plain.length <= MOST_BYTES ? await through(plain, new CompressionStream("deflate")) : undefined;
  if (!packed || packed.length > 0.75 * MOST_LETTERS || files.length > MOST_FILES)
    throw new InputError("These files are too large for a link. Send the files themselves.");
  const letters = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + letters.replaceAll("+", "-").replaceAll("/", "_").replace(/=+$/, "");
}

/** Undefined if the fragment is no job's. Nothing is taken from it but texts. */
export async function draftIn(fragment: string): Promise<Draft | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const damaged = new InputError("This link is damaged or cut short. Ask for it again, or for the files.");
  let data: { version?: unknown; files?: unknown; settings?: Record<string, unknown> } | null;
  try {
    const letters = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const packed = Uint8Array.from(atob(letters), (letter) => letter.charCodeAt(0));
    data = JSON.parse(new TextDecoder().decode(await through(packed, new DecompressionStream("deflate"))));
  } catch (error) {
    throw error instanceof InputError ? error : damaged;
  }
  if (typeof data?.version === "number" && data.version > 1)
    throw new InputError(`This link has format version ${data.version}; it needs a newer psitree.`);
  if (data?.version !== 1 || !Array.isArray(data.files) || !(data.files.length > 0 && data.files.length <= MOST_FILES))
    throw damaged;
  const files = data.files.map((file): InputFile => {
    if (typeof file?.name !== "string" || typeof file.content !== "string") throw damaged;
    return { name: file.name, content: file.content };
  });
  const given = SETTINGS.map((name) => [name, data.settings?.[name]]);
  return { files, settings: Object.fromEntries(given.filter(([, value]) => typeof value === "string")) };
}
