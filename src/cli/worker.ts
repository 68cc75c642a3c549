// psitree worker

import { availableParallelism } from "node:os";
import process from "node:process";
import { InputError } from "../model/errors.ts";
import { work } from "../queue/work.ts";
import { Interrupts } from "./interrupt.ts";
import { counted, tell } from "./terminal.ts";

interface WorkerFlags {
  queue?: string;
  threads?: number;
  lease: number;
  idle?: number;
}

export async function workerCommand(flags: WorkerFlags): Promise<void> {
  const { queue = process.env.PSITREE_QUEUE, threads = availableParallelism(), lease, idle } = flags;
  if (!queue) throw new InputError("Name the queue with --queue redis://HOST:6379, or in PSITREE_QUEUE.");
  const { signal } = new Interrupts().listen();
  const finished = await work(queue, { threads, lease, idle, signal, log: tell });
  tell(`This worker has finished ${counted(finished, "task")}.`);
  // A connection that is still trying to reach Redis would keep the process alive.
  process.exit();
}
