// Stores what this release writes, for every later one to open: test/survive/stored.test.ts.
// Run it once for each release, and never replace the file of a release that is out.

import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { PSITREE, ROOT } from "../bench/harness.ts";
import { inFolder } from "../bench/runtimes/folder.ts";
import pkg from "../package.json" with { type: "json" };
import { run } from "../src/index.ts";
import { JOB_CASES } from "../src/run/verify/jobs.ts";
import { SWING } from "../test/survive/scans.ts";

/** To keep the file small, an earlier checkpoint takes the place of a larger one, and a method's other cases are left out. */
const MOST_BYTES = 25_000;

const runs = [];
for (const [name, job] of Object.entries(JOB_CASES)) {
  const made: Uint8Array[] = [];
  const result = await run(job, { checkpointEvery: 0, onCheckpoint: (bytes) => void made.push(bytes) });
  // The first holds the job alone.
  const firstHalf = made.slice(1, 1 + (made.length >> 1));
  runs.push({ name, result, midway: firstHalf.findLast(({ length }) => length <= MOST_BYTES) ?? firstHalf[0] });
}

const files: Record<string, Uint8Array> = {};
const methods = new Set<string>();
for (const { name, result, midway } of runs.sort((a, b) => a.midway.length - b.midway.length)) {
  if (methods.has(result.method) && midway.length > MOST_BYTES) continue;
  methods.add(result.method);
  files[`methods/${name}/checkpoint`] = midway;
  files[`methods/${name}/result.json`] = Buffer.from(JSON.stringify(result));
}

await inFolder(async (cwd) => {
  const psitree = (...words: string[]) => execFileSync(PSITREE[0], [PSITREE[1], ...words], { cwd });
  writeFileSync(join(cwd, "job.json"), JSON.stringify({ ...SWING, propagate: { until: 3, every: 0.125 } }));
  psitree("run", "job.json", "--out", "run");
  psitree("scan", "job.json", "--vary", "a=0.5,0.8", "--shard", "0/1", "--out", "scan");
  for (const name of readdirSync(cwd, { recursive: true, encoding: "utf8" }))
    if (statSync(join(cwd, name)).isFile() && !/\.(html|csv|npz)$/.test(name))
      files[name] = readFileSync(join(cwd, name));
});

const folder = join(ROOT, "test/survive/stored");
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, `${pkg.version}.zip`), zipSync(files, { level: 9, mtime: "2000-01-01T00:00" }));
