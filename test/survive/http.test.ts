// The handler and its client, with no network between them.

import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import { createHandler, runRemote } from "../../src/http/index.ts";
import { InputError, run } from "../../src/index.ts";
import { chain, JOB_CASES } from "../../src/run/verify/jobs.ts";
import { CHECKPOINT, post, REFUSED, SMALL } from "./requests.ts";

const URL = "http://127.0.0.1/";
const secret = "a secret of these tests";
const sliced = () => createHandler({ secret, sliceWork: 2e6 });
const linesOf = async (response) =>
  (await response.text())
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

test("each call may go to a new instance, and the frames and result are those of a local run", async () => {
  const job = JOB_CASES["tree-tolerance"];
  const [here, there] = [[], []];
  const whole = await run(job, { onFrame: (frame) => here.push(frame) });
  let calls = 0;
  const fetch = (request) => ++calls && createHandler({ secret, sliceWork: 3e7 })(request);
  const result = await runRemote(URL, job, { fetch, onFrame: (frame) => there.push(frame) });
  expect(calls).toBeGreaterThan(4);
  expect([result, there]).toEqual(JSON.parse(JSON.stringify([whole, here])));
});

test("an answer streams progress, and a slice can end by the clock", async () => {
  const lines = await linesOf(await createHandler()(post(URL, SMALL)));
  expect(lines[0]).toEqual({ progress: { pass: 0, fraction: 0 } });
  expect(lines.at(-1).result.fingerprint).toBe((await run(SMALL)).fingerprint);
  const timed = await linesOf(await createHandler({ sliceSeconds: 1e-3 })(post(URL, JOB_CASES["tree-adaptive"])));
  expect(Object.keys(timed.at(-1))).toEqual(["checkpoint"]);
});

test("YAML and the options of a query are read as the command reads them", async () => {
  const yaml = "parameters: { k: 1 }\nmodes: { x: { basis: oscillator, points: 40 } }\nhamiltonian: (p(x)^2 + k*x^2)/2";
  const lines = await linesOf(await createHandler()(post(`${URL}?levels=2&set=k=1.69`, yaml, "application/yaml")));
  expect(lines.at(-1).result.levels[1].energy).toBeCloseTo(1.5 * 1.3, 8);
});

test("the client repeats a call that is lost, and hands on no frame twice", async () => {
  let calls = 0;
  const fetch = async (request) => {
    if (++calls === 1) return new Response("", { status: 503 });
    const response = await sliced()(request);
    if (calls !== 3) return response;
    return new Response((await response.text()).slice(0, -100), response);
  };
  const times = [];
  const result = await runRemote(URL, SMALL, { fetch, onFrame: ({ time }) => times.push(time) });
  expect(calls).toBeGreaterThan(4);
  expect(times).toEqual(result.time);
  expect(result.fingerprint).toBe((await run(SMALL)).fingerprint);
});

test.each(Object.entries(REFUSED))("refused: %s", async (_, { body, type, query = "", status, cause }) => {
  const response = await createHandler()(post(URL + query, body, type));
  expect({ status: response.status, ...(await response.json()) }).toEqual({
    status,
    error: { status, message: expect.stringMatching(cause) },
  });
});

test("a body without a stated length is read no further than the limit", async () => {
  let sent = 0;
  const pull = (controller) => ++sent && controller.enqueue(new Uint8Array(1000));
  const response = await createHandler({ bodyLimit: 5000 })(post(URL, new ReadableStream({ pull })));
  expect(response.status).toBe(413);
  expect(sent).toBeLessThan(10);
});

test("a job that outlasts its work over many calls is ended", async () => {
  const fetch = createHandler({ sliceWork: 2e7, jobWork: 1e8 });
  const job = chain(3, 8, { tree: { rank: 4, step: 0.25 }, propagate: { until: 200, every: 0.25 } });
  await expect(runRemote(URL, job, { fetch })).rejects.toThrow("too costly: it has not finished");
});

describe("a checkpoint is refused", async () => {
  const { checkpoint } = (await linesOf(await sliced()(post(URL, SMALL)))).at(-1);
  const [work, signature, text] = checkpoint.split(".");
  const altered = Buffer.from(text, "base64");
  altered[altered.length - 40] ^= 1;
  const mended = Buffer.from(altered);
  createHash("sha256")
    .update(mended.subarray(0, -32))
    .digest()
    .copy(mended, mended.length - 32);
  test.each([
    ["with other numbers", `${work}.${signature}.${altered.toString("base64")}`, 400, /altered/],
    ["with other numbers and their checksum", `${work}.${signature}.${mended.toString("base64")}`, 403, /signature/],
    ["with less work on its account", `1.${signature}.${text}`, 403, /signature/],
    ["without its signature", text, 400, /not the text of a checkpoint/],
    ["when it is cut short", checkpoint.slice(0, -400), 403, /signature/],
  ])("%s", async (_, body, status, cause) => {
    const { error } = await (await sliced()(post(URL, body, CHECKPOINT))).json();
    expect(error).toEqual({ status, message: expect.stringMatching(cause) });
  });
  test("by a server with another secret", async () => {
    expect((await createHandler()(post(URL, checkpoint, CHECKPOINT))).status).toBe(403);
  });
});

test("a token is asked for, and only POST runs anything", async () => {
  const fetch = createHandler({ token: "right" });
  for (const token of [undefined, "wrong"])
    await expect(runRemote(URL, SMALL, { fetch, token })).rejects.toMatchObject({ status: 401 });
  expect((await runRemote(URL, SMALL, { fetch, token: "right" })).method).toBe("grid");
  expect((await createHandler()(new Request(URL))).status).toBe(405);
});

test("bad jobs and bad options are input errors", async () => {
  const job = { ...SMALL, hamiltonian: "p(y)^2" };
  await expect(runRemote(URL, job, { fetch: createHandler() })).rejects.toBeInstanceOf(InputError);
  expect(() => createHandler({ memroy: 1e6 })).toThrow(/"memory"/);
  expect(() => createHandler({ secret: "short" })).toThrow(/16 characters/);
});

test("a client that leaves frees its seat and its memory", async () => {
  const [fetch, stop, { used }] = [createHandler({ concurrency: 1 }), new AbortController(), memoryUse()];
  const job = chain(3, 8, { tree: { rank: 4, step: 0.25 }, propagate: { until: 5000, every: 0.25 } });
  const left = runRemote(URL, job, { fetch, signal: stop.signal, onProgress: () => stop.abort() });
  await expect(left).rejects.toMatchObject({ name: "AbortError" });
  await runRemote(URL, SMALL, { fetch });
  expect(memoryUse().used).toBe(used);
});
