// Ehrenfest's method and GDTWA on 3-mode pyrazine, against the same steps in NumPy and in C.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { measureProcess, ROOT, ratio, type SuiteOptions, type Table, works } from "../harness.ts";

/** 200 fs. */
const [OUTPUTS, STEPS, STEP] = [100, 20, 0.1];
/** Of a population, between two programs with different random numbers, times the root of the trajectories. */
const NOISE = 4;

interface Timing {
  seconds: number;
  populations: number[];
  megabytes?: number;
}

async function measured(command: string[], repeats: number): Promise<Timing> {
  const runs: Timing[] = [];
  while (runs.length < repeats) {
    const { stdout, megabytes } = await measureProcess(command, { env: { OPENBLAS_NUM_THREADS: "1" } });
    runs.push({ ...JSON.parse(stdout), megabytes });
  }
  return runs.toSorted((a, b) => a.seconds - b.seconds)[0];
}

/** In a new process, so that compiling the model and warming up are part of the time. */
function psitree(options: object, repeats: number): Promise<Timing> {
  const program = `
    import { readFileSync } from "node:fs";
    import { readJob, run } from "psitree";
    const job = { ...(await readJob(readFileSync("examples/pyrazine-3.yaml"))), ensemble: { step: "${STEP} fs" } };
    const start = performance.now();
    const { populations } = await run(job, ${JSON.stringify(options)});
    console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, populations: populations[1].slice(1) }));`;
  return measured([process.execPath, "--input-type=module", "--eval", program], repeats);
}

async function speeds(loop: string | undefined, trajectories: number, repeats: number): Promise<Table["rows"]> {
  const rows = [];
  for (const method of ["ehrenfest", "gdtwa"]) {
    const words = [method, trajectories, OUTPUTS, STEPS, STEP].map(String);
    const [one, two] = [
      await psitree({ method, trajectories, threads: 1 }, repeats),
      await psitree({ method, trajectories, threads: 2 }, repeats),
    ];
    const c = loop === undefined ? undefined : await measured([loop, ...words], 1);
    const numpy = works(["python3", "-c", "import numpy"])
      ? await measured(["python3", join(ROOT, "bench/native/trajectories.py"), ...words], 1)
      : undefined;
    const differs = (other?: Timing) =>
      other?.populations.some(
        (value, at) => !(Math.abs(value - one.populations[at]) < NOISE / Math.sqrt(trajectories)),
      );
    if (differs(c) || differs(numpy)) throw new Error(`The programs disagree on ${method}.`);
    rows.push({
      method,
      "1 thread (s)": one.seconds,
      "2 threads (s)": two.seconds,
      "C (s)": c?.seconds,
      "NumPy (s)": numpy?.seconds,
      "NumPy / psitree": ratio(numpy?.seconds, one.seconds),
      "psitree / C": ratio(one.seconds, c?.seconds),
      "1 / 2 threads": ratio(one.seconds, two.seconds),
    });
  }
  return rows;
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-trajectories-"));
  const loop = join(folder, "loop");
  const trajectories = quick ? 2000 : 50_000;
  try {
    const compiled = works([
      "gcc",
      "-O3",
      "-march=native",
      "-o",
      loop,
      join(ROOT, "bench/native/trajectories.c"),
      "-lm",
    ]);
    yield {
      title: `${trajectories} trajectories of ${OUTPUTS * STEPS} steps`,
      rows: await speeds(compiled ? loop : undefined, trajectories, quick ? 1 : 2),
      notes: [
        "psitree's time is that of `run` in a new process. The others' leave out their start, and they record populations alone.",
      ],
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
  const rows = [];
  for (const count of quick ? [1e4, 1e5] : [1e4, 1e5, 1e6]) {
    const { seconds, megabytes } = await psitree(
      { method: "gdtwa", trajectories: count, until: "20 fs", threads: 1 },
      1,
    );
    rows.push({ trajectories: count, seconds, "peak memory (MB)": megabytes });
  }
  yield { title: "Memory of gdtwa, to 20 fs", rows };
}
