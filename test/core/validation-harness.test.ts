import { expect, test } from "vitest";
import { judge } from "../../validation/harness/check.ts";
import { report } from "../../validation/harness/report.ts";

const check = (value, reference, more = {}) => ({ name: "x", value, reference, tolerance: 0.1, source: "s", ...more });

test("a comparison is met only within its tolerance", () => {
  expect(judge(check(1.05, 1)).met).toBe(true);
  expect(judge(check(0.85, 1)).met).toBe(false);
  expect(judge(check(105, 100, { relative: true })).met).toBe(true);
  expect(judge(check([1, 2.5, 3], [1, 2, 3]))).toEqual({ met: false, detail: expect.stringContaining("at index 1") });
});

test("NaN, nothing and series of unequal length are misses", () => {
  expect(judge(check([1, NaN, 3], [1, 2, 3])).met).toBe(false);
  expect(judge(check(1, NaN)).met).toBe(false);
  expect(judge(check([], [])).met).toBe(false);
  expect(judge(check([1], [1, 2])).met).toBe(false);
});

test("a topic that throws or has no checks is a miss", async () => {
  const tally = (topic) =>
    report(
      async () => topic,
      () => {},
    );
  expect(await tally(() => [])).toEqual({ met: 0, missed: 1, skipped: 0 });
  expect(
    await tally(async function* () {
      yield check(1, 1);
      yield { name: "y", skipped: "no data" };
      throw new Error("broken");
    }),
  ).toEqual({ met: 1, missed: 1, skipped: 1 });
});
