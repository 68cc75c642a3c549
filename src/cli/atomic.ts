// Files that are whole or absent, whenever the process or the machine stops.

import { closeSync, fsyncSync, mkdirSync, openSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

const CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the limit on a file's size is reached",
  EROFS: "the disk is read-only",
  EACCES: "permission is denied",
};

export function writeError(file: string, error: unknown): Error {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new Error(`${file} could not be written: ${CAUSES[code] ?? message}.`, { cause: error });
}

const draftPrefix = (file: string): string => `.${basename(file)}.draft-`;

/** Without `flush`, a power cut may leave the file empty. */
export function writeAtomically(file: string, content: Uint8Array | Iterable<string>, flush = true): void {
  // Machines that share a disk may have the same process numbers.
  const draft = join(dirname(file), draftPrefix(file) + crypto.randomUUID());
  try {
    mkdirSync(dirname(file), { recursive: true });
    const descriptor = openSync(draft, "wx");
    try {
      const isWhole = typeof content === "string" || content instanceof Uint8Array;
      for (const piece of isWhole ? [content] : content) writeFileSync(descriptor, piece);
      if (flush) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw (error as NodeJS.ErrnoException).code ? writeError(file, error) : error;
  }
}

/** Those that killed processes have left. */
export function removeDrafts(file: string): void {
  for (const name of readdirSync(dirname(file)))
    if (name.startsWith(draftPrefix(file))) rmSync(join(dirname(file), name), { force: true });
}
