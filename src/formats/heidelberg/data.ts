// Files of numbers that labels refer to: curves, values on a grid, and matrices.

import { decimalAdvice } from "../../model/errors.ts";
import type { Table } from "../../model/job.ts";
import type { At, Files } from "./draft.ts";
import { excerpt, fail, linesOf } from "./lines.ts";
import { isNumber } from "./parameters.ts";

function rowsOf(files: Files, path: string, at: At, header?: RegExp): { numbers: number[]; origin: At["origin"] }[] {
  const lines = linesOf(files.text(path, "data file", at), files.name(path));
  if (header && !header.test(lines.shift()?.text ?? "")) fail(`"${path}" must start with the word "ascii".`, at);
  return lines.map((line) => ({
    origin: line.origin,
    numbers: line.text
      .split(/\s*,\s+|\s+/)
      .map((word) =>
        isNumber(word.replace(/^[-+]/, ""))
          ? Number(word.replace(/d/i, "e"))
          : fail(`"${excerpt(word)}" is no number.${decimalAdvice(word)}`, line),
      ),
  }));
}

/** Fortran's unformatted records of doubles, each between two copies of its length. */
function binaryValues(files: Files, path: string, at: At): number[] {
  const bytes = files.bytes(path, "data file", at);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const values: number[] = [];
  for (let offset = 0; offset < bytes.length; ) {
    const length = offset + 4 <= bytes.length ? view.getUint32(offset, true) : 1;
    const end = offset + 4 + length;
    if (length % 8 !== 0 || end + 4 > bytes.length || view.getUint32(end, true) !== length)
      fail(`"${path}" is no Fortran file of doubles. If it is text, put "ascii" after its name.`, at);
    for (let place = offset + 4; place < end; place += 8) values.push(view.getFloat64(place, true));
    offset = end + 4;
  }
  return values;
}

/** One value for each of `count` grid points. */
export function readValues(files: Files, [path, format = "binary", extra]: string[], count: number, at: At): number[] {
  if (!path || extra || !/^(ascii|binary)$/i.test(format)) fail('Expected a file, and then "ascii" or "binary".', at);
  const values =
    format.toLowerCase() === "binary"
      ? binaryValues(files, path, at)
      : rowsOf(files, path, at).map((row) =>
          row.numbers.length === 1 ? row.numbers[0] : fail("Expected one number.", row),
        );
  if (values.length !== count) fail(`"${path}" has ${values.length} values, but the grid has ${count} points.`, at);
  return values.every(Number.isFinite) ? values : fail(`"${path}" has a value that is not finite.`, at);
}

export function readCurve(files: Files, [path, extra]: string[], at: At): Table {
  if (!path || extra) fail("Expected the name of one file.", at);
  const rows = rowsOf(files, path, at);
  for (const row of rows) if (row.numbers.length < 2) fail("Expected two numbers, x and y.", row);
  return { x: rows.map(({ numbers }) => numbers[0]), y: rows.map(({ numbers }) => numbers[1]) };
}

/** Operator number `which`, from 1. Its type is 1 for a complex matrix, 2 for a diagonal and 3 for a real matrix. */
export function readMatrix(files: Files, path: string, which: number, at: At): Table {
  const numbers = rowsOf(files, path, at, /^ascii\b/i).flatMap((row) => row.numbers);
  const [count] = numbers;
  if (!(which <= count && Number.isInteger(count))) fail(`"${path}" has no operator ${which}.`, at);
  let offset = 1 + 2 * count;
  for (let index = 1; ; index++) {
    const [size, type] = numbers.slice(2 * index - 1, 2 * index + 1);
    const length = [2 * size * size, size, size * size][type - 1];
    if (!(Number.isInteger(size) && size > 0 && offset + length <= numbers.length))
      fail(`Operator ${index} of "${path}" is incomplete, or has no size and type.`, at);
    if (index === which) {
      const entries = numbers.slice(offset, offset + length);
      const first = entries.slice(0, size);
      const byColumns = (start: number): number[][] =>
        first.map((_, row) => first.map((_, column) => entries[start + column * size + row]));
      if (type === 2) return { values: entries };
      return type === 3 ? { matrix: byColumns(0) } : { matrix: byColumns(0), imaginary: byColumns(size * size) };
    }
    offset += length;
  }
}
