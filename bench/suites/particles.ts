// The time of one step of MCTDHB against the number of configurations, and the memory of a whole run.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { useThreads } from "../../bindings/instance.ts";
import { withMemory } from "../../bindings/memory.ts";
import { configurationsOf } from "../../src/methods/particles/sectors.ts";
import { STAGE_COUNT } from "../../src/methods/particles/stepper.ts";
import type { Job } from "../../src/model/job.ts";
import { opened } from "../../validation/particles/inside.ts";
import { measureProcess, PSITREE, ratio, type SuiteOptions, type Table } from "../harness.ts";

const ORBITALS = 4;

/** A superposition of condensates, one in each orbital, which is set swinging. */
function condensate(bosons: number, until = 1): Job {
  const orbitals = Array.from({ length: ORBITALS }, (_, degree) => ({ degree, times: "exp(-(x - 0.5)^2 / 2)" }));
  const start = {
    orbitals,
    sum: orbitals.map((_, full) => ({ occupations: orbitals.map((_, at) => (at === full ? bosons : 0)) })),
  };
  return {
    modes: { x: { basis: "fourier", points: 128, from: -10, to: 10, periodic: true } },
    hamiltonian: "(p(x)^2 + x^2) / 2",
    particles: { species: { atoms: { bosons, orbitals: ORBITALS, start } }, forces: [{ contact: 1 / bosons }] },
    propagate: { until, every: until },
  };
}

/** The fastest of some steps, after one to warm up. */
function stepOf(bosons: number, threads: number): { configurations: number; seconds: number } {
  useThreads(threads);
  return withMemory(() => {
    const run = opened(condensate(bosons));
    const configurations = configurationsOf(run.pass.shells);
    const times = Array.from({ length: configurations < 2e5 ? 5 : 2 }, () => {
      const begun = performance.now();
      for (let stage = 0; stage < STAGE_COUNT; stage++) run.stage(1);
      return (performance.now() - begun) / 1000;
    });
    return { configurations, seconds: Math.min(...times.slice(1)) };
  });
}

async function wholeRun(bosons: number): Promise<Table["rows"][0]> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-particles-"));
  try {
    const file = join(folder, "job.json");
    writeFileSync(file, JSON.stringify(condensate(bosons, 1e-4)));
    const { seconds, megabytes, stdout } = await measureProcess([...PSITREE, "run", file, "--json", "--threads", "2"]);
    return {
      configurations: JSON.parse(stdout).particles.configurations,
      "time (s)": seconds,
      "peak memory (MB)": megabytes,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default async function* ({ quick }: SuiteOptions): AsyncGenerator<Table> {
  const sizes = quick ? [17, 38] : [17, 38, 83, 180];
  stepOf(sizes[0], 1);
  const rows = sizes.map((bosons) => {
    const [one, two] = [1, 2].map((threads) => stepOf(bosons, threads));
    return {
      bosons,
      configurations: one.configurations,
      "step, 1 thread (ms)": 1e3 * one.seconds,
      "for each configuration (µs)": (1e6 * one.seconds) / one.configurations,
      "step, 2 threads (ms)": 1e3 * two.seconds,
      "gain of 2 threads": ratio(one.seconds, two.seconds),
    };
  });
  const notes = [
    `${ORBITALS} orbitals on 128 points, with a contact force. A step is ${STAGE_COUNT} evaluations of the equations.`,
  ];
  yield { title: "Steps of MCTDHB", rows, notes };
  yield {
    title: "The largest of them as a command",
    rows: [await wholeRun(sizes[sizes.length - 1])],
    notes: ["From start to exit, with its first few steps. The memory is the resident size of the process."],
  };
}
