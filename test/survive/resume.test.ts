// Real processes that are killed, interrupted, or run out of room.

import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { PSITREE } from "../../bench/harness.ts";
import { run } from "../../src/index.ts";
import { chain } from "../../src/run/verify/jobs.ts";
import { until, workplace } from "./command.ts";

const { launch, start, psitree, json, path, read, write } = workplace();
const ALWAYS = ["--checkpoint-every", "0", "--threads", "1"];
const LONG = chain(3, 8, { tree: { rank: 4, step: 0.25 }, propagate: { until: 120, every: 0.25 } });
const SHORT = chain(2, 12, { method: "grid", propagate: { until: 3, every: 0.125 } });
let whole = "";

beforeAll(async () => {
  write("long.json", LONG);
  write("short.json", SHORT);
  whole = (await run(LONG, { threads: 1 })).fingerprint;
});

/** A checkpoint grows with the frames in it. */
const sizeIn = (folder) => statSync(path(`${folder}/checkpoint`), { throwIfNoEntry: false })?.size ?? 0;

async function grows(folder, bytes = 0) {
  const before = sizeIn(folder);
  await until(() => sizeIn(folder) > before + bytes);
}

test("a run that is killed 20 times ends with the bits of an unbroken one", async () => {
  const delays = fc.sample(fc.nat(20), { seed: 9, numRuns: 20, unbiased: true });
  for (const [kill, delay] of delays.entries()) {
    const words = kill === 0 ? ["run", "long.json", "--out", "killed"] : ["resume", "killed"];
    const { child, ended } = start(...words, ...ALWAYS);
    // Nearly all its time goes into checkpoints, so most kills fall inside one.
    await grows("killed");
    await sleep(delay);
    child.kill("SIGKILL");
    expect(await ended).toMatchObject({ signal: "SIGKILL", stdout: "" });
  }
  expect((await psitree("run", "long.json", "--out", "killed")).stderr).toContain('"psitree resume killed"');
  expect((await json("resume", "killed", "--threads", "2")).fingerprint).toBe(whole);
  expect(JSON.parse(read("killed/result.json")).fingerprint).toBe(whole);
  expect(readdirSync(path("killed")).filter((name) => name.startsWith("."))).toEqual([]);
});

test("Ctrl-C and a batch system's SIGTERM leave a checkpoint to go on from", async () => {
  for (const [signal, status, ...words] of [
    ["SIGINT", 130, "run", "long.json", "--out", "stopped"],
    ["SIGTERM", 143, "resume", "stopped"],
  ]) {
    const { child, ended } = start(...words, ...ALWAYS);
    await grows("stopped", 8000);
    child.kill(signal);
    expect(await ended).toMatchObject({ status, stderr: expect.stringContaining("psitree resume stopped") });
  }
  expect((await json("resume", "stopped")).fingerprint).toBe(whole);
});

test("Ctrl-C writes a checkpoint that was not due", async () => {
  const { child, text, ended } = start(
    "run",
    "long.json",
    "--until",
    "1e5",
    "-o",
    "early",
    "--checkpoint-every",
    "1e6",
  );
  await until(() => text.stderr.includes("progress"));
  const first = sizeIn("early");
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  expect(sizeIn("early")).toBeGreaterThan(first + 1000);
});

test("a finished run is extended to the bits of a longer one, and cannot be shortened", async () => {
  await json("run", "short.json", "--out", "extended");
  const { stdout, stderr } = await psitree("resume", "extended", "--until", "5", "--json");
  expect(stderr).not.toContain("starts again");
  expect(JSON.parse(stdout).fingerprint).toBe((await run(SHORT, { until: 5 })).fingerprint);
  expect(read("extended/populations.csv").trim().split("\n")).toHaveLength(1 + 41);
  expect(await psitree("resume", "extended", "--until", "1")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("extended, not shortened"),
  });
});

test("when a checkpoint no longer fits on the disk, the last good one stays whole", async () => {
  // The system refuses a write beyond 32 blocks, as it does on a full disk: part of the way through.
  const limited = ["sh", "-c", 'ulimit -f 32; exec "$@"', "sh", ...PSITREE];
  const { status, stderr } = await launch([...limited, "run", "long.json", "--out", "full", ...ALWAYS, "--until", "30"])
    .ended;
  expect(status).toBe(1);
  expect(stderr).toMatch(/checkpoint could not be written: the limit .* The last good checkpoint is whole/);
  expect(readdirSync(path("full"))).toEqual(["checkpoint"]);
  expect(sizeIn("full")).toBeGreaterThan(10_000);
  expect((await json("resume", "full")).fingerprint).toBe((await run(LONG, { until: 30 })).fingerprint);
});

test("a damaged checkpoint is bad input, and is left as it is", async () => {
  const half = readFileSync(path("extended/checkpoint")).subarray(0, 900);
  mkdirSync(path("damaged"));
  write("damaged/checkpoint", half);
  const { status, stderr } = await psitree("resume", "damaged");
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: damaged.checkpoint: This checkpoint is truncated: it has 900 of its \d+ bytes.\n$/);
  expect(readFileSync(path("damaged/checkpoint"))).toEqual(half);
});

test("a NaN names its cause, and the folder keeps its checkpoint", async () => {
  write("nan.json", { ...SHORT, hamiltonian: [...SHORT.hamiltonian, "sqrt(1.1 - t) * x1"] });
  const { status, stderr } = await psitree("run", "nan.json", "--out", "nan", ...ALWAYS);
  expect(status).toBe(1);
  expect(stderr).toMatch(/sqrt.* is NaN.*The last checkpoint is kept in nan\./);
  expect(existsSync(path("nan/checkpoint"))).toBe(true);
});
