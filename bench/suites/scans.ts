// What a second core gives a scan, and what the queue costs for each task.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { chain } from "../../src/run/verify/jobs.ts";
import { measureProcess, PSITREE, ROOT, ratio, type SuiteOptions, type Table, time, works } from "../harness.ts";
import { inFolder } from "../runtimes/folder.ts";
import { PROGRAMS } from "../runtimes/programs.ts";
import { startRedis } from "../runtimes/redis.ts";

const scan = (words: string[], prefix: string[] = []) =>
  inFolder((cwd) => measureProcess([...prefix, ...PSITREE, "scan", ...words, "--json"], { cwd }));

async function cores(quick: boolean): Promise<Table> {
  const points = quick ? 2 : 16;
  const words = [join(ROOT, "examples/pyrazine-4.yaml"), "--until", "30fs", "--vary", `gap=0.8eV:0.9eV:${points}`];
  // Else the compiler and the collector of a single thread work on the second core.
  const onCore = (core: number): string[] =>
    works(["taskset", "-c", "1", "true"]) ? ["taskset", "-c", `${core}`] : [];
  const one = await scan([...words, "--threads", "1"], onCore(0));
  const two = await scan([...words, "--threads", "2"]);
  if (one.stdout !== two.stdout) throw new Error("The results depend on the number of cores.");
  const shards = await time(() =>
    Promise.all([0, 1].map((core) => scan([...words, "--threads", "1", "--shard", `${core}/2`], onCore(core)))),
  );
  const runs = { "one core": one, "two cores": two, "two shards, a core each": shards };
  const rows = Object.entries(runs).map(([on, { seconds }]) => ({
    on,
    "time (s)": seconds,
    "speed-up": ratio(one.seconds, seconds),
  }));
  const notes = ["Whole processes. The shards share nothing, so they show what the machine allows."];
  return { title: `A scan of 4-mode pyrazine over ${points} gaps`, rows, notes };
}

/** Redis's own processor time in seconds, and its traffic in bytes. */
async function burden(redis: Redis): Promise<number[]> {
  const info = await redis.info();
  const sum = (...names: string[]): number =>
    names.reduce((total, name) => total + Number(new RegExp(`^${name}:(.*)`, "m").exec(info)?.[1]), 0);
  return [sum("used_cpu_sys", "used_cpu_user"), sum("total_net_input_bytes", "total_net_output_bytes")];
}

async function queue(quick: boolean, folder: string): Promise<Table> {
  const [tasks, file] = [quick ? 50 : 600, join(folder, "job.json")];
  const job = chain(1, 8, { parameters: { c: 0 }, method: "grid", propagate: { until: 2.4, every: 0.1 } });
  writeFileSync(file, JSON.stringify(job));
  const words = [file, "--vary", `c=0:1:${tasks}`];
  const local = await scan([...words, "--threads", "1"]);
  const server = await startRedis();
  const redis = new Redis(server.url);
  const worker = spawn(PSITREE[0], [PSITREE[1], "worker", "--queue", server.url, "--threads", "1"]);
  try {
    await once(worker.stderr, "data");
    const before = await burden(redis);
    const queued = await scan([...words, "--queue", server.url]);
    const [seconds, bytes] = (await burden(redis)).map((value, at) => (value - before[at]) / tasks);
    const row = {
      "local (ms)": (1000 * local.seconds) / tasks,
      "queued (ms)": (1000 * queued.seconds) / tasks,
      "of Redis's processor (ms)": 1000 * seconds,
      "traffic (kB)": bytes / 1000,
      "tasks that Redis could pass in a second": 1 / seconds,
    };
    return { title: "The cost of a task", rows: [row], notes: [`${tasks} tiny tasks on one worker with one thread.`] };
  } finally {
    worker.kill("SIGKILL");
    redis.disconnect();
    await server.close();
  }
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  yield await cores(quick);
  yield PROGRAMS.redis
    ? await inFolder((folder) => queue(quick, folder))
    : { title: "The cost of a task", rows: [], notes: ["Left out: redis-server was not found."] };
}
