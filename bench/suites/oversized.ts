// Each number of each method's small job is made huge in turn. A handler must refuse the job, or begin its answer, soon.

import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { JOB_CASES } from "../../src/run/verify/jobs.ts";
import { ROOT, type SuiteOptions, type Table } from "../harness.ts";

const FACTORS = [300, 1e6];
const PATIENCE_SECONDS = 4;

const SERVER = `
  const { parentPort } = require("node:worker_threads");
  const loading = import(${JSON.stringify(pathToFileURL(join(ROOT, "dist/http.js")))});
  parentPort.on("message", async (body) => {
    const handler = (await loading).createHandler();
    const request = new Request("http://127.0.0.1/", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    let work;
    const response = await handler(request, { waitUntil: (promise) => { work = promise; } });
    const cause = response.ok ? await response.body.cancel() : (await response.json()).error.message;
    await work;
    parentPort.postMessage({ status: response.status, cause });
  });`;

function* numbersIn(value: unknown, path: string[] = []): Generator<string[]> {
  if (typeof value === "number") yield path;
  else if (typeof value === "object" && value !== null)
    for (const [key, member] of Object.entries(value)) yield* numbersIn(member, [...path, key]);
}

/** Numbers of one kind, such as the points of all modes, grow together. */
function* oversized(name: string): Generator<[what: string, body: string]> {
  const kindOf = (path: string[]): string => (path.length > 2 ? `${path[0]}.*.${path.at(-1)}` : path.join("."));
  const paths = [...numbersIn(JOB_CASES[name])];
  for (const kind of new Set(paths.map(kindOf))) {
    for (const factor of FACTORS) {
      const job = JSON.parse(JSON.stringify(JOB_CASES[name]));
      for (const path of paths.filter((path) => kindOf(path) === kind))
        path.slice(0, -1).reduce((holder, key) => holder[key], job)[path[path.length - 1]] *= factor;
      yield [`${name}: ${kind} × ${factor}`, JSON.stringify(job)];
    }
  }
}

const processorSeconds = (): number => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1e6;

export default async function ({ quick }: SuiteOptions): Promise<Table[]> {
  const answers = [];
  let server = new Worker(SERVER, { eval: true, execArgv: [] });
  const names = Object.keys(JOB_CASES);
  for (const [job, body] of names.slice(0, quick ? 1 : undefined).flatMap((name) => [...oversized(name)])) {
    const [begun, stop] = [processorSeconds(), new AbortController()];
    const watch = setInterval(() => processorSeconds() - begun > PATIENCE_SECONDS && stop.abort(), 100);
    server.postMessage(body);
    const [{ status, cause }] = await once(server, "message", stop).catch(async (error) => {
      await server.terminate();
      server = new Worker(SERVER, { eval: true, execArgv: [] });
      return [{ status: "none", cause: error.message }];
    });
    clearInterval(watch);
    answers.push({ job, status, "time (s)": processorSeconds() - begun, cause: cause?.slice(0, 70) });
  }
  await server.terminate();
  const rows = [...new Set(answers.map(({ status }) => status))].map((status) => {
    const times = answers.filter((answer) => answer.status === status).map((answer) => answer["time (s)"]);
    const slow = times.filter((seconds) => seconds > 1).length;
    return { status, jobs: times.length, "over 1 s": slow, "slowest (s)": Math.max(...times) };
  });
  const notes = [
    "Processor time from the request until a refusal, or until a job that was admitted has been cancelled.",
  ];
  const slowest = answers.sort((a, b) => b["time (s)"] - a["time (s)"]).slice(0, 10);
  return [
    { title: "Oversized jobs, under the default limits", rows, notes },
    { title: "The slowest of them", rows: slowest },
  ];
}
