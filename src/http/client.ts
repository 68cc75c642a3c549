// Runs a job on a handler, call after call.

import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import type { Result } from "../model/result.ts";
import { type JobOptions, type RunOptions, withOptions } from "../run/options.ts";
import { CHECKPOINT_TYPE, type Ending, type Line, type Problem } from "./protocol.ts";

export interface RemoteOptions extends JobOptions, Pick<RunOptions, "signal" | "onFrame" | "onProgress"> {
  /** The handler's `token`. */
  token?: string;
  /** In place of the host's own. A handler itself will do. */
  fetch?: (request: Request) => Promise<Response>;
}

/** The milliseconds before each further try of a call. A call can be repeated, since the server remembers nothing. */
const WAITS = [250, 1000, 4000, 16_000];
const PASSING_STATUSES = [408, 429, 502, 503, 504];

/** The call failed on its way, and not because of the job. */
class Lost extends Error {}

async function orLost<Value>(step: Promise<Value>): Promise<Value> {
  try {
    return await step;
  } catch (cause) {
    throw new Lost((cause as Error).message, { cause });
  }
}

async function* linesOf(response: Response): AsyncGenerator<Line> {
  const reader = response.body?.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  try {
    for (
      let next = reader && (await orLost(reader.read()));
      reader && next?.value;
      next = await orLost(reader.read())
    ) {
      const [first, ...others] = decoder.decode(next.value, { stream: true }).split("\n");
      const lines = [rest + first, ...others];
      rest = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

async function problemIn(response: Response): Promise<Problem> {
  const { status, statusText } = response;
  const answer = (await response.json().catch(() => undefined)) as { error?: Problem } | undefined;
  return { status, message: answer?.error?.message ?? `The server answered ${status} ${statusText}`.trim() };
}

async function call(request: Request, options: RemoteOptions): Promise<Ending> {
  const { fetch: send = fetch, onFrame, onProgress } = options;
  const response = await orLost(send(request));
  if (!response.ok) {
    const error = await problemIn(response);
    if (PASSING_STATUSES.includes(error.status)) throw new Lost(error.message);
    return { error };
  }
  if (!response.headers.get("content-type")?.includes("ndjson"))
    throw new Error("This address does not answer as a handler of psitree does.");
  let ending: Ending | undefined;
  // To the very end, or the connection could not serve the next call.
  for await (const line of linesOf(response)) {
    options.signal?.throwIfAborted();
    if ("progress" in line) await onProgress?.(line.progress);
    else if ("frame" in line) onFrame?.(line.frame);
    else if ("result" in line || "checkpoint" in line || "error" in line) ending = line;
  }
  if (ending) return ending;
  throw new Lost("The answer broke off.");
}

function wait(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener("abort", end);
  });
}

/** `run`, on the handler at `url`. A refusal rejects with an error that has its HTTP `status`. */
export async function runRemote(url: string | URL, job: Job, options: RemoteOptions = {}): Promise<Result> {
  const { token, signal, onFrame } = options;
  const target = new URL(url, globalThis.location?.href);
  if (onFrame) target.searchParams.set("frames", "");
  let [type, body] = ["application/json", JSON.stringify(withOptions(job, options))];
  // A repeated call sends frames again.
  const frames = { handedOn: 0, atCheckpoint: 0, received: 0 };
  const onNewFrame: RunOptions["onFrame"] = (frame) => {
    if (frames.received++ < frames.handedOn) return;
    frames.handedOn++;
    onFrame?.(frame);
  };
  for (let failures = 0; ; ) {
    signal?.throwIfAborted();
    frames.received = frames.atCheckpoint;
    const headers = { "Content-Type": type, ...(token !== undefined && { Authorization: `Bearer ${token}` }) };
    let ending: Ending;
    try {
      ending = await call(new Request(target, { method: "POST", headers, body, signal }), {
        ...options,
        onFrame: onNewFrame,
      });
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof Lost)) throw error;
      if (failures === WAITS.length)
        throw new Error(`${target.origin} gave no answer in ${failures + 1} tries: ${error.message}`, { cause: error });
      await wait(WAITS[failures++], signal);
      continue;
    }
    if ("result" in ending) return ending.result;
    if ("error" in ending) {
      const { status, message } = ending.error;
      throw Object.assign(status === 400 ? new InputError(message) : new Error(message), { status });
    }
    [type, body, failures, frames.atCheckpoint] = [CHECKPOINT_TYPE, ending.checkpoint, 0, frames.received];
  }
}
