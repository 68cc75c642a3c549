import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { fromJSONSchema } from "zod";
import { printJobSchema } from "../../src/formats/json-schema.ts";
import { printTreeFile, readTreeFile } from "../../src/formats/tree-file.ts";
import { readJob, run } from "../../src/index.ts";

const TEXT = `title: Ångström’s well
parameters:
  k: 0.5 eV
modes:
  x: { basis: oscillator, points: 8 }
operators:
  well: |
    k * x^2
    + 0.1*x
hamiltonian:
  - p(x)^2 / 2
  - well
propagate: { until: 1 }
`;
const attempt = async (text, name = "a.yaml") => run(await readJob(text, { name }));

describe("a job's text", () => {
  const wide = Buffer.from(TEXT, "utf16le");

  it.each([
    ["a byte-order mark and CRLF", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["big-endian UTF-16 with no mark", Buffer.from(wide).swap16()],
    ["non-breaking spaces and CR", TEXT.replaceAll(" ", "\u00a0").replaceAll("\n", "\r")],
  ])("reads the same with %s", async (_, content) => {
    expect(await readJob(content)).toEqual(await readJob(TEXT));
    expect((await readJob(content)).title).toBe("Ångström’s well");
  });

  it.each([
    ["0.5 eV", "0.5 eW", /^a.yaml:3: Unknown unit "eW"/],
    ["points", "pionts", /^a.yaml:5: Unknown key "pionts"/],
    ["0.1*x", "0.1*y", /^a.yaml:9: Unknown name "y"/],
    ["- well", "- wel", /^a.yaml:12: Unknown name "wel"/],
    ["- well", "- |1><1|", /^a.yaml:12: .*in quotes/],
    ["  k: 0.5 eV", "\tk: 0.5 eV", /^a.yaml:3: .*spaces/],
    ["  k: 0.5 eV", "  k: 1\n  k: 2", /^a.yaml:4: The key k stands twice/],
    ["  k: 0.5 eV", "  __proto__: 1", /^a.yaml:3: /],
    ["title:", "version: 2\ntitle:", /^a.yaml:1: .*newer psitree/],
    ["propagate:", "restart: { file: gone }\npropagate:", /^a.yaml:13: There is no restart file/],
  ])("with %j as %j gets the line and the cause", async (good, bad, message) => {
    await expect(attempt(TEXT.replace(good, bad))).rejects.toThrow(message);
  });

  it("in Windows-1252, or in that and UTF-8, is read with a warning", async () => {
    const mixed = Buffer.concat([Buffer.from(TEXT), Buffer.from("# \xe9", "latin1")]);
    for (const content of [Buffer.from(TEXT.replace("’", "\x92"), "latin1"), mixed]) {
      const { title, remarks } = await readJob(content);
      expect([title, remarks]).toEqual(["Ångström’s well", [expect.stringMatching(/not UTF-8/)]]);
    }
  });

  it("may be JSON, with tabs, and then has lines too", async () => {
    const json = JSON.stringify(parse(TEXT), undefined, "\t");
    expect((await attempt(json, "a.json")).fingerprint).toBe((await attempt(TEXT)).fingerprint);
    await expect(attempt(json.replace("oscillator", "oscilator"), "a.json")).rejects.toThrow(/^a.json:8: /);
  });

  it("is refused if empty or binary, and so is a Fortran restart file", async () => {
    await expect(readJob(" \n")).rejects.toThrow(/empty/);
    await expect(readJob(Uint8Array.of(0x89, 0x50, 0, 0, 1, 2, 3, 4, 5, 6))).rejects.toThrow(/binary/);
    const files = { "old/restart": new Uint8Array(new Uint32Array([8, 1, 2, 8]).buffer) };
    await expect(readJob(`${TEXT}restart: { file: old }`, { files })).rejects.toThrow(
      /Run the input that made it with psitree/,
    );
  });
});

it("a tree file gives its tree back", async () => {
  const tree = { shape: ["el", { rank: 3, of: ["a: b", { rank: 2, of: ["1", "#"] }] }], threshold: 1e-7, step: 0.1 };
  expect(await readTreeFile(printTreeFile(tree), "tree.yaml")).toEqual(tree);
});

it("the JSON Schema accepts a job, and refuses a misspelt key and a wrong basis", () => {
  const schema = fromJSONSchema(JSON.parse(printJobSchema()));
  const fits = (text) => schema.safeParse(parse(text)).success;
  expect([TEXT, TEXT.replace("until", "untill"), TEXT.replace("oscillator", "sine")].map(fits)).toEqual([
    true,
    false,
    false,
  ]);
});

it.each(readdirSync("examples").filter((name) => name.endsWith(".yaml")))(
  "the example %s can be read",
  async (name) => {
    const job = await readJob(readFileSync(`examples/${name}`), { name });
    expect(job.origins[""]).toEqual({ file: name });
  },
);
