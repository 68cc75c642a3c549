// What a finished run says in words and tables.

import { citationsOf } from "../../formats/citations.ts";
import type { Display } from "../../formats/display.ts";
import { factsOf } from "../../formats/facts.ts";
import { levelRows } from "../../formats/level-table.ts";
import { strongestRows } from "../../formats/line-list.ts";
import type { Result } from "../../model/result.ts";
import { type Markup, node, table } from "./markup.ts";
import type { Shown } from "./shown.ts";

const MOST_LINES = 100;

export function warningsOf({ result, spectrum }: Shown): Markup | undefined {
  const warnings = [...(result.warnings ?? []), ...((result.fingerprint && spectrum?.warnings) || [])];
  if (warnings.length === 0) return undefined;
  const items = warnings.map((warning) => node("li", {}, [warning]));
  return node("ul", { class: "warnings", "aria-label": "Warnings" }, items);
}

export function factList(result: Result, { display, seconds }: Shown, version: string): Markup {
  const unknown = result.error ? [] : [["error", "This run gives no estimate."]];
  const rows = [...factsOf(result, display, seconds), ...unknown, ["version", `psitree ${version}`]];
  const pairs = rows.flatMap(([name, text]) => [
    node("dt", {}, [name]),
    node("dd", name === "fingerprint" ? { class: "fingerprint" } : {}, [text]),
  ]);
  return node("dl", { class: "facts" }, pairs);
}

export function paperList(result: Result): Markup | undefined {
  const items = citationsOf(result).map((paper) => node("li", {}, [paper]));
  return items.length > 0 ? node("ul", { class: "papers" }, items) : undefined;
}

export interface Section {
  id: string;
  title: string;
  markup: Markup;
  wide?: boolean;
}

export function tablesOf({ levels, lineList, rates }: Partial<Result>, display: Display): Section[] {
  const section = (id: string, title: string, rows: string[][], wide = false): Section[] =>
    rows.length > 1 ? [{ id, title, markup: table(rows, title), wide }] : [];
  const short = (value?: number, digits = 4): string => value?.toExponential(digits) ?? "";
  return [
    ...section(
      "levels:table",
      "Table of levels",
      levels?.length ? levelRows(levels, display.level) : [],
      levels?.some(({ J }) => J > 0),
    ),
    ...section(
      "lines:table",
      "The strongest lines",
      lineList ? strongestRows(lineList, display.level, MOST_LINES) : [],
      true,
    ),
    ...section("rates:table", "Table of rates", [
      ["T (K)", "k Qr (au)", "relative error", "Qr (au)", "k (au)"],
      ...(rates ?? []).map(({ temperature, kQr, error, Qr, k }) => [
        String(Number(temperature.toPrecision(6))),
        short(kQr),
        short(error, 0),
        short(Qr),
        short(k),
      ]),
    ]),
  ];
}
