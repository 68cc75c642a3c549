import { expect } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import { resume, run } from "../../src/index.ts";

/**
 * Cancels a job at several of its pauses in turn, each time going on from the checkpoint, and expects the whole result
 * of an unbroken run. Returns the numbers of pauses of the unbroken run, and of the last part.
 */
export async function expectSameBitsAfterResume(job, options = {}, breaks = 4) {
  let pauses = 0;
  const whole = await run(job, { threads: 1, ...options, onProgress: () => pauses++ });
  const used = memoryUse().used;
  const stride = Math.max(1, Math.floor(pauses / (breaks + 1)));
  let checkpoint: Uint8Array | undefined;
  for (let part = 0; ; part++) {
    const stop = new AbortController();
    let [count, fresh] = [0, false];
    const passing = {
      threads: 1,
      functions: options.functions,
      signal: stop.signal,
      checkpointEvery: 0,
      onProgress: () => count++,
      onCheckpoint(bytes) {
        checkpoint = bytes;
        fresh = count >= stride;
        if (fresh && part < breaks) stop.abort();
      },
    };
    try {
      const result = await (checkpoint ? resume(checkpoint, passing) : run(job, { ...options, ...passing }));
      expect(result).toEqual(whole);
      expect(memoryUse().used).toBe(used);
      return { pauses, last: count };
    } catch (error) {
      if (error !== stop.signal.reason) throw error;
    }
  }
}
