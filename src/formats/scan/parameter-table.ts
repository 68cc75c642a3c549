// A table of parameters, as spreadsheets save it: with any delimiter, either decimal mark, and titles above the heads.

import Papa from "papaparse";
import { InputError, suggestion } from "../../model/errors.ts";
import { findUnit } from "../../model/units.ts";
import { decodeText } from "../text.ts";
import { type Design, printMeasure, readMeasure, type Variable } from "./design.ts";

interface Row {
  line: number;
  cells: string[];
  fault?: string;
}

/** In this order, so that a single column keeps its decimal commas. */
const DELIMITERS = [";", "\t", ","];
const MOST_TITLE_ROWS = 50;
/** Such columns may hold numbers and still be labels. */
const LABEL = /^(label|name|note|comment|id|case|point|run|no\.?|nr\.?|#|)$/i;
const TOTAL = /^((grand |sub)?totals?|totale|sum|summe|somme|suma|gesamt|mean|average):?$/i;
const DIGITS = /^([-+−]?)(\d[\d.,' ’]*\d|\d|[.,]\d+)(.*)$/;
/** 1,234 and 1.234: a thousand and more, or just over one. */
const EITHER = /^[1-9]\d{0,2}[.,]\d{3}$/;

function rowsOf(text: string, delimiter: string): Row[] {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  let next = 1;
  const faults = new Map(errors.map(({ row, message }) => [row, message]));
  const rows = data.map((cells, index) => {
    const line = next;
    next += cells.join("").split("\n").length;
    return { line, cells: cells.map((cell) => cell.trim()), fault: faults.get(index) };
  });
  return rows.filter(({ cells }) => cells.some(Boolean));
}

/** `gap`, `gap (eV)`, `gap [eV]` or `gap / eV`. Spreadsheets capitalise, so case counts only between parameters. */
function readHead(cell: string, known: readonly string[]): { name: string; unit: string } {
  const [, start = cell, ...units] = /^([^([/]*)(?:\((.*)\)|\[(.*)\]|\/(.*))$/.exec(cell) ?? [];
  const name = start.trim();
  const alike = known.filter((other) => other.toLowerCase() === name.toLowerCase());
  return { name: alike.length === 1 ? alike[0] : name, unit: units.join("").trim() };
}

/** The rows from the one that names the most parameters on. */
function findTable(text: string, known: readonly string[], file: string): { rows: Row[]; delimiter: string } {
  let best = { count: 0, rows: [] as Row[], delimiter: "" };
  for (const delimiter of DELIMITERS) {
    const rows = rowsOf(text, delimiter);
    rows.slice(0, MOST_TITLE_ROWS).forEach(({ cells }, index) => {
      const count = cells.filter((cell) => known.includes(readHead(cell, known).name)).length;
      if (count > best.count) best = { count, rows: rows.slice(index), delimiter };
    });
  }
  if (best.count > 0) return best;
  const names = known.length > 0 ? ` It has ${known.slice(0, 24).join(", ")}.` : " It has none.";
  throw new InputError(`No row of this table names a parameter of the job.${names}`, { file });
}

/** The mark that these digits prove to be the decimal one, if any. */
function markIn(digits: string, rest: string): string | undefined {
  const marks = digits.match(/[.,]/g) ?? [];
  if (marks.length === 0 || (EITHER.test(digits) && !/^e[-+]?\d/i.test(rest))) return undefined;
  if (marks.length > 1 && new Set(marks).size === 1) return marks[0] === "," ? "." : ",";
  return marks.at(-1);
}

/** Gives each cell with a decimal point and no grouping of digits; undefined if it could mean two numbers. */
function numberReader(cells: readonly string[], hasSemicolons: boolean): (cell: string) => string | undefined {
  const proven = new Set(cells.map((cell) => DIGITS.exec(cell)).map((parts) => parts && markIn(parts[2], parts[3])));
  const [commas, points] = [proven.has(","), proven.has(".")];
  const likely = (digits: string): string | undefined => {
    if (!digits.includes(",")) return digits.includes(".") && (commas || (hasSemicolons && !points)) ? undefined : ".";
    if (points) return commas || hasSemicolons ? undefined : ".";
    return commas || hasSemicolons ? "," : undefined;
  };
  return (cell) => {
    const [, sign, digits, rest] = DIGITS.exec(cell) ?? [];
    if (digits === undefined) return cell;
    const mark = markIn(digits, rest) ?? likely(digits);
    if (mark === undefined) return undefined;
    const [whole, fraction = "", ...more] = digits.split(mark);
    if (more.length > 0 || /\D/.test(fraction) || !/^(\d*|\d{1,3}(\D\d{3})+)$/.test(whole)) return undefined;
    return `${sign}${whole.replace(/\D/g, "")}${fraction && `.${fraction}`}${rest}`;
  };
}

/** `known` are the job's parameters. Other columns are labels, unless they hold numbers, and so may be misspelt. */
export function readParameterTable(content: Uint8Array | string, file: string, known: readonly string[]): Design {
  if (typeof content !== "string" && content[0] === 0x50 && content[1] === 0x4b && content[2] === 3)
    throw new InputError("This is a spreadsheet's own file. Save it as CSV.", { file });
  const text = decodeText(content, file);
  const table = findTable(text, known, file);
  const [head, ...rows] = table.rows;
  const refusal = (reason: string, { line }: Row): InputError => new InputError(reason, { file, line });
  const columns = head.cells
    .map((title, at) => ({ ...readHead(title, known), title, at }))
    .filter(({ title, at }) => title !== "" || rows.some(({ cells }) => cells[at]));
  const parameters = columns.filter(({ name }) => known.includes(name));
  const cellsOf = ({ cells }: Row): string[] => parameters.map(({ at }) => cells[at] ?? "");
  const units = rows.length > 0 ? cellsOf(rows[0]).map((cell) => cell.replace(/^[-–]$|^[([](.*)[)\]]$/, "$1")) : [];
  if (units.some(findUnit) && units.every((unit) => !unit || findUnit(unit))) {
    for (const [index, column] of parameters.entries()) column.unit ||= units[index];
    rows.shift();
  }
  if (rows.length === 0) throw refusal("There are no rows below these heads.", head);
  for (const row of rows) {
    if (row.fault) throw refusal(`${row.fault}.`, row);
    if (row.cells.slice(head.cells.length).some(Boolean))
      throw refusal(
        "This row has more cells than there are heads. With decimal commas, part the cells by semicolons.",
        row,
      );
  }
  const last = rows[rows.length - 1];
  const total = columns.find((column) => !parameters.includes(column) && TOTAL.test(last.cells[column.at] ?? ""));
  if (total && rows.length > 1)
    throw refusal(`"${last.cells[total.at]}" seems to sum up the rows above. Delete this row, or rename it.`, last);
  const plain = numberReader(rows.flatMap(cellsOf), table.delimiter === ";" && head.cells.length > 1);
  const variables = columns.map((column): Variable => {
    const { name, unit, title, at } = column;
    if (!parameters.includes(column)) {
      const isNumeric = rows.every(({ cells }) => readMeasure((cells[at] ?? "").replace(",", ".")));
      if (isNumeric && !(LABEL.test(title) && (title !== "" || at === 0)))
        throw refusal(
          `The job has no parameter "${name}".${suggestion(name, known)} A column of labels may be called "label".`,
          head,
        );
      return { name: title || "label", role: "label" };
    }
    if (parameters.some((other) => other.name === name && other.at < at))
      throw refusal(`"${name}" stands twice.`, head);
    if (unit !== "" && !findUnit(unit)) throw refusal(`Unknown unit "${unit}".`, head);
    return { name, role: "parameter" };
  });
  const points = rows.map((row) =>
    columns.map(({ name, unit, at }, index) => {
      const cell = row.cells[at] ?? "";
      if (variables[index].role === "label") return cell;
      if (cell === "") throw refusal(`"${name}" has no value in this row.`, row);
      const written = plain(cell);
      if (written === undefined)
        throw refusal(
          `It is not clear which number ${cell} is. Write it without a mark for thousands, or with one more decimal.`,
          row,
        );
      const measure = readMeasure(written);
      if (measure) return printMeasure({ value: measure.value, unit: measure.unit || unit });
      if (unit !== "") throw refusal(`"${name}" must be a number of ${unit}, not "${cell}".`, row);
      return written;
    }),
  );
  return { variables, points };
}
