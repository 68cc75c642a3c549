import { expect, test } from "vitest";
import { JOB_CASES } from "../../src/run/verify/jobs.ts";
import { expectSameBitsAfterResume } from "./same-bits.ts";

test.each(Object.keys(JOB_CASES))("%s has the same bits after being cancelled and resumed", async (name) => {
  const { pauses, last } = await expectSameBitsAfterResume(JOB_CASES[name]);
  expect(last).toBeLessThanOrEqual(pauses);
});
