// Takes tasks from the queue. They run on other threads, so that this one is free to renew its leases.

import { Buffer } from "node:buffer";
import { once } from "node:events";
import type { Job } from "bullmq";
import pkg from "../../package.json" with { type: "json" };
import { Pool, printOutcome } from "./pool.ts";
import { connect, KEYS, LIFETIME, type Posted, QUEUE, type Ticket } from "./redis.ts";

/** A task that has lost more workers than this is probably what kills them. */
const MOST_LOST_WORKERS = 5;
const RETRY_MILLISECONDS = 1000;
const CLOSE_MILLISECONDS = 10_000;

interface Work {
  /** The tasks to run at once. */
  threads: number;
  /** The seconds of silence after which its tasks go to others. */
  lease: number;
  /** It ends once it has had nothing to do for this many seconds. */
  idle?: number;
  /** Makes it save its tasks, give them back, and end. */
  signal: AbortSignal;
  log(message: string): void;
}

const failed = (message: string): string => printOutcome({ failure: { message, isBadInput: false } });

/** Gives the number of tasks that it has finished. */
export async function work(url: string, { threads, lease, idle, signal, log }: Work): Promise<number> {
  const { redis, bullmq, address } = await connect(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MILLISECONDS,
  });
  const bored = new AbortController();
  const ending = AbortSignal.any([signal, bored.signal]);
  const pool = new Pool(ending);
  let known: { scan: string; posted: Posted } | undefined;
  let [finished, running, lastTrouble] = [0, 0, ""];
  const timer = idle === undefined ? undefined : setTimeout(() => running === 0 && bored.abort(), 1000 * idle);
  const trouble = ({ message, code }: NodeJS.ErrnoException): void => {
    if ((message || code) !== lastTrouble && !ending.aborted) log(`Redis at ${address}: ${message || code}`);
    lastTrouble = message || (code ?? "");
  };
  const report = async (ticket: Ticket, outcome: string): Promise<void> => {
    const stream = KEYS.outcomes(ticket.scan);
    const batch = redis.multi().xadd(stream, "*", ticket.key, outcome).expire(stream, LIFETIME);
    const replies = await batch.del(KEYS.checkpoint(ticket)).expire(KEYS.source(ticket.scan), LIFETIME).exec();
    const refusal = replies?.find(([error]) => error)?.[0];
    if (refusal) throw refusal;
    // A task that was done twice may end after its scan.
    if (replies?.at(-1)?.[1] === 0) await redis.del(stream);
  };
  const outcomeOf = async (ticket: Ticket): Promise<string | undefined> => {
    const { scan, key, task } = ticket;
    const remembered = known?.scan === scan ? known.posted : undefined;
    const [posted, stored] = await Promise.all([
      remembered ?? redis.get(KEYS.source(scan)).then((text): Posted | null => JSON.parse(text ?? "null")),
      redis.getBuffer(KEYS.checkpoint(ticket)),
    ]);
    // The scan is over, or its command will post the task again.
    if (!posted) return undefined;
    known = { scan, posted };
    const { release, source, checkpointEvery } = posted;
    if (release !== pkg.version) return failed(`A worker has psitree ${pkg.version}, and this scan ${release}.`);
    if (stored) log(`Task ${key} goes on from its checkpoint.`);
    const save = (bytes: Uint8Array): void =>
      void redis.set(KEYS.checkpoint(ticket), Buffer.from(bytes), "EX", LIFETIME).catch(trouble);
    return pool.run({ source, task, checkpoint: stored ?? undefined, threads: 1, checkpointEvery }, save);
  };
  const take = async (job: Job<Ticket>, token?: string): Promise<void> => {
    running++;
    try {
      const outcome = await outcomeOf(job.data);
      if (outcome === undefined) return;
      await report(job.data, outcome);
      finished++;
    } catch (error) {
      if (error !== ending.reason) throw error;
      await job.moveToWait(token);
      throw new bullmq.WaitingError();
    } finally {
      running--;
      timer?.refresh();
    }
  };
  const worker = new bullmq.Worker<Ticket>(QUEUE, take, {
    connection: redis,
    concurrency: threads,
    lockDuration: Math.ceil(1000 * lease),
    stalledInterval: Math.ceil(500 * lease),
    maxStalledCount: MOST_LOST_WORKERS,
  });
  worker.on("error", trouble);
  worker.on(
    "failed",
    (job, error) => job && void report(job.data, failed(`The queue gave up: ${error.message}`)).catch(trouble),
  );
  log(`Waiting for tasks from ${address}, ${threads} at a time.`);
  if (!ending.aborted) await once(ending, "abort");
  clearTimeout(timer);
  // Without Redis, nothing can be given back, and the leases will run out by themselves.
  const giveUp = redis.status === "ready" ? CLOSE_MILLISECONDS : 0;
  await Promise.race([worker.close(), once(AbortSignal.timeout(giveUp), "abort")]);
  pool.close();
  redis.disconnect();
  return finished;
}
