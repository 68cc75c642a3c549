import { expect } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import { resume, run } from "../../src/index.ts";

function expectOrderly(progress) {
  expect(progress.length).toBeGreaterThan(1);
  const isOrderly = ({ pass, fraction }, index) =>
    fraction >= 0 && fraction <= 1 && Number.isInteger(pass) && pass >= (progress[index - 1]?.pass ?? 0);
  expect(progress.filter((entry, index) => !isOrderly(entry, index))).toEqual([]);
}

/**
 * Cancels a job at several of its pauses in turn, each time going on from the checkpoint, and expects the whole result
 * of an unbroken run. Returns the numbers of pauses of the unbroken run, and of a run from the last checkpoint.
 */
export async function expectSameBitsAfterResume(job, options = {}, breaks = 4) {
  const progress = [];
  const whole = await run(job, { threads: 1, ...options, onProgress: (entry) => progress.push(entry) });
  expectOrderly(progress);
  const used = memoryUse().used;
  const stride = Math.max(1, Math.floor(progress.length / (breaks + 1)));
  const common = { threads: 1, functions: options.functions };
  let [checkpoint, before]: Uint8Array[] = [];
  let cancelled = 0;
  for (let result: unknown; !result; ) {
    const stop = new AbortController();
    let count = 0;
    const passing = {
      ...common,
      signal: stop.signal,
      checkpointEvery: 0,
      onProgress() {
        // The first break may fall where no checkpoint can be made.
        if (++count >= stride && cancelled === 0) stop.abort();
      },
      onCheckpoint(bytes) {
        [checkpoint, before] = [bytes, checkpoint];
        if (count >= stride && cancelled < breaks) stop.abort();
      },
    };
    try {
      result = await (checkpoint ? resume(checkpoint, passing) : run(job, { ...options, ...passing }));
      expect(result).toEqual(whole);
    } catch (error) {
      if (error !== stop.signal.reason) throw error;
      cancelled++;
    }
    expect(memoryUse().used).toBe(used);
  }
  expect(cancelled).toBeGreaterThan(0);
  let last = 0;
  expect(await resume(before, { ...common, onProgress: () => last++ })).toEqual(whole);
  return { pauses: progress.length, last };
}
