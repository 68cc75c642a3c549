// psitree scan

import { availableParallelism } from "node:os";
import { parse } from "node:path";
import process from "node:process";
import type { Design } from "../../formats/scan/design.ts";
import { InputError, suggestion } from "../../model/errors.ts";
import { hasFailed, Pool } from "../../queue/pool.ts";
import type { Connection } from "../../queue/redis.ts";
import { combined, sampled, varied } from "../../run/scan/points.ts";
import { planScan, type Scan, scanId, tasksOf } from "../../run/scan/scan.ts";
import type { Source, Task } from "../../run/scan/task.ts";
import { toBase64 } from "../../tensor/base64.ts";
import type { JobFlags } from "../flags.ts";
import { Interrupted, Interrupts } from "../interrupt.ts";
import { loadJob, optionsOf, readBytes } from "../load.ts";
import { showProgress } from "../progress.ts";
import { counted, say, tell, warn } from "../terminal.ts";
import type { Pairs, Shard } from "./flags.ts";
import { report } from "./report.ts";
import { Store } from "./store.ts";

interface ScanFlags extends JobFlags {
  vary?: Pairs;
  table?: string;
  sample?: Pairs;
  samples?: number;
  sampleSeed?: number;
  shard?: Shard;
  queue?: string | true;
  threads?: number;
  checkpointEvery?: number;
  out?: string;
  overwrite?: boolean;
  json?: boolean;
}

async function designOf(flags: ScanFlags, known: string[]): Promise<Design> {
  const { vary = [], table, sample = [], samples, sampleSeed = 0, set = {} } = flags;
  if (sample.length > 0 !== (samples !== undefined)) throw new InputError("--sample and --samples need each other.");
  const designs = vary.map(([name, values]) => varied(name, values));
  if (table !== undefined) {
    const { readParameterTable } = await import("../../formats/scan/parameter-table.ts");
    designs.unshift(readParameterTable(readBytes(table), table, known));
  }
  if (samples !== undefined) designs.push(sampled(sample, samples, sampleSeed));
  const design = combined(designs);
  for (const { name } of design.variables.filter(({ role }) => role !== "label")) {
    if (!known.includes(name))
      throw new InputError(`The job has no parameter "${name}" to vary.${suggestion(name, known)}`);
    if (Object.hasOwn(set, name)) throw new InputError(`"${name}" is both set and varied.`);
  }
  return design;
}

async function scanOf(file: string, flags: ScanFlags): Promise<Scan> {
  const read: [string, string][] = [];
  const job = await loadJob(file, flags.set, (path, bytes) => read.push([path, toBase64(bytes)]));
  const [[name, content], ...files] = read;
  const options = { ...(await optionsOf(flags, job)), set: flags.set };
  const source: Source = JSON.parse(JSON.stringify({ name, content, files: Object.fromEntries(files), options }));
  return planScan(source, await designOf(flags, Object.keys(job.parameters ?? {})));
}

interface Batch {
  scan: Scan;
  store: Store;
  tasks: Map<string, Task>;
  signal: AbortSignal;
  onOutcome(key: string, outcome: string): void;
}

/** A task to a core. Fewer tasks than cores share them. */
async function runHere({ scan: { source }, store, tasks, signal, onOutcome }: Batch, flags: ScanFlags): Promise<void> {
  const { threads: cores = availableParallelism(), checkpointEvery } = flags;
  const lanes = Math.min(cores, tasks.size);
  const trouble = new AbortController();
  const pool = new Pool(AbortSignal.any([signal, trouble.signal]));
  const waiting = tasks.entries();
  const lane = async (): Promise<void> => {
    for (const [key, task] of waiting) {
      const order = {
        source,
        task,
        checkpoint: store.checkpoint(key),
        threads: Math.floor(cores / lanes),
        checkpointEvery,
      };
      const save = (bytes: Uint8Array): void => {
        try {
          store.saveCheckpoint(key, bytes);
        } catch (error) {
          warn([(error as Error).message]);
        }
      };
      onOutcome(key, await pool.run(order, save));
    }
  };
  await Promise.all(Array.from({ length: lanes }, () => lane().catch((error) => trouble.abort(error))));
  pool.close();
  trouble.signal.throwIfAborted();
}

