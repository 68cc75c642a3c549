// The worker of `runInWorker`, and of the pages.

import { accept, pack } from "../../bindings/worker.ts";
import type { Progress } from "../model/result.ts";
import { run } from "../run/run.ts";
import type { PageListener, PageRunner, Service } from "./live/messages.ts";
import { type Ending, failureOf, type Listener, type Runner } from "./protocol.ts";

/** No display shows progress more often. */
const PROGRESS_MILLISECONDS = 16;

let service: Promise<Service> | undefined;

const runner: Runner & PageRunner = {
  async serve(name, argument) {
    try {
      service ??= import("./live/service.ts").then(({ serviceFor }) => serviceFor((news) => void client.update(news)));
      return { value: await (await service)[name](argument as never) };
    } catch (error) {
      return { failure: failureOf(error) };
    }
  },

  async run(job, options) {
    let reported = -Infinity;
    const onProgress = (progress: Progress): void => {
      if (progress.fraction < 1 && Date.now() - reported < PROGRESS_MILLISECONDS) return;
      reported = Date.now();
      void client.progress(progress);
    };
    try {
      const result = await run(job, { ...options, onProgress, onFrame: (frame) => void client.frame(pack(frame)) });
      return pack<Ending>({ result });
    } catch (error) {
      return pack<Ending>({ failure: failureOf(error) });
    }
  },
};

const client = accept<Listener & PageListener>(runner);
