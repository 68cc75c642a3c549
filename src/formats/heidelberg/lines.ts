// The lexical layer of input and operator files: lines, sections and keywords.

import { InputError, suggestion } from "../../model/errors.ts";
import type { Origin } from "../../model/job.ts";

export interface Line {
  text: string;
  origin: Origin;
}

export interface Section {
  /** In lower case, in its usual spelling. */
  kind: string;
  /** The xxx of `HAMILTONIAN-SECTION_xxx`, or nothing. */
  name: string;
  origin: Origin;
  lines: Line[];
}

export interface Keyword {
  /** In lower case. */
  key: string;
  written: string;
  values: string[];
  origin: Origin;
}

const SPELLINGS = new Map([
  ["pbasis", "primitive-basis"],
  ["sbasis", "spf-basis"],
  ["mlbasis", "ml-basis"],
  ["parameters", "parameter"],
  ["label", "labels"],
]);
const MARKER = /(?<!\S)(?:(end-)?([^\s=,]+)-section(?:_(\S+))?|end-input|end-operator)(?!\S)/i;
const TITLE = /(?<!\S)title\s*=/i;

export function fail(reason: string, { origin }: { origin: Origin }): never {
  throw new InputError(reason, origin);
}

/** Text to quote in a message. */
export const excerpt = (text: string): string => (text.length > 60 ? `${text.slice(0, 57)}...` : text);

/** Without comments, rules of dashes and blank lines. `include` gives the lines that an `#include` stands for. */
export function linesOf(text: string, file: string, include?: (path: string, origin: Origin) => Line[]): Line[] {
  return text.split("\n").flatMap((raw, index): Line[] => {
    const origin = { file, line: index + 1 };
    const included = /^\s*#include\s+"([^"]+)"/.exec(raw);
    if (included && include) return include(included[1], origin);
    const bare = raw
      .replace(/(#|\/\*).*/s, "")
      .replace(/(?<!\S)!\S*/g, "")
      .replace(/[\u2212\u2013]/g, "-")
      .trim();
    return bare === "" || /^(---|-+$)/.test(bare) ? [] : [{ text: bare, origin }];
  });
}

export function sectionsOf(lines: readonly Line[], kinds: readonly string[]): Section[] {
  const sections: Section[] = [];
  let open: Section | undefined;
  let inTitle = false;
  const unclosed = (section: Section): never =>
    fail(`This section has no "end-${section.kind}-section" before the next one or the end.`, section);
  for (const line of lines) {
    const { origin } = line;
    if (open?.kind === "op_define" && (inTitle || /^title$/i.test(line.text))) {
      inTitle = !/^end-(title|op_define-section)$/i.test(line.text);
      if (!/^end-op_define/i.test(line.text)) {
        open.lines.push(line);
        continue;
      }
    }
    for (let rest = line.text; rest !== ""; ) {
      const found = MARKER.exec(rest);
      const marker = found && !TITLE.test(rest.slice(0, found.index)) ? found : undefined;
      const text = rest.slice(0, marker?.index).trim();
      if (text !== "")
        (open ?? fail(`"${excerpt(text)}" stands outside any section.`, line)).lines.push({ text, origin });
      if (!marker) break;
      rest = rest.slice(marker.index + marker[0].length);
      if (marker[2] === undefined) return open ? unclosed(open) : sections;
      const kind = SPELLINGS.get(marker[2].toLowerCase()) ?? marker[2].toLowerCase();
      if (marker[1]) {
        if (open?.kind !== kind) fail(`"${marker[0]}" closes no section that is open.`, line);
        open = undefined;
        continue;
      }
      if (open) unclosed(open);
      if (!kinds.includes(kind)) fail(`Unknown or unsupported section "${marker[0]}".${suggestion(kind, kinds)}`, line);
      const name = marker[3] ?? "";
      if (name !== "" && kind !== "hamiltonian")
        fail(`Only a HAMILTONIAN-SECTION takes a name, not "${marker[0]}".`, line);
      const adds = kind === "parameter" || kind === "labels";
      if (!adds && sections.some((other) => other.kind === kind && other.name === name))
        fail(`There is a second ${marker[0]}.`, line);
      open = { kind, name, origin, lines: [] };
      sections.push(open);
    }
  }
  return open ? unclosed(open) : sections;
}

/** Reads keywords, several to a line, and the blocks of whole lines that some of them open. */
export class Keywords {
  readonly #lines: Line[];

  constructor(lines: readonly Line[] = []) {
    this.#lines = lines.toReversed();
  }

  *[Symbol.iterator](): Generator<Keyword> {
    for (let line = this.#lines.pop(); line; line = this.#lines.pop()) {
      const { origin } = line;
      let { text } = line;
      const title = /^title\s*=\s*(.*)/i.exec(text);
      if (title) {
        yield { key: "title", written: "title", values: [title[1]], origin };
        continue;
      }
      while (/[=,]$/.test(text) && !TITLE.test(text) && this.#lines.length > 0) text += this.#lines.pop()?.text;
      const match = /^([^\s=,;]+)(?:\s*=\s*([^\s=,;]+(?:\s*,\s*[^\s=,;]+)*))?(?:\s*;\s*|\s+(?![\s=,])|$)/.exec(text);
      if (!match) fail(`Expected a keyword, or "keyword = value", at "${excerpt(text)}".`, line);
      if (match[0].length < text.length) this.#lines.push({ text: text.slice(match[0].length), origin });
      const values = match[2]?.split(",").map((value) => value.trim()) ?? [];
      yield { key: match[1].toLowerCase(), written: match[1], values, origin };
    }
  }

  /** The lines up to `end-` and the keyword that opened the block. */
  block(opening: Keyword): Line[] {
    const end = new RegExp(`(?<!\\S)end-${opening.key}(?!\\S)`, "i");
    const lines: Line[] = [];
    for (let line = this.#lines.pop(); line; line = this.#lines.pop()) {
      const [text, rest] = line.text.split(end).map((part) => part.trim());
      if (text) lines.push({ ...line, text });
      if (rest) this.#lines.push({ ...line, text: rest });
      if (rest !== undefined) return lines;
    }
    return fail(`This block has no "end-${opening.written}".`, opening);
  }
}

export function unknownKeyword(keyword: Keyword, section: string, known: Iterable<string>): never {
  return fail(`Unknown keyword "${keyword.written}" in the ${section}.${suggestion(keyword.key, known)}`, keyword);
}

/** A keyword's values, which must number from `least` to `most`. */
export function valuesOf(keyword: Keyword, least: number, most = least): string[] {
  const { length } = keyword.values;
  if (length >= least && length <= most) return keyword.values;
  const wanted =
    most === 0 ? "no" : least === most ? least : most === Infinity ? `${least} or more` : `${least} to ${most}`;
  return fail(`"${keyword.written}" takes ${wanted} value${most === 1 ? "" : "s"}, not ${length}.`, keyword);
}

/** The words of a positional line. A unit stays with its number, and a complex number in one piece. */
export function wordsOf({ text }: Line): string[] {
  return text
    .replace(/\([^()]*\)/g, (pair) => pair.replace(/\s/g, ""))
    .split(/([,=])/)
    .map((part) => part.trim())
    .join("")
    .split(/\s+/);
}

export function wholeNumber(word: string | undefined, what: string, at: { origin: Origin }, least = 1): number {
  if (word === undefined) fail(`${what} is missing.`, at);
  if (!/^[-+]?\d{1,9}$/.test(word) || Number(word) < least)
    fail(`${what} must be a whole number${least > -Infinity ? ` from ${least} up` : ""}, not "${excerpt(word)}".`, at);
  return Number(word);
}
