// Our own jobs, in YAML or JSON. JSON is read as the YAML that it is, so both get line numbers.

import {
  type Document,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type YAMLError,
} from "yaml";
import { InputError, suggestion } from "../model/errors.ts";
import type { Job, Origin } from "../model/job.ts";
import { TOO_DEEP } from "../model/schema.ts";
import type { Reader } from "./reader.ts";

/** The numbers of a longer list share its line, which keeps `origins` small beside a large table. */
const MOST_LOCATED_NUMBERS = 16;

/** The parser takes about 1 kB for each. */
const MOST_VALUES = 1_500_000;
const MOST_ALIASED = 100_000;

const ADVICE: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "Indent with spaces.",
  BAD_ALIAS: "Put a value that starts with * in quotes.",
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put a value that holds ": " in quotes.',
};

function syntaxError(error: YAMLError, text: string, where: Origin): InputError {
  if (error.code === "MULTIPLE_DOCS") return new InputError("A file holds one job, but a second starts here.", where);
  const line = text.split("\n")[(where.line ?? 1) - 1] ?? "";
  if (/(^\s*-|:)\s+\|[^|<>]+[>⟩]/.test(line))
    return new InputError("YAML gives a leading | another meaning. Put this expression in quotes.", where);
  if (/^\s*```/.test(line)) return new InputError("This line is the fence of a Markdown code block. Remove it.", where);
  if (/^\s*\/[/*]/.test(line)) return new InputError("A comment starts with #, in JSON jobs too.", where);
  if (error.code === "RESOURCE_EXHAUSTION") return new InputError(TOO_DEEP, where);
  return new InputError(`${error.message}. ${ADVICE[error.code] ?? ""}`.trim(), where);
}

/** In brackets, YAML reads 0,5 as two entries. It is known by a key without a value, or by commas of two kinds. */
function decimalComma(node: unknown, text: string): number | undefined {
  if (!isCollection(node) || !node.flow) return undefined;
  const isAfterComma = (at: number): boolean => /^\d,\d$/.test(text.slice(at - 2, at + 1));
  const starts = node.items.map((item) => {
    const first = isPair(item) ? item.value === null && item.key : item;
    return isScalar(first) && first.range ? first.range[0] : 0;
  });
  const isSpaced = (at: number): boolean => /^\d, [-\d]$/.test(text.slice(at - 3, at + 1));
  return isMap(node) || starts.some(isSpaced) ? starts.find(isAfterComma) : undefined;
}

function originsOf(document: Document, text: string, file: string, lines: LineCounter): Record<string, Origin> {
  const origins = new Map<string, Origin>([["", { file }]]);
  const lineOf = (node: unknown): number | undefined =>
    isNode(node) && node.range ? lines.linePos(node.range[0]).line : undefined;
  const note = (path: string, key: unknown, value: unknown): void => {
    // Lines within an expression count from its text, which in a block scalar starts below the key.
    const block = isScalar(value) && (value.type === "BLOCK_LITERAL" || value.type === "BLOCK_FOLDED");
    const line = lineOf(isScalar(value) && value.value !== null ? value : key);
    origins.set(path, { file, line: line && line + Number(block) });
    visit(value, `${path}.`);
  };
  const visit = (node: unknown, prefix: string): void => {
    const comma = decimalComma(node, text);
    if (comma !== undefined)
      throw new InputError("This may be a decimal comma. Write decimals with a point, and a blank after a comma.", {
        file,
        line: lines.linePos(comma).line,
      });
    if (isMap(node)) {
      // The parser's own search for doubled keys is quadratic.
      const seen = new Set<string>();
      for (const { key, value } of node.items) {
        if (!isScalar(key) || key.value === "__proto__")
          throw new InputError("This cannot be a key.", { file, line: lineOf(key) });
        const name = String(key.value);
        if (seen.has(name) && typeof key.value !== "symbol")
          throw new InputError(`The key ${name} stands twice.`, { file, line: lineOf(key) });
        seen.add(name);
        note(prefix + name, key, value);
      }
    } else if (isSeq(node)) {
      node.items.forEach((item, index) => {
        if (node.items.length <= MOST_LOCATED_NUMBERS || !isScalar(item) || typeof item.value !== "number")
          note(prefix + index, item, item);
      });
    }
  };
  visit(document.contents, "");
  return Object.fromEntries(origins);
}

/** A map of keys, not yet checked against any schema, and the line of each. */
export function readKeys(text: string, file: string): { keys: object; origins: Record<string, Origin> } {
  let values = 0;
  for (const _ of text.matchAll(/[,:[\n]/g))
    if (++values > MOST_VALUES)
      throw new InputError(`A job's file may hold ${MOST_VALUES} keys and values. The library takes larger jobs.`, {
        file,
      });
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, uniqueKeys: false });
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw syntaxError(error, text, { file, line: lineCounter.linePos(error.pos[0]).line });
  if (!isMap(document.contents)) {
    const found = document.contents ? "holds no keys" : "is empty";
    throw new InputError(`This file ${found}. A job has keys such as "modes:" and "hamiltonian:".`, { file });
  }
  const origins = originsOf(document, text, file, lineCounter);
  try {
    return { keys: document.toJS({ maxAliasCount: MOST_ALIASED }), origins };
  } catch (fault) {
    const { message } = fault as Error;
    const isTooMany = /alias count/.test(message);
    const reason = isTooMany
      ? `Aliases may stand for ${MOST_ALIASED} values, and no more.`
      : `${message}. ${ADVICE.BAD_ALIAS}`;
    throw new InputError(reason, { file });
  }
}

export const readJobText: Reader = ({ name, text, set = {} }) => {
  const { keys, origins } = readKeys(text, name);
  const job = { ...keys, origins } as Job;
  for (const [parameter, value] of Object.entries(set)) {
    const known = Object.keys(job.parameters ?? {});
    if (!known.includes(parameter))
      throw new InputError(
        `The job has no parameter "${parameter}" to set.${suggestion(parameter, known)}`,
        origins[""],
      );
    job.parameters = { ...job.parameters, [parameter]: value };
    origins[`parameters.${parameter}`] = { file: "--set" };
  }
  return job;
};
