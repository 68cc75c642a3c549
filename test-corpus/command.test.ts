import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { CORPUS, EV, rowsOf, textOf } from "./corpus.ts";

const folder = mkdtempSync(join(tmpdir(), "psitree-corpus-"));
afterAll(() => rmSync(folder, { recursive: true }));

const COMMAND = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const psitree = (...words: string[]) =>
  spawnSync(process.execPath, [COMMAND, ...words], { cwd: folder, encoding: "utf8", maxBuffer: 1e8 });

function succeed(...words: string[]) {
  const { status, stdout, stderr } = psitree(...words);
  expect(status, stderr).toBe(0);
  return stdout;
}

test("ho1d-superposition: two states, their sum, and the original's auto file", () => {
  for (const name of ["state0", "state1", "add_restart", "prop"])
    succeed("run", join(CORPUS, "ho1d-superposition", name), "-mnd");
  const own = rowsOf(readFileSync(join(folder, "prop/auto"), "utf8")).flat();
  const original = rowsOf(textOf("ho1d-superposition/result/auto")).flat();
  expect(own).toHaveLength(original.length);
  expect(Math.max(...own.map((value, index) => Math.abs(value - original[index])))).toBeLessThan(1e-7);
  const { energy, autocorrelation } = JSON.parse(readFileSync(join(folder, "prop/result.json"), "utf8"));
  expect(Math.abs(energy[0] * EV - 54.422768)).toBeLessThan(1e-6);
  expect(autocorrelation.re[0]).toBeCloseTo(1, 12);
});

test.each(["pyrazine-4/p4+.inp", "nocl1/nocl1-flat.inp"])("%s converts to a job with the same fingerprint", (path) => {
  succeed("convert", join(CORPUS, path), "-w", "--out", "job.yaml");
  const [original, converted] = [join(CORPUS, path), "job.yaml"].map((file) =>
    JSON.parse(succeed("run", file, "--until", "2fs", "--json")),
  );
  expect(converted.fingerprint).toBe(original.fingerprint);
});

test("invalid-double-well ends with status 2 and no stack trace", () => {
  const { status, stdout, stderr } = psitree("run", join(CORPUS, "invalid-double-well/double_well.inp"), "--json");
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^error: \S+double_well.inp:17: [^\n]+\n$/);
});
