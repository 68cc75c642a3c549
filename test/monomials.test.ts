import { expect, test } from "vitest";
import { isMonomialTable, readMonomials } from "../src/formats/monomials.ts";
import { run } from "../src/index.ts";

const CM = 219474.63137;
const read = (text, set) => readMonomials({ name: "field.dat", text, neighbour: () => undefined, set });
const TABLE = "# two coupled oscillators\n500 1 1\n8.5d2 2 2  # the stiffer\n\n-130 2 1\n40 1 1 2 2\n";

// The squared frequencies of the normal modes are the eigenvalues of [[w1^2, c r], [c r, w2^2]], r^2 = w1 w2.
const [mean, half] = [(1700 ** 2 + 1000 ** 2) / 2, (1700 ** 2 - 1000 ** 2) / 2];
const split = Math.sqrt(half * half + 130 * 130 * 1700 * 1000);
const [slow, fast] = [Math.sqrt(mean - split), Math.sqrt(mean + split)];

test("a quadratic table has the levels of its normal modes", async () => {
  const result = await run(read(TABLE, { order: 2, points: 10 }), { levels: 3, method: "lanczos" });
  [0, slow, fast].forEach((excitation, index) => {
    expect(result.levels[index].energy * CM).toBeCloseTo((slow + fast) / 2 + excitation, 5);
  });
});

test("a heading gives the unit", async () => {
  const result = await run(read("# V/eV = sum of monomials\n0.1 1 1\n"), { levels: 1, method: "lanczos" });
  expect(result.levels[0].energy * 27.21138386).toBeCloseTo(0.1, 10);
});

test("line ends, tabs and a byte-order mark change nothing", () => {
  const saved = `\ufeff${TABLE.replaceAll("\n", "\r\n").replaceAll(" ", "\t")}`;
  expect(isMonomialTable(saved)).toBe(true);
  expect(read(saved)).toEqual(read(TABLE));
  expect(["modes: {}", "1.5 2.5", "3", "", "RUN-SECTION"].some(isMonomialTable)).toBe(false);
});

test.each([
  ["500 1 1\n1 1 2.5", /field.dat:2: .*"2.5" is none/],
  ["500 1 1\n3 0 1", /field.dat:2: .*"0" is none/],
  ["500 1 1\n1,5 1 1 1", /field.dat:2: .*coefficient, not with "1,5"/],
  ["500 1 1\n12.5", /field.dat:2: .*no modes/],
  ["500 1 1\n600 2 2\n3 1 2\n3 2 1", /field.dat:4: q1\*q2 already stands on line 3/],
  ["500 1 1\n3 1 1 3", /field.dat:2: Mode 2 of 3 needs/],
  ["-500 1 1", /field.dat:1: Mode 1 of 1 needs a line with a positive/],
  ["# V/aJ = symmetry coordinates\n2.7 1 1", /field.dat:1: This table holds V in aJ/],
  ["# Dz/(e bohr) = dipole\n2.7 1 1", /holds Dz/],
  ["# V/cm-1 = sum of monomials in S, in angstrom\n2.7 1 1", /speaks of "angstrom"/],
  ["# nothing", /no monomials/],
])("%j is refused", (text, reason) => {
  expect(() => read(text)).toThrow(reason);
});
