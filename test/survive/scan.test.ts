import { readdirSync, rmSync, statSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { run } from "../../src/index.ts";
import { combined, sampled, varied } from "../../src/run/scan/points.ts";
import { endingOf, planScan, tasksOf } from "../../src/run/scan/scan.ts";
import { runTask } from "../../src/run/scan/task.ts";
import { chain, JOB_CASES } from "../../src/run/verify/jobs.ts";
import { until, workplace } from "./command.ts";
import { LEVELS, rowsOf, SWING } from "./scans.ts";

const { start, psitree, json, path, read, write } = workplace();

beforeAll(() => {
  write("levels.json", LEVELS);
  write("swing.json", SWING);
});

test("a grid gives one tidy table and a plot, and a second start runs only what is missing", async () => {
  const words = ["scan", "levels.json", "--vary", "w=0.8:1.2:3", "--vary", "shift=0,0.37"];
  const { points } = await json(...words);
  expect(points[3].parameters).toEqual({ w: "1", shift: "0.37" });
  expect(points[3].result.fingerprint).toBe((await run(LEVELS, { set: { shift: 0.37 } })).fingerprint);
  const table = read("levels-scan/scan.csv");
  expect(rowsOf(table)).toHaveLength(12);
  for (const row of rowsOf(table)) expect(row["energy (au)"]).toBeCloseTo((row.level + 0.5) * row.w + row.shift, 8);
  expect(read("levels-scan/scan.svg").match(/<polyline/g)).toHaveLength(2);

  const [lost, spoilt, kept] = readdirSync(path("levels-scan/tasks")).map((name) => `levels-scan/tasks/${name}`);
  const { ino } = statSync(path(kept));
  rmSync(path(lost));
  write(spoilt, "");
  expect((await psitree(...words)).stderr).toContain("4 of 6 tasks done before");
  expect([read("levels-scan/scan.csv"), statSync(path(kept)).ino]).toEqual([table, ino]);

  const wider = words.with(-1, "shift=0,0.37,2");
  expect(await psitree(...wider)).toMatchObject({ status: 2, stderr: expect.stringContaining("another scan") });
  expect((await psitree(...wider, "-w")).stderr).toContain("6 of 9 tasks done before");
});

test("a table's labels stay text, and a failed point loses no other", async () => {
  const labels = ["=1+1", "+SUM(A1)", "-2+3", "@A1"];
  const rows = [`${labels[0]};0,5;9`, `${labels[1]};0,7;0,6`, `${labels[2]};-0,9;9`, `${labels[3]};1,1;9`];
  write("table.csv", `\ufeffA title;;\r\n=head;a;end\r\n${rows.join("\r\n")}\r\n`);
  const { status, stderr } = await psitree("scan", "swing.json", "--table", "table.csv", "--out", "table");
  expect(status).toBe(1);
  expect(stderr).toMatch(/Point 2: .* NaN[\s\S]*1 of 4 points failed/);
  const table = rowsOf(read("table/scan.csv"));
  expect([...new Set(table.map((row) => row["'=head"]))]).toEqual(labels.map((label) => `'${label}`));
  const good = table.filter(({ failure }) => !failure);
  expect(good.map(({ a }) => a)).toEqual([0.5, -0.9, 1.1].flatMap((a) => [a, a, a]));
  for (const row of good) expect(row["Re x"]).toBeCloseTo(row.a * Math.cos(row["time (au)"]), 7);
});

test("samples give means and their standard errors", async () => {
  const { points } = await json("scan", "swing.json", "--sample", "a=normal(0.4,0.2)", "--samples", "8", "-o", "drawn");
  const drawn = points.map(({ parameters }) => Number(parameters.a));
  const mean = drawn.reduce((sum, a) => sum + a) / 8;
  const error = Math.sqrt(drawn.reduce((sum, a) => sum + (a - mean) ** 2, 0) / (7 * 8));
  const last = rowsOf(read("drawn/scan-means.csv")).at(-1);
  expect(last["Re x"]).toBeCloseTo(mean * Math.cos(1), 7);
  expect(last["standard error of Re x"]).toBeCloseTo(error * Math.cos(1), 7);
});

test("draws follow their laws", () => {
  const laws = Object.entries({ a: "normal(3 eV, 0.5 eV)", b: "uniform(-1, 5)" });
  const { points } = sampled(laws, 4000, 1);
  for (const [at, mean, deviation] of [
    [0, 3, 0.5],
    [1, 2, Math.sqrt(3)],
  ]) {
    const scores = points.map((point) => (Number.parseFloat(point[at]) - mean) / deviation);
    const moment = (power) => scores.reduce((sum, score) => sum + score ** power, 0) / scores.length;
    expect(Math.abs(moment(1))).toBeLessThan(4 / Math.sqrt(4000));
    expect(Math.abs(moment(2) - 1)).toBeLessThan(4 * Math.sqrt(2 / 4000));
  }
  expect(sampled(laws, 5, 1).points).toEqual(points.slice(0, 5));
});

test("ranges and lists are read with their units, and doubtful ones refused", () => {
  expect(varied("gap", "0:0.3eV:4").points.flat()).toEqual(["0 eV", "0.1 eV", "0.2 eV", "0.3 eV"]);
  expect(varied("gap", "0.7eV, max(1,2)").points.flat()).toEqual(["0.7 eV", "max(1,2)"]);
  expect(() => varied("gap", "0.7,0.8eV")).toThrow("each value its unit");
  expect(() => varied("gap", "0.7:0.9eV:3")).toThrow("same unit");
  expect(() => varied("gap", "0:1:0.1")).toThrow("FROM:TO:COUNT");
  expect(() => combined([varied("a", "0:1:1000"), varied("b", "0:1:1000")])).toThrow("limit");
});

test("a scan that a batch system ends goes on from the checkpoint of its task", async () => {
  const job = chain(3, 8, {
    parameters: { c: 0 },
    tree: { rank: 4, step: 0.25 },
    propagate: { until: 30, every: 0.25 },
  });
  write("long.json", job);
  const words = ["scan", "long.json", "--vary", "c=0", "--threads", "1"];
  const { child, ended } = start(...words, "--checkpoint-every", "0");
  const tasks = () =>
    statSync(path("long-scan/tasks"), { throwIfNoEntry: false }) ? readdirSync(path("long-scan/tasks")) : [];
  await until(() => tasks().some((name) => name.endsWith(".checkpoint")));
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ status: 143, stderr: expect.stringContaining("the same command again") });
  const { stdout, stderr } = await psitree(...words, "--json");
  expect(stderr).toContain("1 task will go on from a checkpoint");
  expect(JSON.parse(stdout).fingerprint).toBe((await run(job)).fingerprint);
  expect(tasks()).toEqual([expect.stringMatching(/\.json$/)]);
});

const sourceOf = (name) => ({
  name: "job.json",
  content: btoa(JSON.stringify(JOB_CASES[name])),
  files: {},
  options: {},
});
const ENSEMBLES = Object.keys(JOB_CASES).filter(
  (name) => JOB_CASES[name].trajectories || name === "guided-basis-thermal",
);

test.each(ENSEMBLES)("%s: the parts of its ensemble join to the bits of one run", async (name) => {
  const source = sourceOf(name);
  const scan = await planScan(source, combined([]));
  const outcomes = [];
  for (const task of tasksOf(scan)[0].values())
    outcomes.push(JSON.parse(JSON.stringify(await runTask(source, task, { threads: 1 }))));
  expect(await endingOf(scan, 0, outcomes)).toEqual({ result: await run(JOB_CASES[name]) });
});
