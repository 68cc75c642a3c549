// A real Redis on the loopback interface, with real workers.

import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { PROGRAMS } from "../../bench/runtimes/programs.ts";
import { startRedis } from "../../bench/runtimes/redis.ts";
import { run } from "../../src/index.ts";
import { chain } from "../../src/run/verify/jobs.ts";
import { until, workplace } from "./command.ts";
import { LEVELS, rowsOf, SWING } from "./scans.ts";

const { start, psitree, json, read, write } = workplace();
beforeAll(() => write("levels.json", LEVELS));

describe.skipIf(!PROGRAMS.redis)("with redis-server", () => {
  let [server, redis] = [];
  beforeAll(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
  });
  afterAll(async () => {
    redis.disconnect();
    await server.close();
  });

  async function worker() {
    const started = start("worker", "--queue", server.url, "--threads", "1", "--lease", "2");
    await until(() => started.text.stderr.includes("Waiting for tasks"));
    return started;
  }

  async function outcomes() {
    const [stream] = await redis.keys("psitree:*:outcomes");
    return stream ? redis.xlen(stream) : 0;
  }

  let survivors = [];

  test("200 points on three workers, one of them killed, equal the local scan and the merged shards", async () => {
    const scan = ["scan", "levels.json", "--vary", "w=0.8:1.2:20", "--vary", "shift=0:1:10"];
    const [victim, ...others] = await Promise.all([worker(), worker(), worker()]);
    survivors = others;
    const queued = json(...scan, "--queue", server.url, "--out", "queued");
    await until(async () => (await outcomes()) >= 50);
    victim.child.kill("SIGKILL");
    expect(await outcomes()).toBeLessThan(200);
    const results = [await queued, await json(...scan, "--out", "local")];
    await Promise.all([1, 2].map((index) => json(...scan, "--shard", `${index}/2`, "--out", `shard-${index}`)));
    results.push(await json("merge", "shard-2", "shard-1", "--out", "merged"));
    expect(results[0].points).toHaveLength(200);
    expect(new Set(results.map((result) => JSON.stringify(result))).size).toBe(1);
    for (const name of ["scan.csv", "scan.jsonl", "scan.svg"])
      expect(new Set(["queued", "local", "merged"].map((folder) => read(`${folder}/${name}`))).size).toBe(1);
    for (const row of rowsOf(read("queued/scan.csv")))
      expect(row["energy (au)"]).toBeCloseTo((row.level + 0.5) * row.w + row.shift, 8);
    await until(async () => (await redis.keys("psitree:*")).length === 0);
    expect((await psitree("merge", "shard-1")).stderr).toMatch(/a shard is missing[\s\S]*100 of 200 points failed/);
  });

  test("one failed point loses no other", async () => {
    write("swing.json", SWING);
    const { status, stdout } = await psitree(
      "scan",
      "swing.json",
      "--vary",
      "end=8,0.6,9",
      "--queue",
      server.url,
      "--json",
    );
    expect(status).toBe(1);
    const endings = JSON.parse(stdout).points.map(({ result, failure }) => result?.method ?? failure);
    expect(endings).toEqual(["grid", expect.stringContaining("NaN"), "grid"]);
  });

  test("a task goes on from its checkpoint, after one worker is stopped and the next killed", async () => {
    const [first, second] = survivors;
    second.child.kill("SIGTERM");
    expect((await second.ended).status).toBe(0);
    const job = chain(3, 8, {
      parameters: { c: 0 },
      tree: { rank: 4, step: 0.25 },
      propagate: { until: 30, every: 0.25 },
    });
    write("long.json", job);
    const queued = json("scan", "long.json", "--vary", "c=0", "--queue", server.url, "--checkpoint-every", "0");
    await until(async () => (await redis.keys("psitree:*:checkpoint:*")).length > 0);
    first.child.kill("SIGTERM");
    expect((await first.ended).status).toBe(0);
    expect(await redis.llen("bull:psitree:wait")).toBe(1);
    const lost = await worker();
    await until(() => lost.text.stderr.includes("goes on from its checkpoint"));
    lost.child.kill("SIGKILL");
    const heir = await worker();
    expect((await queued).fingerprint).toBe((await run(job)).fingerprint);
    expect(heir.text.stderr).toContain("goes on from its checkpoint");
  });
});

test("a Redis that cannot be reached is reported, without its password", async () => {
  // A port of our own that hangs up on everybody.
  const listener = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(listener, "listening");
  const address = `127.0.0.1:${listener.address().port}`;
  const commands = [["scan", "levels.json", "--vary", "w=1,2"], ["worker"]];
  const endings = await Promise.all(commands.map((words) => psitree(...words, "--queue", `redis://:hush@${address}`)));
  listener.close();
  for (const { status, stderr } of endings) {
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`^error: Redis cannot be reached at redis://${address}: [^\\n]*\\n$`));
    expect(stderr).not.toContain("hush");
  }
});
