// Where an element's job comes from.

import { InputError } from "../../model/errors.ts";
import type { Job } from "../../model/job.ts";
import type { Input } from "../live/messages.ts";

const WHERE = { file: "<psi-tree>" };

function unindented(text: string): string {
  const lines = text.replace(/^[ \t]*\n/, "").split("\n");
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent)).join("\n");
}

async function download(src: string): Promise<Omit<Input, "options">> {
  const url = new URL(src, document.baseURI);
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok)
    throw new InputError(`This file could not be loaded${response ? `: status ${response.status}` : ""}.`, {
      file: src,
    });
  const isWeb = url.protocol.startsWith("http");
  const name = (isWeb && url.pathname.split("/").at(-1)) || "job";
  return {
    files: [{ name, content: new Uint8Array(await response.arrayBuffer()) }],
    base: isWeb ? response.url : undefined,
  };
}

export async function sourceOf(host: HTMLElement, job?: Job | string): Promise<Omit<Input, "options">> {
  const base = document.baseURI.startsWith("http") ? document.baseURI : undefined;
  const inline = (content: string): Omit<Input, "options"> => ({ files: [{ name: "job", content }], base });
  if (job !== undefined) return inline(typeof job === "string" ? job : JSON.stringify({ ...job, origins: undefined }));
  const src = host.getAttribute("src");
  if (src) return download(src);
  if (document.readyState === "loading")
    await new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve, { once: true }));
  const script = host.querySelector("script");
  // The browser has taken a bra such as <S1| for a tag, and what is left of the text is another job.
  if (!script && host.childElementCount > 0)
    throw new InputError('Part of this job was read as HTML. Put it inside <script type="text/yaml">.', WHERE);
  const text = (script ?? host).textContent ?? "";
  if (!text.trim()) throw new InputError('There is no job. Give its address as src="...", or write it inside.', WHERE);
  return inline(unindented(text));
}
