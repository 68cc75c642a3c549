// What earlier releases stored must open. Kernels may change their last bits, so numbers are compared, not fingerprints.

import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { unzipSync } from "fflate";
import { beforeAll, describe, expect, test } from "vitest";
import { resume } from "../../src/index.ts";
import { workplace } from "./command.ts";

const { json, path, write } = workplace();
const FOLDER = "test/survive/stored";

const numbersOf = ({ time, populations, autocorrelation, expectations, levels, rates }) =>
  [
    time,
    populations,
    autocorrelation?.re,
    Object.values(expectations ?? {}).map(({ re }) => re),
    levels?.map(({ energy }) => energy),
    rates?.map(({ kQr }) => kQr),
  ]
    .flat(2)
    .filter((number) => number !== undefined);

describe.each(readdirSync(FOLDER))("%s", (archive) => {
  const files = unzipSync(readFileSync(`${FOLDER}/${archive}`));
  const cases = Object.keys(files).flatMap((name) => /^methods\/(.*)\/checkpoint$/.exec(name)?.[1] ?? []);
  beforeAll(() => {
    for (const [name, bytes] of Object.entries(files)) {
      mkdirSync(path(dirname(`${archive}/${name}`)), { recursive: true });
      write(`${archive}/${name}`, bytes);
    }
  });

  test.each(cases)("%s goes on from its checkpoint to its stored result", async (name) => {
    const stored = JSON.parse(Buffer.from(files[`methods/${name}/result.json`]).toString());
    const numbers = numbersOf(await resume(files[`methods/${name}/checkpoint`], { threads: 1 }));
    // A run to a tolerance may now take other passes.
    const allowed = 1e-6 + (stored.error?.tolerance ?? 0);
    expect(numbers).toHaveLength(numbersOf(stored).length);
    expect(numbers.length).toBeGreaterThan(0);
    expect(numbersOf(stored).filter((number, at) => !(Math.abs(number - numbers[at]) <= allowed))).toEqual([]);
  });

  test("a run's result is read, and the run is extended", async () => {
    const lines = await json("lines", `${archive}/run/result.json`, "--from", "0", "--to", "2");
    expect(JSON.stringify(lines)).toMatch(/"energy":0\.(49|50)/);
    const { expectations } = await json("resume", `${archive}/run`, "--until", "4");
    expect(expectations.x.re.at(-1)).toBeCloseTo(Math.cos(4), 7);
  });

  test("a scan's shard is merged", async () => {
    const { points } = await json("merge", `${archive}/scan`);
    const ends = points.map(({ result }) => result.expectations.x.re.at(-1));
    expect(ends).toEqual([0.5, 0.8].map((a) => expect.closeTo(a * Math.cos(3), 7)));
  });
});
