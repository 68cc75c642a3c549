// Whole-process time to a known error on pyrazine, beside the NumPy tree propagator of ../shared/baseline.

import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FEMTOSECOND } from "../../src/model/units.ts";
import { PYRAZINE_4, PYRAZINE_24, type Reference, SHARED, trueError } from "../../validation/tolerance/cases.ts";
import { measureProcess, PSITREE, ROOT, ratio, type SuiteOptions, type Table, works } from "../harness.ts";
import { errorAgainstTime, type Point } from "../plot.ts";

const PYTHON = [
  "env",
  "-u",
  "OPENBLAS_CORETYPE",
  "-u",
  "OPENBLAS_L2_SIZE",
  "OPENBLAS_NUM_THREADS=1",
  "/usr/bin/python3",
  "-B",
];
const EXAMPLE = join(ROOT, "examples/pyrazine-24.yaml");
const INPUT_24 = `${SHARED}corpus/pyrazine-24/pyr24-ml.inp`;

async function baseline(settings: string, reference: Reference, repeats = 1): Promise<Point> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-baseline-"));
  try {
    const file = join(folder, "out.dat");
    const { seconds } = await measureProcess([...PYTHON, "pyrazine.py", "tree", ...settings.split(" "), file], {
      cwd: `${SHARED}baseline`,
      repeats,
    });
    const rows = readFileSync(file, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(" ").map(Number));
    const column = (index: number, factor = 1): number[] => rows.map((row) => factor * row[index]);
    const result = {
      time: column(0, FEMTOSECOND),
      populations: [column(3).map((population) => 1 - population), column(3)],
      autocorrelation: { time: column(0, 2 * FEMTOSECOND), re: column(1), im: column(2) },
    };
    return { seconds, error: trueError(result, reference) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function ours(args: string[], threads: number, reference: Reference, repeats = 1) {
  const command = [...PSITREE, "run", ...args, "--until", "60fs", "--threads", String(threads), "--json"];
  const { seconds, megabytes, stdout } = await measureProcess(command, { repeats });
  const result = JSON.parse(stdout);
  return { seconds, megabytes, error: trueError(result, reference), estimate: result.error.estimate as number };
}

/** The example with another rank and threshold. */
const example = (rank: number, threshold: number): string[] => [
  EXAMPLE,
  "--set",
  `rank=${rank}`,
  "--set",
  `threshold=${threshold}`,
];

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  if (!existsSync(`${SHARED}baseline`) || !works([...PYTHON, "-c", "import scipy"])) {
    yield { title: "Pyrazine", rows: [], notes: ["Skipped: it needs ../shared and Debian's python3-scipy."] };
    return;
  }
  const rows: Table["rows"] = [];
  const add = (run: string, threads: number, point: Point, rival?: Point): Point => {
    rows.push({ run, threads, ...point, "of baseline": ratio(point.seconds, rival?.seconds) });
    return point;
  };
  const small = add("baseline, 4 modes", 1, await baseline("4 1e-3 100 2", PYRAZINE_4, 3));
  add(
    "p4+.inp --tolerance 1e-3",
    1,
    await ours([`${SHARED}corpus/pyrazine-4/p4+.inp`, "--tolerance", "1e-3"], 1, PYRAZINE_4, 3),
    small,
  );
  if (quick) {
    yield { title: "Pyrazine to 60 fs", rows };
    return;
  }
  const large = add("baseline, 24 modes", 1, await baseline("24 5e-3 32 2", PYRAZINE_24));
  const given = add("pyrazine-24.yaml", 1, await ours([EXAMPLE], 1, PYRAZINE_24), large);
  add("pyrazine-24.yaml", 2, await ours([EXAMPLE], 2, PYRAZINE_24), large);
  add("pyr24-ml.inp --tolerance 2e-2", 2, await ours([INPUT_24, "--tolerance", "2e-2"], 2, PYRAZINE_24), large);
  yield {
    title: "Pyrazine to 60 fs",
    rows: rows.splice(0),
    notes: ["Our times include the coarser runs that give the estimate."],
  };

  const curves = { baseline: [large], psitree: [given] };
  for (const [rank, threshold] of [
    [12, 0.02],
    [20, 0.01],
  ]) {
    curves.baseline.push(add(`baseline, rank ${rank}`, 1, await baseline(`24 ${threshold} ${rank} 2`, PYRAZINE_24)));
    curves.psitree.push(add(`pyrazine-24.yaml, rank ${rank}`, 1, await ours(example(rank, threshold), 1, PYRAZINE_24)));
  }
  add("pyrazine-24.yaml, rank 56", 2, await ours(example(56, 0.003), 2, PYRAZINE_24));
  writeFileSync(join(ROOT, "docs/error-against-time.svg"), errorAgainstTime(curves));
  yield {
    title: "24 modes at other ranks",
    rows,
    notes: ["The runs on one thread are drawn in docs/error-against-time.svg."],
  };
}
