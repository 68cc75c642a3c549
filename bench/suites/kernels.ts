// The GEMM against the multiply-add peak of WebAssembly and against OpenBLAS, and the FFT against FFTW, on one thread.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { fourier, fourierTable } from "../../bindings/dvr.ts";
import { kernels, useThreads } from "../../bindings/instance.ts";
import { scope, withMemory } from "../../bindings/memory.ts";
import { type Planes, Tensor } from "../../bindings/tensor.ts";
import { measureProcess, ROOT, ratio, type SuiteOptions, type Table, works } from "../harness.ts";

const SIDES = [16, 24, 32, 48, 64, 96, 128, 192, 256];
/** Length and number of lines. */
const TRANSFORMS = [
  [64, 64],
  [256, 64],
  [360, 64],
  [1024, 16],
  [1021, 16],
  [4096, 1],
  [65536, 1],
];
/** Milliseconds: short enough that many timings are not interrupted, even on a busy host. */
const TIMING = 0.3;
const PEAK_ROUNDS = 50_000;

/** The seconds of one call of each piece of work: the best of many short timings, taken in turns. */
function interleaved(pieces: readonly (() => unknown)[], timings: number): number[] {
  const best = pieces.map(() => Infinity);
  for (let timing = 0; timing < timings; timing++) {
    pieces.forEach((work, index) => {
      const calls = 1 + Math.floor(TIMING / (best[index] + 1e-5));
      const start = performance.now();
      for (let call = 0; call < calls; call++) work();
      best[index] = Math.min(best[index], (performance.now() - start) / calls);
    });
  }
  return best.map((milliseconds) => milliseconds / 1000);
}

async function compilePeak(): Promise<() => number> {
  const source = readFileSync(join(ROOT, "bench/kernels/peak.ts"), "utf8");
  const { error, binary } = await asc.compileString(source, { optimizeLevel: 3, runtime: "stub", enable: ["simd"] });
  if (error || !binary) throw error;
  const { exports } = (await WebAssembly.instantiate(binary, {})).instance;
  return () => (exports.multiplyAndAdd as (...values: number[]) => number)(PEAK_ROUNDS, 1);
}

/** Seconds for each case of bench/native/kernels.c, or none if it cannot be built. */
async function native(flags: string[], cases: string[], timings: number): Promise<(number | undefined)[]> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-kernels-"));
  const [source, program] = [join(ROOT, "bench/native/kernels.c"), join(folder, "kernels")];
  try {
    if (!works(["cc", "-O2", `-DTIMINGS=${timings}`, source, "-o", program, ...flags])) return [];
    const input = `${cases.join("\n")}\n`;
    const { stdout } = await measureProcess([program], { input, env: { OPENBLAS_NUM_THREADS: "1" } });
    return stdout.trim().split("\n").map(Number);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The kernel itself, as other kernels call it: into a given result. */
function product(n: number, planes: Planes): () => void {
  const [a, b, c] = [1, 2, 3].map((key) => Tensor.random([n, n], planes, key).pointer);
  const { multiply } = kernels<{ multiply(...values: number[]): void }>();
  return () => multiply(a, planes, 0, b, planes, 0, c, n, n, n);
}

async function products(timings: number): Promise<Table> {
  const peakLoop = await compilePeak();
  const cases = ([1, 2] as const).flatMap((planes) => SIDES.map((n) => ({ n, planes })));
  const [peakSeconds, ...seconds] = withMemory(() =>
    interleaved([peakLoop, ...cases.map(({ n, planes }) => product(n, planes))], timings),
  );
  const names = cases.map(({ n, planes }) => `${planes === 1 ? "dgemm" : "zgemm"} ${n}`);
  const blas = await native(["-DOPENBLAS", "-lopenblas"], names, timings);
  const peak = (28e-9 * PEAK_ROUNDS) / peakSeconds;
  const rows = cases.map(({ n, planes }, index) => {
    const work = (planes === 1 ? 2e-9 : 8e-9) * n * n * n;
    const rival = blas[index];
    return {
      product: planes === 1 ? "real" : "complex",
      n,
      "GFLOP/s": work / seconds[index],
      "of the peak": `${((100 * work) / seconds[index] / peak).toFixed(0)} %`,
      "OpenBLAS GFLOP/s": rival && work / rival,
      "time vs OpenBLAS": ratio(seconds[index], rival),
    };
  });
  const notes = [
    `The peak is ${peak.toFixed(1)} GFLOP/s: independent f64x2 multiplications and additions on registers, without loads. ` +
      `Each figure is the best of ${timings} short timings, taken in turns with the peak's.`,
    "A complex product counts as 8 n^3 operations, as in BLAS. It is done by three real products, which are 6 n^3, so the " +
      "arithmetic units are busy for three quarters of the share shown.",
    blas.length > 0
      ? "OpenBLAS may use wider vectors and fused multiply-adds, which reproducible WebAssembly lacks."
      : "OpenBLAS was left out: it needs cc and libopenblas-dev.",
  ];
  return { title: "Matrix products of n x n doubles, one thread", rows, notes };
}

async function transforms(timings: number): Promise<Table> {
  const seconds = withMemory(() => {
    const pieces = TRANSFORMS.map(([n, lines]) => {
      const [tensor, table] = [Tensor.random([lines, n], 2, n), fourierTable(n)];
      return () => scope(() => fourier(tensor, 1, false, table).size);
    });
    return interleaved(pieces, timings);
  });
  const names = TRANSFORMS.map(([n, lines]) => `fft ${n} ${lines}`);
  const fftw = await native(["-DFFTW", "-lfftw3"], names, timings);
  const rows = TRANSFORMS.map(([n, lines], index) => {
    const work = 5e-9 * lines * n * Math.log2(n);
    const rival = fftw[index];
    return {
      n,
      lines,
      "GFLOP/s": work / seconds[index],
      "FFTW GFLOP/s": rival && work / rival,
      "time vs FFTW": ratio(seconds[index], rival),
    };
  });
  const notes = [
    "Complex, along the last leg, into a new array, counted as 5 n log2(n) operations a line. 1021 is prime.",
    fftw.length > 0 ? "FFTW plans with FFTW_MEASURE, untimed." : "FFTW was left out: it needs cc and libfftw3-dev.",
  ];
  return { title: "Fourier transforms, one thread", rows, notes };
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  useThreads(1);
  try {
    yield await products(quick ? 40 : 300);
    yield await transforms(quick ? 40 : 300);
  } finally {
    useThreads();
  }
}
