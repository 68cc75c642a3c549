// One call's share of a run.

import { printBytes } from "../formats/display.ts";
import type { Progress } from "../model/result.ts";
import { Keeper, type Keeping, Suspended } from "../run/checkpoint/keeper.ts";
import type { RunOptions } from "../run/options.ts";
import { resumed } from "../run/resume.ts";
import { finish, type Hooks, running } from "../run/run.ts";
import { Budget } from "./budget.ts";
import { type Ending, type Line, Refusal } from "./protocol.ts";
import type { Order } from "./request.ts";
import { seal } from "./seal.ts";
import type { Settings } from "./settings.ts";

/** After this work the run rests, whatever the clock says, so that lines are sent and other requests get their turn. */
const WORK_BETWEEN_RESTS = 5e8;
const PROGRESS_STEP = 0.01;

interface Listener {
  signal: AbortSignal;
  send(line: Line): void;
  /** Called at each pause, once the job has passed its trial. */
  admitted(): void;
}

export async function runSlice(order: Order, settings: Settings, secret: string, listener: Listener): Promise<Ending> {
  const { signal, send, admitted } = listener;
  const budget = new Budget(settings, order.spent);
  let [isOver, rested] = [false, 0];
  let told: Progress | undefined;
  let checkpoint = "";
  const options: RunOptions = {
    memory: settings.memory,
    threads: settings.threads,
    checkpointEvery: Infinity,
    onFrame: order.frames ? (frame) => send({ frame }) : undefined,
    async onProgress(progress) {
      signal.throwIfAborted();
      isOver = budget.paused(progress);
      if (!budget.onTrial) admitted();
      if (told?.pass !== progress.pass || progress.fraction - told.fraction >= PROGRESS_STEP) {
        told = progress;
        send({ progress });
      }
      if (budget.spent - rested < WORK_BETWEEN_RESTS) return;
      rested = budget.spent;
      await new Promise((resolve) => setTimeout(resolve));
    },
    onCheckpoint(bytes) {
      const [size, { checkpointLimit }] = [(4 * bytes.length) / 3 + 100, settings];
      if (size > checkpointLimit) {
        const sizes = `${printBytes(size)}, beyond the ${printBytes(checkpointLimit)} that are allowed`;
        throw new Refusal(422, `This job needs more than one call, and its checkpoint has ${sizes}.`);
      }
      checkpoint = seal(bytes, budget.spent, secret);
    },
  };
  const keeping: Keeping = { midwayOnly: true, suspends: () => isOver };
  const hooks: Hooks = { allowance: budget.allowance, review: (model, choice) => budget.review(model, choice) };
  try {
    const steps =
      "from" in order
        ? resumed(order.from, options, keeping, hooks)
        : running(order.job, options, { ...hooks, keeper: new Keeper(order.job, options, keeping) });
    return { result: await finish(steps) };
  } catch (error) {
    if (error instanceof Suspended) return { checkpoint };
    throw budget.explained(error);
  }
}
