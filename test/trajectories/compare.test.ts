import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { compare, run } from "../../src/index.ts";
import { build } from "../runtimes/built.ts";
import { largestGap, oscillator, spinBoson } from "./models.ts";

const folder = mkdtempSync(join(tmpdir(), "psitree-"));
const psitree = (...words) =>
  spawnSync(process.execPath, [resolve("dist/cli.js"), ...words], { cwd: folder, encoding: "utf8" });

beforeAll(async () => {
  await build();
  writeFileSync(join(folder, "job.json"), JSON.stringify(spinBoson({ output: { time: "au" } })));
});
afterAll(() => rmSync(folder, { recursive: true }));

test("the reference is the most exact method, wherever it stands", async () => {
  const { reference, exact, quantity, rows, results } = await compare(spinBoson(), ["ehrenfest", "grid", "gdtwa"]);
  expect({ reference, exact, quantity }).toEqual({ reference: 1, exact: true, quantity: "populations" });
  const alone = await run(spinBoson(), { method: "ehrenfest" });
  expect(results[0].fingerprint).toBe(alone.fingerprint);
  expect(rows[0].distance).toBeCloseTo(largestGap(alone.populations[0], results[1].populations[0]), 9);
  expect(await compare(spinBoson(), ["ehrenfest", "gdtwa"])).toMatchObject({ reference: 1, exact: false });
});

const chain = {
  modes: { x: oscillator(12), y: oscillator(12) },
  hamiltonian: "(p(x)^2 + x^2 + p(y)^2 + y^2) / 2 + 0.3 * x * y",
};

test("levels are compared by their energies", async () => {
  const { quantity, rows } = await compare({ ...chain, levels: 1 }, ["vscf", "lanczos"]);
  expect(quantity).toBe("levels");
  expect(rows[0].distance).toBeCloseTo(1 - (Math.sqrt(1.3) + Math.sqrt(0.7)) / 2, 7);
});

test("one state is compared by what all the methods have", async () => {
  const job = { ...chain, expectations: { square: "x^2" }, propagate: { until: 2, every: 0.5 } };
  expect((await compare(job, ["grid", "tdh"])).quantity).toBe("autocorrelation");
  expect((await compare(job, ["grid", "ehrenfest"])).quantity).toBe("expectations");
  const { quantity, rows } = await compare(
    { ...job, kick: { dipole: "x" }, propagate: { until: 20, every: 0.5 } },
    ["grid", "ehrenfest"],
    { trajectories: 16 },
  );
  expect(quantity).toBe("absorption");
  expect(rows[1].distance).toBeLessThan(0.02);
});

test("the command prints one table and one plot, and writes them", () => {
  const words = ["compare", "job.json", "--methods", "grid, gdtwa", "--trajectories", "500", "--out", "out"];
  const { status, stdout, stderr } = psitree(...words);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/grid .* reference .*\n +gdtwa .*against grid.*P\(1\) against time \(au\)/s);
  const { results } = JSON.parse(readFileSync(join(folder, "out/comparison.json"), "utf8"));
  expect(results[1].ensemble.trajectories).toBe(500);
  expect(psitree(...words)).toMatchObject({ status: 2, stderr: expect.stringContaining("already holds a comparison") });
});

test.each([
  ["grid", /two methods or more/],
  ["grid,grid", /named twice/],
  ["grid,gdwta", /--methods: Unknown method "gdwta".*gdtwa/],
  ["grid,vci", /vci cannot/],
])("it refuses the methods %s before it runs any", (methods, reason) => {
  const { status, stdout, stderr } = psitree("compare", "job.json", "--methods", methods);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(reason);
});
