// A thread of the `Pool`.

import { type MessagePort, parentPort } from "node:worker_threads";
import { runTask } from "../run/scan/task.ts";
import type { Order, Reply } from "./pool.ts";

const port = parentPort as MessagePort;
const reply = (message: Reply): void => port.postMessage(message);
const stop = new AbortController();

port.on("message", (order: Order | "stop") => {
  if (order === "stop") return stop.abort();
  const { source, task, checkpoint, threads, checkpointEvery } = order;
  const onCheckpoint = (bytes: Uint8Array): void => reply({ checkpoint: bytes });
  runTask(source, task, { threads, checkpointEvery, signal: stop.signal, onCheckpoint }, checkpoint).then(
    (outcome) => reply({ outcome: JSON.stringify(outcome) }),
    () => reply({}),
  );
});
