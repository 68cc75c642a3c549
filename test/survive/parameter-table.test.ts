import fc from "fast-check";
import { expect, test } from "vitest";
import { readParameterTable } from "../../src/formats/scan/parameter-table.ts";
import { InputError } from "../../src/index.ts";

const KNOWN = ["gap", "mass"];
const SEEDED = { seed: 9, numRuns: 400 };
const read = (content) => readParameterTable(content, "table.csv", KNOWN);

test.each([
  ["plain", "gap,mass\n0.5 eV,1836.2\n-1.25 eV,2000\n"],
  ["a German spreadsheet", "\ufeffMessung 3;\r\n;\r\ngap [eV];mass\r\n0,5;1.836,2\r\n-1,25;2.000,0\r\n;\r\n"],
  ["quoted decimal commas", 'gap (eV),mass\n"0,5","1836,2"\n"-1,25",2000\n'],
  ["tabs and a row of units", "gap\tmass\neV\t\n5E-1\t1,836.2\n−1.25\t2,000\n"],
  ["capitals, and units in brackets", "Gap,MASS\n[eV],-\n0.5,1836.2\n-1.25,2000\n"],
  ["a hint of the delimiter", "sep=;\ngap / eV;mass\n0,5;1 836,2\n-1,25;2 000\n"],
  ["a title that is a parameter's name", "gap\ngap (eV),mass\n.5,1836.2\n-1.25,2e3\n"],
])("%s", (_, text) => {
  expect(read(text).points).toEqual([
    ["0.5 eV", "1836.2"],
    ["-1.25 eV", "2000"],
  ]);
});

test.each([
  ["gap,mass\n0,5,2\n", /table.csv:2: This row has more cells/],
  ["gap,mass\n1,2\n3,\n", /table.csv:3: "mass" has no value/],
  ["gap,mas\n1,2\n", /table.csv:1: .*"mas".*"mass"/],
  ["gap;mass\n0,5;1.836\n", /table.csv:2: It is not clear which number 1.836 is/],
  ['gap,mass\n1,"1,836"\n', /table.csv:2: It is not clear/],
  ["gap;mass\n1;1.836\n", /table.csv:2: It is not clear/],
  ['label,mass\na; b,"1,836"\n', /table.csv:2: It is not clear/],
  ["label,gap\na,1\nb,2\nTotal,3\n", /table.csv:4: "Total" seems to sum up/],
  ["gap (apples)\n1\n", /Unknown unit/],
  ["gap,gap\n1,2\n", /stands twice/],
  ["gap,mass\n", /no rows/],
  ["a,b\n1,2\n", /names a parameter.*gap, mass/],
])("%j is refused", (text, cause) => {
  expect(() => read(text)).toThrow(cause);
});

const style = fc.record({
  marks: fc.constantFrom([",", "."], [";", ","], [";", "."], ["\t", ","], ["\t", "."], [",", ","]),
  end: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "utf16le"),
  hasMark: fc.boolean(),
  titles: fc.array(fc.constantFrom("", "Run 7, second try", "Übersicht; März"), { maxLength: 3 }),
  quotesAll: fc.boolean(),
});
const number = fc.tuple(fc.integer({ min: -99999, max: 99999 }), fc.nat(12)).map(([a, b]) => Number(`${a}e-${b}`));
const label = fc.constantFrom("cis", 'the "second"', "a; b", "c, d", "two\nlines", "=A1");
const table = fc.array(fc.tuple(label, number, number), { minLength: 1, maxLength: 6 });

function saved(rows, { marks: [delimiter, point], end, encoding, hasMark, titles, quotesAll }) {
  const print = (cell) => {
    const text = typeof cell === "number" ? String(cell).replace(".", point) : cell;
    return quotesAll || text.includes(delimiter) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = [...titles.map((title) => [title, "", ""]), ["label", "gap (eV)", "mass"], ...rows];
  return Buffer.from(
    (hasMark ? "\ufeff" : "") + lines.map((row) => row.map(print).join(delimiter) + end).join(""),
    encoding,
  );
}

test("however a table is saved, it is read rightly, or a number of two meanings is refused", () => {
  fc.assert(
    fc.property(table, style, (rows, style) => {
      let points: string[][];
      try {
        points = read(saved(rows, style)).points;
      } catch (error) {
        expect(error.message).toMatch(/not clear which number -?\d{1,3}[.,]\d{3} is/);
        return;
      }
      expect(points).toEqual(rows.map(([name, gap, mass]) => [name, `${gap} eV`, String(mass)]));
    }),
    SEEDED,
  );
});

test("any text gives a full table or an input error", () => {
  const pieces = [...KNOWN, ...',;\t\n\n"()[]/.- 0', "1", "234", "eV", "e", "\0", "\ufeff", "__proto__", "1e999"];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 40, size: "max" }).map((all) => all.join(""));
  fc.assert(
    fc.property(
      fc.oneof(
        text,
        text.map((rest) => `gap;mass\n1;${rest}`),
        fc.uint8Array(),
      ),
      (content) => {
        let design = { variables: [], points: [] };
        try {
          design = read(content);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
        for (const point of design.points) expect(point).toEqual(design.variables.map(() => expect.any(String)));
      },
    ),
    { ...SEEDED, numRuns: 2000 },
  );
});
