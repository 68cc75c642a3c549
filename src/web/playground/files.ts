// Files that are dropped on the page or chosen in its dialog.

import { decodeText } from "../../formats/text.ts";
import { InputError } from "../../model/errors.ts";
import type { InputFile } from "../live/messages.ts";

const MOST_BYTES = 200e6;

/** How surely a file is the job itself, and not one that a job refers to. */
export function rankOf({ name, content }: InputFile): number {
  if (/\.inp$/i.test(name) || (typeof content === "string" && /^[ \t]*run-section\b/im.test(content))) return 3;
  if (/\.op$/i.test(name) || /^(restart|run\.json)$/.test(name)) return 0;
  return /\.(ya?ml|json|mop|log)$/i.test(name) ? 2 : 1;
}

/** The job comes first. */
export async function readFiles(files: readonly File[]): Promise<InputFile[]> {
  const read = files.map(async (file): Promise<InputFile> => {
    const { name, size } = file;
    if (size > MOST_BYTES)
      throw new InputError(`A page takes files of at most ${MOST_BYTES / 1e6} MB.`, { file: name });
    const buffer = await file.arrayBuffer().catch(() => {
      throw new InputError("This could not be read. If it is a folder, drop the files in it.", { file: name });
    });
    const bytes = new Uint8Array(buffer);
    try {
      return { name, content: decodeText(bytes, name) };
    } catch {
      return { name, content: bytes };
    }
  });
  return (await Promise.all(read)).sort((a, b) => rankOf(b) - rankOf(a));
}

export function onDrop(take: (files: File[]) => void): void {
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  const mark = (over: boolean): unknown => document.body.classList.toggle("dropping", over);
  // In the capturing phase, or the editor would paste the files' text.
  const listen = (type: "dragover" | "drop", then: (event: DragEvent) => void): void =>
    addEventListener(
      type,
      (event) => {
        if (!hasFiles(event)) return;
        event.preventDefault();
        event.stopPropagation();
        mark(type === "dragover");
        then(event);
      },
      true,
    );
  listen("dragover", () => {});
  listen("drop", (event) => take([...(event.dataTransfer?.files ?? [])]));
  addEventListener("dragleave", (event) => event.relatedTarget === null && mark(false));
}
