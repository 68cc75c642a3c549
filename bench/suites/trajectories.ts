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

async function measured(command: string[]): Promise<Timing> {
  const { stdout, megabytes } = await measureProcess(command, { env: { OPENBLAS_NUM_THREADS: "1" } });
  return { ...JSON.parse(stdout), megabytes };
}

/** In a new process, so that compiling the model and warming up are part of the time. */
function psitree(options: object): Promise<Timing> {
  const program = `
    import { readFileSync } from "node:fs";
    import { readJob, run } from "psitree";
    const job = { ...(await readJob(readFileSync("examples/pyrazine-3.yaml"))), ensemble: { step: "${STEP} fs" } };
    const start = performance.now();
    const { populations } = await run(job, ${JSON.stringify(options)});
    console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, populations: populations[1].slice(1) }));`;
  return measured([process.execPath, "--input-type=module", "--eval", program]);
}

/** The other programs take fewer trajectories, which lets NumPy's arrays stay in cache. */
async function speeds(others: Record<string, string[]>, trajectories: number, fewer: number): Promise<Table["rows"]> {
  const rows = [];
  const perStep = ({ seconds }: Timing, count: number): number => (1e9 * seconds) / (count * OUTPUTS * STEPS);
  for (const method of ["ehrenfest", "gdtwa"]) {
    const one = await psitree({ method, trajectories, threads: 1 });
    const times = new Map([
      ["psitree", perStep(one, trajectories)],
      ["psitree, 2 threads", perStep(await psitree({ method, trajectories, threads: 2 }), trajectories)],
    ]);
    for (const [name, command] of Object.entries(others)) {
      const other = await measured([...command, ...[method, fewer, OUTPUTS, STEPS, STEP].map(String)]);
      if (!other.populations.every((value, at) => Math.abs(value - one.populations[at]) < NOISE / Math.sqrt(fewer)))
        throw new Error(`psitree and ${name} disagree on ${method}.`);
      times.set(name, perStep(other, fewer));
    }
    for (const [program, time] of times) {
      const speed = ratio(times.get("psitree"), time);
      rows.push({
        method,
        program,
        "ns per step": time,
        "time / psitree's": ratio(time, times.get("psitree")),
        "speed / psitree's": speed,
      });
    }
  }
  return rows;
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-trajectories-"));
  const [loop, native] = [join(folder, "loop"), join(ROOT, "bench/native/trajectories")];
  const [trajectories, fewer] = quick ? [10_000, 1000] : [100_000, 10_000];
  try {
    const others = {
      ...(works(["gcc", "-O3", "-march=native", "-o", loop, `${native}.c`, "-lm"]) && { "C, Bloch vector": [loop] }),
      ...(works(["python3", "-c", "import numpy"]) && {
        "NumPy, amplitudes": ["python3", `${native}-amplitudes.py`],
        "NumPy, Bloch vector": ["python3", `${native}.py`],
      }),
    };
    yield {
      title: `${trajectories} trajectories of ${OUTPUTS * STEPS} steps`,
      rows: await speeds(others, trajectories, fewer),
      notes: [
        `psitree's time is that of \`run\` in a new process. The others run ${fewer} trajectories, leave out their start, and record populations alone.`,
      ],
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
  const rows = [];
  for (const count of quick ? [1e4, 1e5] : [1e4, 1e5, 1e6]) {
    const { seconds, megabytes } = await psitree({ method: "gdtwa", trajectories: count, until: "20 fs", threads: 1 });
    rows.push({ trajectories: count, seconds, "peak memory (MB)": megabytes });
  }
  yield { title: "Memory of gdtwa, to 20 fs", rows };
}
