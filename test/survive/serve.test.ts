// Real servers on the loopback interface.

import { once } from "node:events";
import { get } from "node:http";
import { expect, test } from "vitest";
import { PSITREE } from "../../bench/harness.ts";
import { runRemote } from "../../src/http/index.ts";
import { run } from "../../src/index.ts";
import { JOB_CASES } from "../../src/run/verify/jobs.ts";
import { until, workplace } from "./command.ts";
import { post, REFUSED, SMALL } from "./requests.ts";

const { launch, psitree, write } = workplace();

/** On a signal, the server says what it holds after a collection. */
const METER = `process.on("SIGUSR2", () => {
  gc();
  setTimeout(() => console.log(gc() ?? JSON.stringify(process.memoryUsage())), 20);
});`;

async function serve(...flags) {
  write("meter.cjs", METER);
  const [node, cli] = PSITREE;
  const { child, text } = launch([node, "--expose-gc", "-r", "./meter.cjs", cli, "serve", "--port", "0", ...flags]);
  await until(() => text.stdout.endsWith("\n"));
  const memory = async () => {
    text.stdout = "";
    child.kill("SIGUSR2");
    await until(() => text.stdout.endsWith("\n"));
    return JSON.parse(text.stdout);
  };
  return { url: /http:\S+/.exec(text.stdout)[0], memory, text };
}

test("psitree serve listens on 127.0.0.1, and asks for its token", async () => {
  const { url } = await serve("--token", "right");
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  await expect(runRemote(url, SMALL)).rejects.toMatchObject({ status: 401 });
  expect((await runRemote(url, SMALL, { token: "right" })).fingerprint).toBe((await run(SMALL)).fingerprint);
  expect((await psitree("serve", "--port", new URL(url).port)).stderr).toContain("is in use");
});

test("of 1000 mixed requests, 20 at a time, none is lost, and memory stays flat", async () => {
  const { url, memory, text } = await serve("--slice-work", "8e6", "--threads", "1");
  const jobs = [SMALL, JOB_CASES.vscf, JOB_CASES["grid-decay"]];
  const fingerprints = await Promise.all(jobs.map(async (job) => (await run(job)).fingerprint));
  const refused = Object.values(REFUSED).filter(({ status }) => status !== 422);
  let [requests, turn, continued] = [0, 0, 0];
  const send = (request) => {
    requests++;
    if (request.headers.get("content-type").endsWith("checkpoint")) continued++;
    return fetch(request);
  };
  const client = async (total) => {
    while (requests < total) {
      const [kind, round] = [turn % 6, Math.floor(turn++ / 3)];
      if (kind < jobs.length) {
        // The client would repeat a lost call, and so hide it.
        const strict = async (request) => {
          const response = await send(request).catch(String);
          const text = await response.text?.().catch(String);
          expect.soft(text ?? response).toMatch(/\{"(result|checkpoint)":.*\}\n$/);
          return new Response(text, response);
        };
        expect((await runRemote(url, jobs[kind], { fetch: strict })).fingerprint).toBe(fingerprints[kind]);
      } else {
        const { body, type, query = "", status, cause } = refused[(round + 7 * kind) % refused.length];
        const { error } = await (await send(post(url + query, body, type))).json();
        expect(error).toEqual({ status, message: expect.stringMatching(cause) });
      }
    }
  };
  const load = async (total) => {
    await Promise.all(Array.from({ length: 20 }, () => client(total)));
    return memory();
  };
  const [warm, last] = [await load(300), await load(1000)];
  expect(continued).toBeGreaterThan(100);
  // Compiled code still grows at this age. The benchmark goes on for longer.
  expect(last.heapUsed + last.external - warm.heapUsed - warm.external).toBeLessThan(3e6);
  expect(last.rss / warm.rss).toBeLessThan(1.25);
  expect(text.stderr).toBe("");

  const [foreign] = await once(get(url, { headers: { host: "another.example" } }), "response");
  expect(foreign.resume().statusCode).toBe(403);
});
