// A run that fails on its way names the cause, has handed out a good checkpoint, and leaves the library usable.

import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Block, memoryUse, Owner } from "../../bindings/memory.ts";
import { writeAtomically } from "../../src/cli/atomic.ts";
import { resume, run } from "../../src/index.ts";
import { chain, JOB_CASES } from "../../src/run/verify/jobs.ts";

vi.mock("node:fs", { spy: true });

const propagate = { until: 2, every: 0.25 };
const SETTINGS = {
  grid: {},
  tree: { tree: { rank: 3, step: 0.25 } },
  mctdh: { mctdh: { functions: 3 } },
  "tt-soft": {},
  tdh: {},
  "x-tdh": {},
};

async function failing(job, options) {
  const checkpoints = [];
  const onCheckpoint = (bytes) => void checkpoints.push(bytes);
  const error = await run(job, { threads: 1, checkpointEvery: 0, onCheckpoint, ...options }).catch((error) => error);
  return { error, checkpoints };
}

test.each(Object.keys(SETTINGS))("%s: a field that turns NaN", async (method) => {
  const plain = chain(2, 8, { method, propagate, ...SETTINGS[method] });
  const job = { ...plain, hamiltonian: [...plain.hamiltonian, "0.1 * field(t) * x1"] };
  const functions = { field: (t) => t / 3 };
  const whole = await run(job, { threads: 1, functions });
  const { used } = memoryUse();
  const { error, checkpoints } = await failing(job, {
    functions: { field: (t) => (t > 1.1 && t < 1.4 ? Number.NaN : t / 3) },
  });
  expect(error).toMatchObject({ name: "KernelError", fault: "not-finite" });
  expect(error.message).toMatch(/factor field\(t\) is NaN or infinite at t = 1\.1\d* au/);
  expect(memoryUse().used).toBe(used);
  expect(checkpoints.length).toBeGreaterThan(2);
  // Not the same bits: a method may have shortened its steps as it met the NaN.
  const { expectations } = await resume(checkpoints.at(-1), { threads: 1, functions });
  expect(expectations.x.re).toEqual(whole.expectations.x.re.map((x) => expect.closeTo(x, 9)));
});

/** Takes all 4 GiB of addresses. They are never touched, so that costs nothing. */
function exhaustHeap(owner) {
  for (let bytes = 1 << 30; bytes >= 16; ) {
    try {
      owner.run(() => new Block(bytes).keep());
    } catch {
      bytes /= 2;
    }
  }
}

test.each(["grid-chain", "tree-adaptive", "mctdh", "lanczos", "vci"])("%s: the heap runs out", async (name) => {
  let pauses = 0;
  const whole = await run(JOB_CASES[name], { threads: 2, onProgress: () => pauses++ });
  const [{ used }, hog] = [memoryUse(), new Owner()];
  let left = Math.ceil(pauses / 3);
  const onProgress = () => --left === 0 && exhaustHeap(hog);
  const { error, checkpoints } = await failing(JOB_CASES[name], { threads: 2, onProgress }).finally(() => hog.free());
  expect(error).toMatchObject({ name: "KernelError", fault: "memory", message: expect.stringContaining("exhausted") });
  expect(memoryUse().used).toBe(used);
  expect(await resume(checkpoints.at(-1), { threads: 2 })).toEqual(whole);
});

test("a disk that fills up in mid-write keeps the old file, and no draft", () => {
  const folder = mkdtempSync(join(tmpdir(), "psitree-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "checkpoint");
  writeAtomically(file, "good");
  vi.mocked(writeFileSync).mockImplementationOnce((descriptor) => {
    writeFileSync(descriptor, "ha");
    throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
  });
  expect(() => writeAtomically(file, "half")).toThrow(`${file} could not be written: the disk is full.`);
  expect([readdirSync(folder), readFileSync(file, "utf8")]).toEqual([["checkpoint"], "good"]);
});
