// Every reader, on files as editors, Windows and web pages leave them.

import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { build } from "../runtimes/built.ts";
import { eachFile, SAMPLES, solve } from "./samples.ts";

const swapCase = (word) => (word === word.toLowerCase() ? word.toUpperCase() : word.toLowerCase());

const forms = ({ comment, spaced, anyCase }) =>
  Object.entries({
    "a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
    "UTF-16 and CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    "big-endian UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    "CR alone": (text) => text.replaceAll("\n", "\r"),
    "blanks at the ends of lines, and no last newline": (text) => text.trimEnd().replaceAll("\n", " \t\n"),
    "non-breaking spaces": (text) => text.replaceAll(" ", "\u00a0"),
    "Unicode minus signs": (text) => text.replace(/-(?=\.?\d)/g, "\u2212"),
    "dashes for minus signs": (text) => text.replace(/-(?=\.?\d)/g, "\u2013"),
    "a comment in Latin-1": comment && ((text) => Buffer.from(`${text}\n${comment} \xc5ngstr\xf6m\n`, "latin1")),
    tabs: spaced && ((text) => text.replace(/ +/g, "\t")),
    "another case": anyCase && ((text) => text.replace(anyCase, swapCase)),
  }).filter(([, change]) => change);

beforeAll(build);

describe.each(Object.entries(SAMPLES))("%s gives the clean file's bits", (_, sample) => {
  let clean: string;
  beforeAll(async () => {
    clean = (await solve(sample.files, sample.options)).fingerprint;
  });

  test.each(forms(sample))("with %s", async (_, change) => {
    const files = eachFile(sample.files, change);
    expect(files).not.toEqual(sample.files);
    expect((await solve(files, sample.options)).fingerprint).toBe(clean);
  });

  test("from the command, in a folder with spaces and accents", () => {
    const root = mkdtempSync(join(tmpdir(), "psitree-"));
    onTestFinished(() => rmSync(root, { recursive: true }));
    const folder = join(root, "Mes données (été) #2");
    mkdirSync(folder);
    for (const [name, text] of Object.entries(sample.files)) writeFileSync(join(folder, name), text);
    const flags = Object.entries(sample.options ?? {}).flatMap(([key, value]) => [`--${key}`, String(value)]);
    const words = ["run", join(folder, Object.keys(sample.files)[0]), ...flags, "--out", join(folder, "résultat 1")];
    const printed = execFileSync(process.execPath, [resolve("dist/cli.js"), ...words, "--json"], { stdio: "pipe" });
    expect(JSON.parse(printed).fingerprint).toBe(clean);
  });
});

test("a formula may be pasted with superscripts and multiplication signs", async () => {
  const [typed, pasted] = ["p(x)^2 / 2 + 9 cm-1 * x^12 - 2^-1 * x", "p(x)² / 2 + 9 cm⁻¹ × x¹² − 2⁻¹ · x"].map((sum) =>
    solve(eachFile(SAMPLES["a YAML job"].files, (text) => text.replace("p(x)^2 / 2", sum))),
  );
  expect((await pasted).fingerprint).toBe((await typed).fingerprint);
});

test.each([
  ["a YAML job", "-0.25", "-0,25", /job.yaml:2: .*decimal/],
  ["a YAML job", "[0.4, -0.1, 0.2, 1e-1]", "[0,4, -0.1, 0.2]", /job.yaml:8: .*decimal/],
  ["a YAML job", "-0.3 *", "-0,3 *", /job.yaml:11: .*decimal/],
  ["a YAML job", "[-9, -1, 0.5, 9]", '["-9", "-1", "0.5", "9"]', /job.yaml:8: .*must be a number, not "-9"/],
  ["a YAML job", "hamiltonian:", "Hamiltonian:", /job.yaml:\d+: .*Did you mean "hamiltonian"/],
  ["a YAML job", "propagate:", "propogate:", /job.yaml:16: .*Did you mean "propagate"/],
  ["a YAML job", "state: b", "state: “b”", /job.yaml:13: Unknown state "“b”". Known: a, b/],
  ["a YAML job", "0.02 fs", "0.02 eV", /job.yaml:16: .*unit of energy, where time/],
  ["a YAML job", "from: -2", "from: -2 fs", /job.yaml:6: .*unit of time/],
  ["a YAML job", "width: 0.7", "width: 0.7 eV", /job.yaml:14: .*unit of energy/],
  ["a Heidelberg input", "0.5 2d-1", "0,5 0,2", /curve.dat:3: .*decimal/],
  ["a table of monomials", "800.5", "800,5", /field.txt:3: .*decimal/],
  ["a table of monomials", "500 1 1", "500,0 1 1", /field.txt:2: .*decimal/],
])("%s with %j as %j is refused with the cause", async (name, good, bad, message) => {
  const { files, options } = SAMPLES[name];
  await expect(
    solve(
      eachFile(files, (text) => text.replace(good, bad)),
      options,
    ),
  ).rejects.toThrow(message);
});
