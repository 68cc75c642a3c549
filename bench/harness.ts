// What the benchmark suites share: timing, whole processes, ratios and tables.

import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The built command. `npm run bench` builds it first. */
export const PSITREE = [process.execPath, join(ROOT, "dist/cli.js")];

export interface Table {
  title: string;
  /** Each key is a column. Numbers are shown to three digits, and whole numbers in full. */
  rows: Record<string, string | number | undefined>[];
  /** The method, or what was left out and why. */
  notes?: string[];
}

export interface SuiteOptions {
  /** Small cases and one repeat: enough to see that the suite works. */
  quick: boolean;
}

/** The default export of each file of `bench/suites`. A generator's tables are printed as they come. */
export type Suite = (options: SuiteOptions) => Promise<Table[]> | AsyncIterable<Table>;

export interface Timed<Value> {
  seconds: number;
  value: Value;
}

/** The fastest of some runs, as the one that was least disturbed. */
export async function time<Value>(work: () => Value | Promise<Value>, repeats = 1): Promise<Timed<Value>> {
  let best: Timed<Value> | undefined;
  do {
    const start = performance.now();
    const value = await work();
    const seconds = (performance.now() - start) / 1000;
    if (!best || seconds < best.seconds) best = { seconds, value };
  } while (--repeats > 0);
  return best;
}

export interface ProcessOptions {
  /** Added to this process's own. */
  env?: Record<string, string>;
  cwd?: string;
  input?: string;
  repeats?: number;
  /** The exit statuses that are no failure. */
  statuses?: number[];
}

export interface ProcessRun {
  /** From start to exit. */
  seconds: number;
  /** The peak resident memory. Undefined without GNU time. */
  megabytes: number | undefined;
  stdout: string;
  stderr: string;
}

/** Whether a command runs and succeeds, as in `works(["python3", "-c", "import scipy"])`. */
export function works([program, ...args]: string[]): boolean {
  return spawnSync(program, args, { stdio: "ignore" }).status === 0;
}

async function runOnce(command: string[], { env, cwd = ROOT, input, statuses = [0] }: ProcessOptions) {
  const folder = mkdtempSync(join(tmpdir(), "psitree-bench-"));
  const report = join(folder, "memory");
  const meter = ["/usr/bin/time", "--quiet", "--format=%M", `--output=${report}`];
  const metered = works([...meter, "true"]);
  const [program, ...args] = metered ? [...meter, ...command] : command;
  try {
    const start = performance.now();
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
    const text = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (chunk) => {
        text[stream] += chunk;
      });
    }
    child.stdin.on("error", () => {}).end(input);
    const status = await new Promise<number | null>((resolve, reject) =>
      child.on("close", resolve).on("error", reject),
    );
    const seconds = (performance.now() - start) / 1000;
    if (!statuses.includes(status ?? -1)) throw new Error(`${command.join(" ")} ended with ${status}:\n${text.stderr}`);
    return { seconds, megabytes: metered ? Number(readFileSync(report, "utf8")) * 1024e-6 : undefined, ...text };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs a program, without a shell, and gives its fastest run. It rejects if the program fails. */
export async function measureProcess(command: string[], options: ProcessOptions = {}): Promise<ProcessRun> {
  let best: ProcessRun = await runOnce(command, options);
  for (let repeat = 1; repeat < (options.repeats ?? 1); repeat++) {
    const run = await runOnce(command, options);
    if (run.seconds < best.seconds) best = run;
  }
  return best;
}

export function ratio(value: number | undefined, reference: number | undefined): string | undefined {
  return value === undefined || reference === undefined ? undefined : `${(value / reference).toFixed(2)}×`;
}

function cell(value: string | number | undefined): string {
  if (typeof value !== "number") return value ?? "–";
  if (Number.isInteger(value)) return String(value);
  if (Math.abs(value) < 1e-3) return value.toExponential(1);
  return Math.abs(value) < 999.5 ? value.toPrecision(3) : value.toFixed(0);
}

export function markdown({ title, rows, notes = [] }: Table): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const cells = [columns, ...rows.map((row) => columns.map((column) => cell(row[column])))];
  const widths = columns.map((_, index) => Math.max(3, ...cells.map((row) => row[index].length)));
  cells.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  const lines = cells.map((row) => `| ${row.map((text, index) => text.padEnd(widths[index])).join(" | ")} |`);
  return `${[`### ${title}`, ...(rows.length > 0 ? [lines.join("\n")] : []), ...notes].join("\n\n")}\n`;
}
