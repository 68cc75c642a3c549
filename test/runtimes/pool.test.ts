import asc from "assemblyscript/asc";
import { afterEach, beforeAll, expect, test } from "vitest";
import { KernelError } from "../../bindings/errors.ts";
import { host } from "../../bindings/host-node.ts";
import { Pool } from "../../bindings/pool.ts";

const probe = { module: undefined };
const pools = [];

beforeAll(async () => {
  const flags = ["test/runtimes/pool-probe.as.ts", "--target", "shared", "--outFile", "probe.wasm"];
  const { error, stderr } = await asc.main(flags, {
    writeFile(_, bytes) {
      probe.module = new WebAssembly.Module(bytes);
    },
  });
  expect(error, stderr.toString()).toBeNull();
});

afterEach(() => {
  for (const pool of pools.splice(0)) pool.dismiss();
});

function start(threads, { startHelper = host.startHelper, patience, now = () => 0 } = {}) {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 65535, shared: true });
  const fail = (code) => {
    exports.recoverCaller();
    throw KernelError.fromCode(code);
  };
  const { exports } = new WebAssembly.Instance(probe.module, {
    env: { memory },
    fail: { fail },
    threads: { recruit: () => pool.recruit(), dismiss: () => pool.dismiss(), now },
  });
  const helpers = [];
  const recording = (...args) => helpers[helpers.push(startHelper(...args)) - 1];
  const pool = new Pool(recording, { module: probe.module, memory }, exports, patience);
  pools.push(pool);
  pool.use(threads);
  return { pool, helpers, memory, ...exports };
}

const fault = (kind) => expect.objectContaining({ fault: kind });

test("every chunk of many short forks runs exactly once", async () => {
  const { pool, miscounts } = start(4);
  expect(await pool.ready()).toBe(4);
  do expect(miscounts(100_000, 0)).toBe(0);
  while (pool.chunksHelped < 1000);
});

test("threads see the memory that others have grown", async () => {
  const { pool, miscounts, memory } = start(3);
  await pool.ready();
  do expect(miscounts(40, 500_000)).toBe(0);
  while (pool.chunksHelped < 20);
  expect(memory.buffer.byteLength).toBeGreaterThan(19e6);
});

test("helpers start only once there has been work for them, and never beyond the count", () => {
  const { helpers, miscounts } = start(3);
  miscounts(100, 0);
  expect(helpers).toHaveLength(0);
  miscounts(150, 0);
  expect(helpers).toHaveLength(1);
  miscounts(2000, 0);
  expect(helpers).toHaveLength(2);
});

test("a run on one thread leaves the helpers idle, and a later run wakes them", async () => {
  const { pool, miscounts, failingFork } = start(2);
  await pool.ready();
  pool.use(1);
  miscounts(20_000, 0);
  expect(pool.chunksHelped).toBe(0);
  pool.use(2);
  expect(() => failingFork(0)).toThrow(fault("not-finite"));
});

test("a helper that keeps the caller waiting is benched, and tried again after a rest", async () => {
  // A fork reads the clock four times, and its join lies between the last two.
  const readings = [0, 0, 0, 50];
  const clock = { time: 50 };
  const { pool, miscounts, failingFork } = start(2, { now: () => readings.shift() ?? clock.time });
  await pool.ready();
  miscounts(1, 0);
  const helped = pool.chunksHelped;
  expect(miscounts(50_000, 0)).toBe(0);
  expect(pool.chunksHelped).toBe(helped);
  clock.time += 1000;
  expect(() => failingFork(0)).toThrow(fault("not-finite"));
});

test("a fault or a trap on any thread reaches the caller, and the pool goes on", async () => {
  const { pool, miscounts, failingFork, helperFinished } = start(2);
  await pool.ready();
  expect(() => failingFork(0)).toThrow(fault("not-finite"));
  expect(() => failingFork(1)).toThrow(fault("trap"));
  expect(() => failingFork(2)).toThrow(fault("stiff"));
  expect(helperFinished()).toBe(1);
  expect(miscounts(1000, 0)).toBe(0);
});

test("a helper that dies with a chunk fails that call, and later ones run on one thread", async () => {
  const startHelper = (source, ...rest) => host.startHelper(source.replace("throw fault", "process.exit()"), ...rest);
  const { pool, miscounts, failingFork } = start(2, { startHelper, patience: 1 });
  await pool.ready();
  expect(() => failingFork(0)).toThrow(fault("trap"));
  expect(miscounts(1000, 0)).toBe(0);
  expect(await pool.ready()).toBe(1);
});

test("a helper that dies between forks, or cannot start, costs only speed", async () => {
  const stopped = start(2);
  await stopped.pool.ready();
  stopped.helpers[0].stop();
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect(stopped.miscounts(1000, 0)).toBe(0);
  const refuse = () => {
    throw new Error("No threads here");
  };
  const crash = (_, ...rest) => host.startHelper("() => { throw new Error('No luck'); }", ...rest);
  for (const startHelper of [refuse, crash]) {
    const { pool, miscounts } = start(4, { startHelper });
    expect(await pool.ready()).toBe(1);
    expect(miscounts(1000, 0)).toBe(0);
  }
});
