// The cold start of the handler, what slices cost, how soon a request is refused, and a server's memory under load.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runRemote } from "../../src/http/index.ts";
import { readJob } from "../../src/index.ts";
import { CHECKPOINT, post, REFUSED, SMALL } from "../../test/survive/requests.ts";
import { ROOT, type SuiteOptions, type Table, time } from "../harness.ts";
import { type Host, inDeno, inServe, inWorkerd } from "../runtimes/serverless.ts";

const PSITREE_SECRET = "the benchmark's secret";
const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/** In MB, on Linux: VmRSS is the resident memory, and VmHWM its peak. */
function memoryOf({ pid }: Host, name: string): number | undefined {
  const file = `/proc/${pid}/status`;
  if (!existsSync(file)) return undefined;
  return Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync(file, "utf8"))?.[1]) * 1024e-6;
}

async function coldStarts(repeats: number): Promise<Table> {
  const rows = [];
  for (const [host, within] of Object.entries({ workerd: inWorkerd, Deno: inDeno, "psitree serve": inServe })) {
    const runs: number[][] = [];
    while (runs.length < repeats) {
      await within({ PSITREE_SECRET }, async ({ url, startSeconds }) => {
        const call = async (): Promise<number> => (await time(() => runRemote(url, SMALL))).seconds;
        runs.push([startSeconds, await call(), await call()]);
      });
    }
    const [start, first, second] = [0, 1, 2].map((at) => 1000 * median(runs.map((run) => run[at])));
    rows.push({ host, "until it listens (ms)": start, "first result (ms)": first, "second (ms)": second });
  }
  return { title: "Cold start", rows, notes: [`A 1-D job. Medians of ${repeats} new processes.`] };
}

async function slices(): Promise<Table> {
  const job = await readJob(readFileSync(join(ROOT, "examples/pyrazine-4.yaml")));
  const rows: Table["rows"] = [];
  for (const PSITREE_SLICE_WORK of ["1e12", "3e9"]) {
    await inWorkerd({ PSITREE_SECRET, PSITREE_SLICE_WORK }, async (host) => {
      const sizes: number[] = [];
      const send = async (request: Request): Promise<Response> => {
        sizes.push((await request.clone().text()).length);
        return fetch(request);
      };
      const { seconds, value } = await time(() => runRemote(host.url, job, { fetch: send }));
      rows.push({
        sliceWork: PSITREE_SLICE_WORK,
        calls: sizes.length,
        "time (s)": seconds,
        "largest request (kB)": Math.max(...sizes) / 1000,
        "peak of the process (MB)": memoryOf(host, "VmHWM"),
        fingerprint: value.fingerprint.slice(0, 12),
      });
    });
  }
  return { title: "4-mode pyrazine in workerd", rows };
}

/** As large as the limits let them be. */
const LARGEST = {
  "a made-up checkpoint of 31 MB": { body: `1.${"0".repeat(64)}.${"A".repeat(31e6)}`, type: CHECKPOINT },
  "a mistake after 60,000 terms": {
    body: { ...SMALL, hamiltonian: `${Array.from({ length: 6e4 }, (_, at) => `sin(${at}*x1)`).join("+")} + y` },
  },
};

async function refusals({ url }: Host): Promise<Table> {
  const rows = [];
  for (const [request, { body, type, query = "" }] of Object.entries({ ...REFUSED, ...LARGEST })) {
    const { seconds, value } = await time(async () => (await fetch(post(url + query, body, type))).json());
    rows.push({ request, status: value.error.status, "time (ms)": 1000 * seconds });
  }
  return { title: "Refusals by a new psitree serve", rows };
}

async function load(host: Host, stages: number[]): Promise<Table> {
  const refused = Object.values(REFUSED).filter(({ status }) => status === 400);
  const rows = [];
  let sent = 0;
  for (const requests of stages) {
    const client = async (): Promise<void> => {
      while (sent < requests) {
        const { body, type } = sent++ % 2 ? { body: SMALL, type: undefined } : refused[(sent >> 1) % refused.length];
        await (await fetch(post(host.url, body, type))).text();
      }
    };
    await Promise.all(Array.from({ length: 20 }, client));
    rows.push({ requests, "resident (MB)": memoryOf(host, "VmRSS") });
  }
  return { title: "Jobs and bad requests in turn, 20 at a time", rows };
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  yield await coldStarts(quick ? 1 : 5);
  yield await slices();
  yield await inServe({}, refusals);
  yield await inServe({}, (host) => load(host, quick ? [100] : [1000, 2000, 4000, 8000]));
}