async function runQueued(
  { scan, tasks, signal, onOutcome }: Batch,
  flags: ScanFlags,
  connection: Connection,
): Promise<void> {
  const { submit } = await import("../../queue/submit.ts");
  await submit(connection, {
    scan: scanId(scan) + (flags.shard ? `-${flags.shard.index}-${flags.shard.count}` : ""),
    posted: { release: scan.release, source: scan.source, checkpointEvery: flags.checkpointEvery },
    tasks,
    signal,
    onOutcome,
    onNoWorkers: () => tell(`No worker is connected. Start some with: psitree worker --queue ${connection.address}`),
  });
}

/** Gives the numbers of the tasks that are its own, and of those that have failed now. */
async function runTasks(scan: Scan, store: Store, flags: ScanFlags, connection?: Connection): Promise<number[]> {
  const { index, count } = flags.shard ?? { index: 0, count: 1 };
  const own = [...new Map(tasksOf(scan).flatMap((tasks) => [...tasks]))].filter(
    (_, at) => at % count === index % count,
  );
  const isDone = (key: string): boolean => !("failure" in (store.outcome(key) ?? { failure: true }));
  const tasks = new Map(own.filter(([key]) => !isDone(key)));
  if (tasks.size < own.length) tell(`${own.length - tasks.size} of ${counted(own.length, "task")} done before.`);
  const begun = connection ? 0 : [...tasks.keys()].filter((key) => store.hasCheckpoint(key)).length;
  if (begun > 0) tell(`${counted(begun, "task")} will go on from a checkpoint.`);
  const [progress, interrupts] = [await showProgress(), new Interrupts().listen()];
  let [done, failed] = [0, 0];
  const onOutcome = (key: string, outcome: string): void => {
    store.saveOutcome(key, outcome);
    if (hasFailed(outcome)) failed++;
    progress.update({ pass: 0, fraction: ++done / tasks.size });
  };
  const batch = { scan, store, tasks, signal: interrupts.signal, onOutcome };
  try {
    await (connection ? runQueued(batch, flags, connection) : runHere(batch, flags));
  } catch (error) {
    if (error instanceof Interrupted)
      error.message += `${connection ? " The workers go on." : ""} Give the same command again to finish the scan.`;
    throw error;
  } finally {
    interrupts.release();
    progress.stop();
  }
  return [own.length, failed];
}

export async function scanCommand(file: string, flags: ScanFlags): Promise<void> {
  const { shard, queue, table, json = false } = flags;
  const scan = await scanOf(file, flags);
  const store = new Store(flags.out ?? `${parse(file).name}-scan`);
  const url = queue === true ? (process.env.PSITREE_QUEUE ?? "") : queue;
  const connection = url === undefined ? undefined : await (await import("../../queue/submit.ts")).connectForScan(url);
  let counts: number[];
  try {
    store.open(scan, Boolean(flags.overwrite), table === undefined ? [file] : [file, table]);
    counts = await runTasks(scan, store, flags, connection);
  } finally {
    connection?.redis.disconnect();
  }
  if (!shard) return report(scan, [store], store.folder, json);
  const [tasks, failed] = counts;
  if (json) process.stdout.write(`${JSON.stringify({ version: 1, shard, tasks, failed })}\n`);
  else
    say(
      `This shard's ${counted(tasks, "task")} are in ${store.folder}. When all shards are done, run: psitree merge ${store.folder}`,
    );
  if (failed > 0) throw new Error(`${counted(failed, "task")} failed. psitree merge says why.`);
}
