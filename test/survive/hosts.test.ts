// Runs that go on elsewhere: in a browser, and in the examples for serverless hosts.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { PROGRAMS } from "../../bench/runtimes/programs.ts";
import { PROCESSES, page } from "../../bench/runtimes/runtimes.ts";
import { inDeno, inWorkerd } from "../../bench/runtimes/serverless.ts";
import { runRemote } from "../../src/http/index.ts";
import { readJob, resume, run } from "../../src/index.ts";
import { JOB_CASES } from "../../src/run/verify/jobs.ts";
import { SLOW } from "../runtimes/built.ts";
import { workplace } from "./command.ts";
import { REFUSED, SMALL } from "./requests.ts";

const { json } = workplace();
const token = "the tests' token";
const ENVIRONMENT = { PSITREE_SECRET: "a secret of these tests", PSITREE_TOKEN: token };

test("a checkpoint made in Node goes on in Chromium, and one made there in Node", SLOW, async ({ skip }) => {
  const chromium = page("chromium", { isolated: false });
  skip(chromium.missing !== undefined, chromium.missing);
  const made = [];
  const whole = await run(JOB_CASES["tree-tolerance"], {
    checkpointEvery: 0,
    onCheckpoint: (bytes) => void made.push(bytes),
  });
  const there = await chromium.execute(`
    import { resume } from "psitree";
    export default async () => {
      const made = [];
      const options = { checkpointEvery: 0, onCheckpoint: (bytes) => void made.push(bytes) };
      const { fingerprint } = await resume(new Uint8Array([${made[made.length >> 1]}]), options);
      return { fingerprint, count: made.length, checkpoint: [...made[made.length >> 1]] };
    };`);
  expect(there.fingerprint).toBe(whole.fingerprint);
  expect(there.count).toBeLessThan(0.6 * made.length);
  expect(await resume(new Uint8Array(there.checkpoint))).toEqual(whole);
});

test(
  "in workerd, within 128 MB and in slices, pyrazine ends with the command's fingerprint",
  SLOW,
  async ({ skip }) => {
    skip(!PROGRAMS.workerd, "workerd was not found; run npm ci");
    const name = resolve("examples/pyrazine-4.yaml");
    const job = await readJob(readFileSync(name), { name });
    await inWorkerd({ ...ENVIRONMENT, PSITREE_SLICE_WORK: "3e9" }, async ({ url }) => {
      let slices = 0;
      const result = await runRemote(url, job, { token, fetch: (request) => ++slices && fetch(request) });
      expect(slices).toBeGreaterThanOrEqual(5);
      expect(result.fingerprint).toBe((await json("run", name, "--threads", "1")).fingerprint);
      const tooLarge = runRemote(url, REFUSED["a grid beyond the memory"].body, { token });
      await expect(tooLarge).rejects.toThrow("beyond the 128 MB");
    });
  },
);

test("the example for Deno serves a job", SLOW, async ({ skip }) => {
  skip(!PROGRAMS.deno, "Deno was not found; run npm ci");
  const { fingerprint } = await inDeno(ENVIRONMENT, ({ url }) => runRemote(url, SMALL, { token }));
  expect(fingerprint).toBe((await run(SMALL)).fingerprint);
});

test("the example for a Node function serves a job", async () => {
  const fingerprint = await PROCESSES[0].execute(`
    import { runRemote } from "psitree/http";
    import { POST } from "./node_modules/psitree/examples/serverless/node.js";
    export default async () => (await runRemote("http://127.0.0.1/", ${JSON.stringify(SMALL)}, { fetch: POST })).fingerprint;`);
  expect(fingerprint).toBe((await run(SMALL)).fingerprint);
});
