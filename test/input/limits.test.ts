// Past each limit of docs/limits.md the command refuses, within a small heap and a time that only a hang would reach.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { range } from "../core/dense.ts";
import { build, SMALL_JOB } from "../runtimes/built.ts";

const folder = mkdtempSync(join(tmpdir(), "psitree-"));
beforeAll(build);
afterAll(() => rmSync(folder, { recursive: true }));

const JOB = "modes: { x: { basis: oscillator, points: 8 } }\nhamiltonian: p(x)^2 + x^2\npropagate: { until: 1 }\n";
const nested = (depth, open, inner, close) => open.repeat(depth) + inner + close.repeat(depth);
const oscillators = (count) =>
  JOB.replace(
    "x: {",
    `${range(count)
      .map((k) => `q${k}: { basis: oscillator, points: 9 }, `)
      .join("")}x: {`,
  );
const sum = (first) =>
  `(${range(1500)
    .map((k) => `q${first + k}`)
    .join(" + ")})`;

function expectRefusal(name, message) {
  const command = ["--max-old-space-size=256", resolve("dist/cli.js"), "run", name, "--json"];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8", timeout: 60_000 });
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^error: \S+(:\d+)?: [^\n]+\n$/);
  expect(status).toBe(2);
}

test.each([
  ["values in a file", `${JOB}tables: { f: { values: [${"1,".repeat(1_500_000)}1] } }`, /1500000 keys and values/],
  ["nested lists", `${JOB}tree: { shape: ${nested(401, "[", "x", "]")} }`, /:4: .*nest 400 deep/],
  ["lists nested beyond the stack", `${JOB}tree: { shape: ${nested(20_000, "[", "x", "]")} }`, /:4: .*nest 400 deep/],
  ["a list within itself", `${JOB}tree: { shape: &a [x, *a] }`, /:4: .*nest 400 deep/],
  [
    "aliases",
    `${JOB}operators:\n  a0: &a0 x\n${range(40)
      .map((k) => `  a${k + 1}: &a${k + 1} [*a${k}, *a${k}]\n`)
      .join("")}`,
    /Aliases may stand for 100000 values/,
  ],
  ["nested brackets", JOB.replace("x^2", nested(201, "(", "x", ")")), /:2: .*nest 200 deep/],
  ["terms", oscillators(3000).replace("x^2", `${sum(0)} * ${sum(1500)}`), /:2: .*more than 2000000 terms/],
  ["repeated modes", `${JOB}repeat: [{ for: { k: [1, 1e9] }, hamiltonian: x }]`, /:4: .*2000000/],
  ["states", `${JOB}states: 5000`, /:4: .*limit of 4096/],
  ["points", JOB.replace("points: 8", "points: 1e7"), /:1: .*limit of 8192/],
  ["output times", JOB.replace("until: 1", "until: 1, every: 1e-9"), /:3: .*1000000 output times/],
  ["memory", `${oscillators(12)}method: grid`, /needs .*B of memory/],
])("the limit on %s", (_, text, message) => {
  writeFileSync(join(folder, "job.yaml"), text);
  expectRefusal("job.yaml", message);
});

test("the limit on a file's size", () => {
  writeFileSync(join(folder, "large.log"), "");
  truncateSync(join(folder, "large.log"), 1e9);
  expectRefusal("large.log", /may have 250 MB/);
});

test("a named file that cannot be reached is not taken for a missing one", () => {
  symlinkSync("loop", join(folder, "loop"));
  writeFileSync(join(folder, "job.yaml"), `${JOB}restart: { file: loop }`);
  expectRefusal("job.yaml", /ELOOP/);
});

test("a job in the library may not contain itself", async () => {
  const shape = ["x"];
  shape.push(shape);
  await expect(run({ ...SMALL_JOB, tree: { shape } })).rejects.toThrow(/nest 400 deep/);
});
