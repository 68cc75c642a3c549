// The suite that every runtime runs in the cross-runtime benchmark.

import { fourier, fourierTable } from "../../bindings/dvr.ts";
import { startThreads } from "../../bindings/instance.ts";
import { hermitianEigen, multiply, qr } from "../../bindings/linalg.ts";
import { scope, withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import type { Job } from "../model/job.ts";
import { fingerprint } from "../run/fingerprint.ts";
import { run } from "../run/run.ts";
import { chain } from "../run/verify/jobs.ts";

export interface Measurement {
  name: string;
  threads: number;
  seconds: number;
  /** By the textbook count of operations. Jobs have none. */
  gigaflops?: number;
  fingerprint: string;
}

interface KernelCase {
  flops: number;
  /** Calls in one timing, enough for the coarse clocks of browsers. */
  calls: number;
  prepare(): () => Tensor;
}

const random = (n: number, key: number): Tensor => Tensor.random([n, n], 2, key);

const KERNELS: Record<string, KernelCase> = {
  "complex product, 256": {
    flops: 8 * 256 * 256 * 256,
    calls: 20,
    prepare() {
      const [a, b] = [random(256, 1), random(256, 2)];
      return () => multiply(a, b);
    },
  },
  "FFT, 256 × 256": {
    flops: 5 * 256 * 256 * 16,
    calls: 150,
    prepare() {
      const [a, table] = [random(256, 3), fourierTable(256)];
      return () => fourier(fourier(a, 0, false, table), 1, false, table);
    },
  },
  "complex QR, 512 × 64": {
    flops: 16 * 64 * 64 * (512 - 64 / 3),
    calls: 30,
    prepare() {
      const a = Tensor.random([512, 64], 2, 4);
      return () => qr(a).q;
    },
  },
  "Hermitian eigenvectors, 256": {
    flops: (16 / 3 + 8 + 6) * 256 * 256 * 256,
    calls: 3,
    prepare() {
      const a = random(256, 5);
      const hermitian = multiply(a, a, "adjoint");
      return () => hermitianEigen(hermitian).vectors;
    },
  },
};

const JOBS: Record<string, Job> = {
  "grid, 4 modes": chain(4, 20, { method: "grid", propagate: { until: 2, every: 0.5 } }),
  "tree, 12 modes": chain(12, 12, {
    method: "tree",
    tree: { rank: 20, step: 0.5 },
    propagate: { until: 2, every: 0.5 },
  }),
};

async function fastest(repeats: number, work: () => unknown): Promise<number> {
  let least = Infinity;
  for (let repeat = 0; repeat < repeats; repeat++) {
    // Engines swap in optimised code between tasks.
    await new Promise((resolve) => setTimeout(resolve));
    const start = performance.now();
    await work();
    least = Math.min(least, (performance.now() - start) / 1000);
  }
  return least;
}

/** Each time is the least of `repeats`. */
export async function* benchmark(wanted?: number, repeats = 5): AsyncGenerator<Measurement, void, void> {
  const threads = await startThreads(wanted);
  for (const [name, { flops, calls, prepare }] of Object.entries(KERNELS)) {
    const timing = await fastest(repeats, () =>
      withMemory(() => {
        const call = prepare();
        for (let count = 0; count < calls; count++) scope(() => void call());
      }),
    );
    const numbers = { entries: withMemory(() => [...prepare()().block.doubles]), warnings: [] };
    const seconds = timing / calls;
    yield { name, threads, seconds, gigaflops: flops / seconds / 1e9, fingerprint: fingerprint(numbers) };
  }
  for (const [name, job] of Object.entries(JOBS)) {
    let found = "";
    const seconds = await fastest(repeats, async () => {
      found = (await run(job, { threads })).fingerprint;
    });
    yield { name, threads, seconds, fingerprint: found };
  }
}
