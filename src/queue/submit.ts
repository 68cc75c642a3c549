// Hands a scan's tasks to the queue, and collects their outcomes.

import type { Task } from "../run/scan/task.ts";
import { hasFailed } from "./pool.ts";
import { type Connection, connect, KEYS, LIFETIME, type Posted, QUEUE, type Ticket } from "./redis.ts";

const BATCH = 500;
const LOOK_MILLISECONDS = 1000;
const PATIENCE_MILLISECONDS = 60_000;

interface Submission {
  scan: string;
  posted: Posted;
  tasks: ReadonlyMap<string, Task>;
  signal: AbortSignal;
  onOutcome(key: string, outcome: string): void;
  /** Called once, if the tasks wait and no worker is connected. */
  onNoWorkers(): void;
}

export const connectForScan = (url: string): Promise<Connection> =>
  connect(url, { commandTimeout: PATIENCE_MILLISECONDS });

/** Tasks stay in the queue if this is interrupted, and the next call finds what has been done meanwhile. */
export async function submit({ redis, bullmq, address }: Connection, submission: Submission): Promise<void> {
  const { scan, posted, signal, onOutcome, onNoWorkers } = submission;
  const open = new Map(submission.tasks);
  const queue = new bullmq.Queue<Ticket>(QUEUE, { connection: redis });
  queue.on("error", () => undefined);
  let last = "0";
  /** Gives the number of entries that it has read. */
  const collect = async (isWaiting: boolean): Promise<number> => {
    const stream = ["STREAMS", KEYS.outcomes(scan), last] as const;
    const read = await (isWaiting
      ? redis.xread("COUNT", BATCH, "BLOCK", LOOK_MILLISECONDS, ...stream)
      : redis.xread("COUNT", BATCH, ...stream));
    const entries = read?.[0][1] ?? [];
    for (const [id, [key, outcome]] of entries) {
      last = id;
      // What failed for an earlier call is tried again.
      if ((isWaiting || !hasFailed(outcome)) && open.delete(key)) onOutcome(key, outcome);
    }
    return entries.length;
  };
  const post = async (): Promise<void> => {
    await redis.set(KEYS.source(scan), JSON.stringify(posted), "EX", LIFETIME);
    const jobs = [...open].map(([key, task]) => ({
      name: "task",
      data: { scan, key, task },
      // A task that is in the queue already is not added twice.
      opts: { jobId: `${scan}-${key}`, removeOnComplete: true, removeOnFail: true },
    }));
    for (let first = 0; first < jobs.length; first += BATCH) await queue.addBulk(jobs.slice(first, first + BATCH));
  };
  try {
    while ((await collect(false)) > 0) signal.throwIfAborted();
    await post();
    for (let [wasEmpty, hasTold] = [false, false]; open.size > 0; signal.throwIfAborted()) {
      if ((await collect(true)) > 0) {
        wasEmpty = false;
        continue;
      }
      const isEmpty = (await queue.getJobCountByTypes("waiting", "active")) === 0;
      // Redis has lost them, or another call has cleared this scan away.
      if (isEmpty && wasEmpty) await post();
      wasEmpty = isEmpty;
      if (!hasTold && (await queue.getWorkersCount()) === 0) {
        hasTold = true;
        onNoWorkers();
      }
    }
    await redis.del(KEYS.source(scan), KEYS.outcomes(scan));
  } catch (error) {
    if (redis.status === "ready") throw error;
    throw new Error(`The connection to Redis at ${address} was lost. Give the command again to go on.`, {
      cause: error,
    });
  } finally {
    await queue.close().catch(() => undefined);
  }
}
