// The LABELS-SECTION, and the products of labels and symbols that stand in an operator's columns.

import { quoteName } from "../../model/syntax.ts";
import { readCurve, readMatrix, readValues } from "./data.ts";
import type { At, Draft } from "./draft.ts";
import { excerpt, fail, type Line, wholeNumber } from "./lines.ts";
import { bracketed, isNumber } from "./parameters.ts";
import {
  type Column,
  functionFactor,
  NAMES_WITH_POWERS,
  plainSymbol,
  repeated,
  suggestSymbol,
  symbolWithArguments,
} from "./symbols.ts";

export interface Label extends At {
  name: string;
  symbol: string;
  /** The words in square brackets, or in braces. */
  values?: string[];
  options?: string[];
  power?: string;
}

export type Labels = ReadonlyMap<string, Label>;

const DEFINITION = /^([^\s=]+)\s*=\s*([^\s[\]{}]+)\s*(?:\[([^[\]]*)\]|\{([^{}]*)\})?(?:\s*\^(\S+))?$/;
const NOT_SUPPORTED = /^(c_[pm]|c?jpm|s?J[pm]|J[xyz](\^2)?|v:.*|licn:.*)$/;

/** Of the `sources`, an earlier one overrides a later one. */
export function readLabels(draft: Draft, sources: readonly (readonly Line[])[]): Labels {
  const labels = new Map<string, Label>();
  for (const lines of sources.toReversed()) {
    const own = new Map<string, string>();
    for (const line of lines) {
      const [, name, symbol, values, options, power] =
        DEFINITION.exec(line.text) ?? fail(`Expected "label = symbol[arguments]", not "${excerpt(line.text)}".`, line);
      const bare = line.text.replace(/\s/g, "");
      if (own.has(name) && own.get(name) !== bare)
        draft.remark(`"${name}" is defined again. The first definition is used.`, line);
      if (own.has(name)) continue;
      own.set(name, bare);
      const words = (text?: string): string[] | undefined =>
        text
          ?.split("=")
          .map((part) => part.trim())
          .join("=")
          .split(/[\s,]+/)
          .filter(Boolean);
      labels.set(name, { name, symbol, values: words(values), options: words(options), power, origin: line.origin });
    }
  }
  return labels;
}

function exponent(text: string, at: At): string {
  if (!isNumber(text.replace(/^[-+]/, ""))) fail(`An exponent must be a number, not "${excerpt(text)}".`, at);
  return String(Number(text.replace(/d/i, "e")));
}

function fromFile({ name, symbol }: Label, options: string[], power: string, column: Column): string | undefined {
  const { draft, dof } = column;
  if (symbol === "external1d") {
    draft.remark('"external1d" data are interpolated by a cubic spline, not quadratically.', column);
    const spell = (x: string): string =>
      draft.table(`${name} curve`, x, column, () => readCurve(draft.files, options, column));
    return functionFactor(column, spell, power);
  }
  if (symbol !== "read1d" && symbol !== "read") return undefined;
  if (!dof?.basis) fail(`"${symbol}" needs a coordinate's grid.`, column);
  const factor = draft.table(`${name} ${dof.name}`, quoteName(dof.name), column, () =>
    symbol === "read"
      ? readMatrix(
          draft.files,
          options[0] ?? "",
          wholeNumber(options[1] ?? "1", "The operator's number", column),
          column,
        )
      : { values: readValues(draft.files, options, draft.grid(dof).points.length, column) },
  );
  return repeated(factor, name, power, column);
}

function unknownSymbol(name: string, labels: Labels, at: At): never {
  if (NOT_SUPPORTED.test(name)) fail(`The symbol "${name}" is not supported.`, at);
  return fail(`Unknown symbol "${excerpt(name)}".${suggestSymbol(name, labels.keys())}`, at);
}

/** Errors in a label's definition point at that definition. */
export function labelFactor(label: Label, power: string, labels: Labels, used: Column): string {
  const column = { ...used, origin: label.origin };
  const [symbol, inner = label.power ?? "1"] = NAMES_WITH_POWERS.has(label.symbol)
    ? [label.symbol]
    : label.symbol.split("^");
  const whole = String(Number(exponent(inner, label)) * Number(power));
  const values = label.values?.map((word) => bracketed(used.draft.parameters.arithmetic(word, label)));
  const factor = label.options
    ? fromFile(label, label.options, whole, column)
    : values
      ? symbolWithArguments(symbol, values, whole, column)
      : symbol === "1"
        ? symbol
        : plainSymbol(symbol, whole, column);
  return factor ?? unknownSymbol(symbol, labels, label);
}

/** The text of one column as a product, or "1". */
export function columnFactor(text: string, labels: Labels, place: Omit<Column, "alone">): string {
  if (/\s/.test(text))
    fail(`An operator has no blanks: "${excerpt(text)}". A column's number follows its bar at once.`, place);
  if (/[[\]{}]/.test(text)) fail(`"${excerpt(text)}" has arguments, so it needs a label in the LABELS-SECTION.`, place);
  const parts = text.split(/([*/])/);
  const column = { ...place, alone: parts.length === 1 };
  const factors = parts.flatMap((part, index) => {
    if (index % 2 === 1 || part === "1") return [];
    const divides = parts[index - 1] === "/";
    const [name, written = "1", extra] = NAMES_WITH_POWERS.has(part) ? [part] : part.split("^");
    if (name === "" || extra !== undefined) fail(`Cannot read "${excerpt(text)}" as a product of symbols.`, place);
    const power = String((divides ? -1 : 1) * Number(exponent(written, place)));
    const label = labels.get(name);
    if (label) return labelFactor(label, power, labels, column);
    const symbol = plainSymbol(name, power, column);
    if (symbol) return symbol;
    const { parameters } = place.draft;
    if (name !== "I" && !isNumber(name) && !parameters.find(name)) unknownSymbol(name, labels, place);
    const number = name === "I" ? "i" : parameters.arithmetic(name, place);
    return power === "1" ? number : `${number}^${power}`;
  });
  return factors.join("*") || "1";
}
