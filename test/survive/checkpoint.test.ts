// The checkpoint's format and its reader.

import { createHash } from "node:crypto";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import { InputError, resume, run } from "../../src/index.ts";
import { packCheckpoint, unpackCheckpoint } from "../../src/run/checkpoint/file.ts";
import { chain } from "../../src/run/verify/jobs.ts";

const JOB = chain(2, 6, { tree: { rank: 3, step: 0.5 }, propagate: { until: 1.5, every: 0.5 } });
const SEEDED = { seed: 20, numRuns: 200 };
let [good, whole] = [Buffer.alloc(0), {}];

beforeAll(async () => {
  const all = [];
  whole = await run(JOB, { checkpointEvery: 0, onCheckpoint: (bytes) => void all.push(bytes) });
  good = Buffer.from(all[3]);
});

const refusalOf = (bytes) =>
  resume(bytes).then(
    () => "It was accepted.",
    (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
  );

/** The layout of docs/checkpoints.md, written without the library. */
function withJson(text) {
  const [json, head] = [Buffer.from(text), Buffer.from(good.subarray(0, 32))];
  const arrays = good.subarray(32 + good.readUInt32LE(20), -32);
  head.writeUInt32LE(json.length, 20);
  head.writeBigUInt64LE(BigInt(64 + json.length + arrays.length), 24);
  const body = Buffer.concat([head, json, arrays]);
  return Buffer.concat([body, createHash("sha256").update(body).digest()]);
}

const jsonOf = (bytes) => bytes.toString("utf8", 32, 32 + bytes.readUInt32LE(20));

test("the file has its documented layout", async () => {
  expect(good.toString("latin1", 0, 20)).toBe("psitree checkpoint\n\x01");
  expect(await resume(withJson(` ${jsonOf(good)}`))).toEqual(whole);
});

test("any value comes back as it went in", async () => {
  const leaf = fc.oneof(fc.double(), fc.string(), fc.boolean(), fc.constantFrom(undefined, null));
  const arrays = fc.oneof(fc.array(fc.double()), fc.float64Array(), fc.int16Array(), fc.uint8Array());
  const value = fc.anything({ values: [leaf, arrays], withMap: true, withSet: true, maxDepth: 3 });
  await fc.assert(
    fc.asyncProperty(value, async (value) => {
      expect(await unpackCheckpoint(await packCheckpoint({ value }), "file")).toEqual({ value });
    }),
    SEEDED,
  );
});

test("a file that is cut anywhere is called truncated", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(good.length - 1), async (length) => {
      expect(await refusalOf(good.subarray(0, length))).toContain("truncated");
    }),
    SEEDED,
  );
});

test("no changed bit goes unnoticed", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(good.length - 1), fc.nat(7), async (at, bit) => {
      const altered = Buffer.from(good);
      altered[at] ^= 1 << bit;
      expect(await refusalOf(altered)).toMatch(at < 32 ? /not a checkpoint|newer|truncated|altered/ : /altered/);
    }),
    SEEDED,
  );
});

test("a newer format, and what is no checkpoint, are named", async () => {
  expect(await refusalOf(Buffer.from(good).fill(2, 19, 20))).toMatch(/version 2 .* needs a newer psitree/);
  expect(await refusalOf(Buffer.from(JSON.stringify(whole)))).toContain("not a checkpoint");
  expect(await refusalOf(undefined)).toContain("not a checkpoint");
});

test("wrong contents under a right checksum neither hang nor trap, and leave no memory behind", async () => {
  const text = jsonOf(good);
  const places = [];
  const visit = (value, path) => {
    places.push(path);
    if (typeof value === "object" && value) for (const key of Object.keys(value)) visit(value[key], [...path, key]);
  };
  visit({ root: JSON.parse(text) }, []);
  const wrong = fc.constantFrom(
    ...[null, true, "text", -1, 0, 0.3, 7, {}, [], ["list"], ["map"], ["undefined"], ["number", "NaN"]],
    ...[["numbers", 1e9], ["tensor", 2, 0], ["tensor", 2, 1e5, 1e5], ["constructor"]],
  );
  const { used } = memoryUse();
  const faults = new Set();
  for (const [path, value] of fc.sample(fc.tuple(fc.constantFrom(...places.slice(1)), wrong), {
    ...SEEDED,
    numRuns: 200,
    unbiased: true,
  })) {
    const json = { root: JSON.parse(text) };
    path.slice(0, -1).reduce((holder, key) => holder[key], json)[path.at(-1)] = value;
    const signal = AbortSignal.timeout(20_000);
    await resume(withJson(JSON.stringify(json.root)), { threads: 1, signal }).catch((error) => {
      if (["TimeoutError", "RuntimeError"].includes(error.name))
        faults.add(`${path} = ${JSON.stringify(value)}: ${error}`);
    });
    expect(memoryUse().used).toBe(used);
  }
  expect([...faults]).toEqual([]);
  expect(await resume(good)).toEqual(whole);
});
