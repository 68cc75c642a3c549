// The playground's work: checking the job as it is typed, and running it.

import type { JobOptions } from "../../run/options.ts";
import { Engine, wasCancelled } from "../live/engine.ts";
import { LiveRun } from "../live/live-run.ts";
import type { Input, Verdict } from "../live/messages.ts";
import type { Draft } from "./link.ts";
import type { Shelf } from "./shelf.ts";

/** Building a model can be long too, and nobody has asked for that yet. */
const CHECK_MILLISECONDS = 8000;

export function inputOf({ files, settings: { method, tolerance, until, levels } }: Draft): Input {
  const options: JobOptions = { method, tolerance, until, levels: levels === undefined ? undefined : Number(levels) };
  return { files, options };
}

const nameOf = (method: string, { tolerance }: JobOptions): string => (tolerance ? `${method}, ${tolerance}` : method);

export class Runs {
  /** The run under way. */
  live: LiveRun | undefined;
  readonly #runner = new Engine();
  readonly #checker = new Engine();
  #deadline: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly shelf: Shelf,
    readonly onProgress: () => void,
  ) {
    this.#runner.warm();
  }

  /** Undefined if the model is too large to look at in passing. It rejects as cancelled when another check begins. */
  check(input: Input): Promise<Verdict | undefined> {
    clearTimeout(this.#deadline);
    return new Promise((resolve, reject) => {
      const deadline = setTimeout(() => {
        resolve(undefined);
        this.#checker.end();
      }, CHECK_MILLISECONDS);
      this.#deadline = deadline;
      this.#checker
        .check(input)
        .then(resolve, reject)
        .finally(() => clearTimeout(deadline));
    });
  }

  /** Returns whether it came to its end. Without `filmed`, its time is that of the method alone. */
  async run(input: Input, filmed = true): Promise<boolean> {
    const { shelf } = this;
    this.#runner.cancel();
    const live = new LiveRun();
    this.live = live;
    const item = shelf.add(nameOf(input.options.method ?? "this run", input.options), input, live);
    shelf.board.movie.clock.position = 0;
    this.onProgress();
    try {
      const outcome = await this.#runner.run({ input, modes: filmed ? shelf.board.movie.modes : [] }, (update) => {
        if (live.update(update)) shelf.draw();
        this.onProgress();
      });
      live.finish(outcome);
      shelf.rename(item, nameOf(outcome.result.method, input.options));
      return true;
    } catch (error) {
      live.stop();
      if (wasCancelled(error) && live.begun) shelf.rename(item, `${input.options.method ?? "run"}, cancelled`);
      else shelf.remove(item);
      if (wasCancelled(error)) return false;
      throw error;
    } finally {
      if (this.live === live) this.live = undefined;
      this.onProgress();
    }
  }

  cancel(): void {
    this.#runner.end();
  }
}
