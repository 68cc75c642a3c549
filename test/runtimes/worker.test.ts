// runInWorker and framesInWorker, in the real programs. That `execute` returns shows that a process exits by itself.

import { beforeAll, expect, test } from "vitest";
import { PROCESSES, page, RUNTIMES } from "../../bench/runtimes/runtimes.ts";
import { run } from "../../src/index.ts";
import { chain } from "../../src/run/verify/jobs.ts";
import { build, SLOW, SMALL_JOB } from "./built.ts";

beforeAll(build);

/** Large enough to start helpers. */
const LARGE_JOB = chain(4, 13, { method: "grid", propagate: { until: 3, every: 1 } });
const ENDLESS_JOB = chain(4, 13, { method: "grid", propagate: { until: 1e6, every: 2 } });

const program = (body) => `
  import { InputError, framesInWorker, runInWorker } from "psitree";
  const [small, large, endless] = ${JSON.stringify([SMALL_JOB, LARGE_JOB, ENDLESS_JOB])};
  const failure = (promise) => promise.then(() => "no failure", (error) =>
    ({ input: error instanceof InputError, name: error.name, message: error.message, line: error.line }));
  export default async () => { ${body} };`;

const EVERYTHING = program(`
  const [times, fractions] = [[], []];
  const streamed = async () => {
    const running = framesInWorker(small, { onProgress: ({ fraction }) => fractions.push(fraction) });
    for (;;) {
      const { done, value } = await running.next();
      if (done) return value;
      times.push(value.time);
    }
  };
  const abort = new AbortController();
  let afterAbort = -1;
  const onFrame = ({ time }) => { if (time > 0) { afterAbort++; abort.abort(); } };
  const [first, second, aborted] = await Promise.all([
    streamed(),
    runInWorker(large, { threads: 3 }),
    failure(runInWorker(endless, { threads: 2, signal: abort.signal, onFrame })),
  ]);
  for await (const frame of framesInWorker(endless)) break;
  const origins = { hamiltonian: { file: "a.yaml", line: 7 } };
  const bad = await failure(runInWorker({ ...small, hamiltonian: "y^2", origins }));
  return { first, second, times, fractions, aborted, afterAbort, bad, plain: Array.isArray(first.norm) };`);

const pages = [
  page("chromium", { isolated: true }),
  page("chromium", { isolated: false, foreign: true }),
  page("firefox", { isolated: true, foreign: true }),
];

const expected = [];
beforeAll(async () => {
  expected.push(...JSON.parse(JSON.stringify([await run(SMALL_JOB), await run(LARGE_JOB, { threads: 1 })])));
});

for (const runtime of [...PROCESSES, ...pages]) {
  test(`${runtime.name}: workers stream, cancel and fail side by side`, SLOW, async ({ skip }) => {
    skip(runtime.missing !== undefined, runtime.missing);
    const found = await runtime.execute(EVERYTHING);
    expect([found.first, found.second]).toEqual(expected);
    expect(found.plain).toBe(true);
    expect(found.times).toEqual(expected[0].time);
    expect(found.fractions).toEqual(found.fractions.toSorted((a, b) => a - b));
    expect(found.fractions.at(-1)).toBe(1);
    expect(found.aborted.name).toBe("AbortError");
    expect(found.afterAbort).toBe(0);
    expect(found.bad).toMatchObject({ input: true, line: 7, message: expect.stringMatching(/^a.yaml:7: .*"y"/) });
  });
}

test("a worker that dies rejects its promise, and the next job runs", SLOW, async () => {
  const found = await PROCESSES[0].execute(
    program(`
      let worker;
      process.once("worker", (started) => { worker = started; });
      const died = await failure(runInWorker(endless, { onFrame: ({ time }) => time > 0 && worker.terminate() }));
      return { died, next: (await runInWorker(small)).fingerprint };`),
  );
  expect(found.died.message).toMatch(/worker died/);
  expect(found.next).toBe(expected[0].fingerprint);
});

test("a worker whose script cannot be loaded rejects its promise", SLOW, async ({ skip }) => {
  const runtime = page("chromium", { isolated: false });
  skip(runtime.missing !== undefined, runtime.missing);
  const found = await runtime.execute(
    program(`
      globalThis.Worker = class extends Worker { constructor(_, options) { super("/missing.js", options); } };
      return failure(runInWorker(small));`),
  );
  expect(found.message).toMatch(/worker died: its script could not be loaded/);
});

test("a callback's error, a signal that is already aborted and a job that is not plain data reject", SLOW, async () => {
  const found = await PROCESSES[0].execute(
    program(`return Promise.all([
      runInWorker(endless, { onFrame() { throw new Error("mine"); } }),
      framesInWorker(endless, { signal: AbortSignal.abort(new Error("early")) }).next(),
      runInWorker({ ...small, hamiltonian: (x) => x * x }),
      runInWorker(small, { functions: { V: (x) => x * x } }),
    ].map(failure));`),
  );
  expect(found).toMatchObject([
    { message: "mine" },
    { message: "early" },
    { input: true, message: expect.stringContaining("plain data") },
    { input: true, message: expect.stringContaining("Functions cannot be sent") },
  ]);
});

test("workerd says that it has no workers", SLOW, async ({ skip }) => {
  const runtime = RUNTIMES.find(({ name }) => name === "workerd");
  skip(runtime.missing !== undefined, runtime.missing);
  const found = await runtime.execute(program("return failure(runInWorker(small));"));
  expect(found.message).toBe("This runtime has no workers. Use run() or frames().");
});
