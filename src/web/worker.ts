// The worker of `runInWorker`, and of the pages.

import { loadKernels } from "../../bindings/instance.ts";
import { accept, pack } from "../../bindings/worker.ts";
import type { Progress } from "../model/result.ts";
import { run } from "../run/run.ts";
import type { PageListener, PageRunner, Service } from "./live/messages.ts";
import { type Ending, failureOf, type Listener, type Runner } from "./protocol.ts";

/** No display shows progress more often. */
const PROGRESS_MILLISECONDS = 16;

let service: Promise<Service> | undefined;

/** What nearly every page needs is asked for at once, since each file in turn would cost a round trip. */
async function loadService(): Promise<Service> {
  void Promise.allSettled([
    loadKernels(),
    import("../formats/job-text.ts"),
    import("../methods/grid/method.ts"),
    import("../run/watch.ts"),
  ]);
  return (await import("./live/service.ts")).serviceFor((update) => void client.update(update));
}

const runner: Runner & PageRunner = {
  async serve(name, argument) {
    try {
      service ??= loadService();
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
